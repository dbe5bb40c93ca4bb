components:
  schemas:
    Payload:
      type: object
      properties:
        title: {type: string, minLength: 1, maxLength: 200}
        blocks: {type: array, maxItems: 500, items: {$ref: "#/components/schemas/Block"}}
      required: [title, blocks]
      additionalProperties: false
    Block:
      oneOf:
        - $ref: "#/components/schemas/Paragraph"
        - $ref: "#/components/schemas/Image"
        - $ref: "#/components/schemas/Todo"
        - $ref: "#/components/schemas/Section"
      discriminator:
        propertyName: type
        mapping:
          paragraph: "#/components/schemas/Paragraph"
          image: "#/components/schemas/Image"
          todo: "#/components/schemas/Todo"
          section: "#/components/schemas/Section"
    Paragraph:
      type: object
      properties:
        type: {type: string}
        text: {type: string, maxLength: 2000}
        align: {type: string, enum: [left, center, right]}
      required: [type, text]
      additionalProperties: false
    Image:
      type: object
      properties:
        type: {type: string}
        asset: {type: string, pattern: "^img_[0-9a-f]{8}$"}
        width: {type: integer, minimum: 1, maximum: 8192}
        height: {type: integer, minimum: 1, maximum: 8192}
        caption: {type: string, maxLength: 200, nullable: true}
      required: [type, asset, width, height]
      additionalProperties: false
    Todo:
      type: object
      properties:
        type: {type: string}
        text: {type: string, minLength: 1, maxLength: 200}
        checked: {type: boolean}
      required: [type, text, checked]
      additionalProperties: false
    Section:
      type: object
      properties:
        type: {type: string}
        heading: {type: string, maxLength: 200}
        children: {type: array, maxItems: 100, items: {$ref: "#/components/schemas/Block"}}
      required: [type, heading, children]
      additionalProperties: false
