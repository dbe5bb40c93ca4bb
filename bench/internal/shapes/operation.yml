# The start of every shape's API. The Makefile appends NAME.yaml, which has the schema Payload.
openapi: 3.0.3
info: {title: One shape, version: "1"}
paths:
  /shape:
    post:
      operationId: create
      parameters:
        - {name: X-Tenant, in: header, required: true, schema: {type: string, minLength: 1, maxLength: 32}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Payload"}
      responses:
        "201":
          description: A receipt.
          content:
            application/json:
              schema: {type: object, properties: {receipt: {type: string}}, required: [receipt]}
