components:
  schemas:
    Payload:
      type: object
      properties:
        idempotency_key: {type: string, format: uuid}
        amount_in_minor_units: {type: integer, format: int64, minimum: 1, maximum: 99999999}
        currency: {type: string, enum: [eur, usd, gbp, jpy, chf, sek]}
        capture_method: {type: string, enum: [automatic, automatic_async, manual]}
        statement_descriptor_suffix: {type: string, maxLength: 22, nullable: true}
        save_payment_method_for_future_use: {type: boolean}
        payment_method_details: {$ref: "#/components/schemas/Card"}
        metadata: {type: object, maxProperties: 50, additionalProperties: {type: string, maxLength: 500}}
        line_items: {type: array, minItems: 1, maxItems: 250, items: {$ref: "#/components/schemas/PaymentItem"}}
      required: [idempotency_key, amount_in_minor_units, currency, capture_method, save_payment_method_for_future_use, payment_method_details, metadata, line_items]
      additionalProperties: false
    Card:
      type: object
      properties:
        token: {type: string, pattern: "^tok_[A-Za-z0-9]{24}$"}
        expiration_month: {type: integer, minimum: 1, maximum: 12}
        expiration_year: {type: integer, minimum: 2020, maximum: 2100}
        three_d_secure_transaction_id: {type: string, format: uuid, nullable: true}
      required: [token, expiration_month, expiration_year]
      additionalProperties: false
    PaymentItem:
      type: object
      properties:
        product_id: {type: string, format: uuid}
        description: {type: string, minLength: 1, maxLength: 200}
        quantity: {type: integer, minimum: 1}
        unit_amount_excluding_tax: {type: integer, format: int64, minimum: 0}
        unit_amount_including_tax: {type: integer, format: int64, minimum: 0}
        discount_percentage: {type: number, minimum: 0, exclusiveMinimum: true, maximum: 100, nullable: true}
        tax_rate_identifiers: {type: array, maxItems: 5, items: {type: string, maxLength: 40}}
      required: [product_id, description, quantity, unit_amount_excluding_tax, unit_amount_including_tax, tax_rate_identifiers]
      additionalProperties: false
