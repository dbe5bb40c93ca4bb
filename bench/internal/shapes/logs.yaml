components:
  schemas:
    Payload:
      type: object
      properties:
        resourceLogs: {type: array, minItems: 1, maxItems: 100, items: {$ref: "#/components/schemas/ResourceLogs"}}
      required: [resourceLogs]
      additionalProperties: false
    ResourceLogs:
      type: object
      properties:
        attributes: {type: array, maxItems: 128, items: {$ref: "#/components/schemas/Attribute"}}
        logRecords: {type: array, maxItems: 512, items: {$ref: "#/components/schemas/Record"}}
      required: [attributes, logRecords]
      additionalProperties: false
    Record:
      type: object
      properties:
        timeUnixNano: {type: string, pattern: "^[0-9]{1,20}$"}
        severityNumber: {type: integer, minimum: 1, maximum: 24}
        traceId: {type: string, pattern: "^[0-9a-f]{32}$"}
        body: {$ref: "#/components/schemas/Value"}
        attributes: {type: array, maxItems: 128, items: {$ref: "#/components/schemas/Attribute"}}
        droppedAttributesCount: {type: integer, minimum: 0, nullable: true}
      required: [timeUnixNano, severityNumber, body, attributes]
      additionalProperties: false
    Attribute:
      type: object
      properties:
        key: {type: string, minLength: 1, maxLength: 255}
        value: {$ref: "#/components/schemas/Value"}
      required: [key, value]
      additionalProperties: false
    Value:
      type: object
      properties:
        stringValue: {type: string, maxLength: 4096, nullable: true}
        intValue: {type: string, pattern: "^-?[0-9]{1,19}$", nullable: true}
        doubleValue: {type: number, nullable: true}
        boolValue: {type: boolean, nullable: true}
        bytesValue: {type: string, format: byte}
      additionalProperties: false
