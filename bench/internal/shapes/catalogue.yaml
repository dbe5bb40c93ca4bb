components:
  schemas:
    Payload:
      type: object
      properties:
        replaceExisting: {type: boolean}
        products: {type: array, minItems: 1, maxItems: 500, items: {$ref: "#/components/schemas/Product"}}
      required: [replaceExisting, products]
      additionalProperties: false
    Product:
      type: object
      properties:
        id: {type: string, format: uuid}
        slug: {type: string, pattern: "^[a-z0-9]+(-[a-z0-9]+)*$"}
        title: {type: string, minLength: 1, maxLength: 150}
        descriptionHtml: {type: string, maxLength: 5000}
        status: {type: string, enum: [draft, active, archived]}
        tags: {type: array, maxItems: 25, uniqueItems: true, items: {type: string, maxLength: 40}}
        attributes: {type: object, maxProperties: 30, additionalProperties: {type: string, maxLength: 100}}
        dimensions: {$ref: "#/components/schemas/Dimensions"}
        variants: {type: array, minItems: 1, maxItems: 100, items: {$ref: "#/components/schemas/Variant"}}
      required: [id, slug, title, status, tags, attributes, variants]
      additionalProperties: false
    Dimensions:
      type: object
      nullable: true
      properties:
        width: {type: number, minimum: 0, exclusiveMinimum: true}
        height: {type: number, minimum: 0, exclusiveMinimum: true}
        unit: {type: string, enum: [cm, in]}
      required: [width, height, unit]
      additionalProperties: false
    Variant:
      type: object
      properties:
        sku: {type: string, pattern: "^[A-Z]{3}-[0-9]{4,8}$"}
        price: {type: number, minimum: 0}
        compareAtPrice: {type: number, minimum: 0, nullable: true}
        inventoryQuantity: {type: integer, minimum: 0}
        taxable: {type: boolean}
        options: {type: array, maxItems: 3, items: {type: string, minLength: 1}}
      required: [sku, price, inventoryQuantity, taxable, options]
      additionalProperties: false
