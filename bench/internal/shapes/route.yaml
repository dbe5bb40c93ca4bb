components:
  schemas:
    Payload:
      type: object
      properties:
        type: {type: string, enum: [FeatureCollection]}
        bbox: {type: array, minItems: 4, maxItems: 6, items: {type: number}}
        features: {type: array, minItems: 1, maxItems: 100, items: {$ref: "#/components/schemas/Feature"}}
      required: [type, bbox, features]
      additionalProperties: false
    Feature:
      type: object
      properties:
        type: {type: string, enum: [Feature]}
        geometry: {$ref: "#/components/schemas/LineString"}
        properties: {$ref: "#/components/schemas/Leg"}
      required: [type, geometry, properties]
      additionalProperties: false
    LineString:
      type: object
      properties:
        type: {type: string, enum: [LineString]}
        coordinates: {type: array, minItems: 2, maxItems: 2000, items: {type: array, items: {type: number, minimum: -180, maximum: 180}}}
      required: [type, coordinates]
      additionalProperties: false
    Leg:
      type: object
      properties:
        name: {type: string, maxLength: 100}
        mode: {type: string, enum: [walk, cycle, drive]}
        distance: {type: number, minimum: 0}
        toll: {type: boolean}
      required: [name, mode, distance, toll]
      additionalProperties: false
