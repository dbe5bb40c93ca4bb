components:
  schemas:
    Payload:
      type: object
      properties:
        host: {type: string, minLength: 1, maxLength: 253}
        sent_at: {type: string, format: date-time}
        series: {type: array, minItems: 1, maxItems: 1000, items: {$ref: "#/components/schemas/Series"}}
      required: [host, sent_at, series]
      additionalProperties: false
    Series:
      type: object
      properties:
        name: {type: string, pattern: "^[a-z_][a-z0-9_.]*$"}
        kind: {type: string, enum: [gauge, counter, histogram]}
        unit: {type: string, maxLength: 16}
        labels: {type: object, maxProperties: 16, additionalProperties: {type: string, maxLength: 128}}
        points: {type: array, minItems: 1, maxItems: 100, items: {$ref: "#/components/schemas/Point"}}
        buckets: {type: array, maxItems: 32, items: {type: integer, format: int64, minimum: 0}}
      required: [name, kind, labels, points]
      additionalProperties: false
    Point:
      type: object
      properties:
        t: {type: integer, format: int64, minimum: 0}
        v: {type: number}
      required: [t, v]
      additionalProperties: false
