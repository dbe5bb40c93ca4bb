# A contract that was written before its app.
openapi: 3.1.0
info: {title: Greetings, version: "1"}
paths:
  /greetings/{name}:
    get:
      parameters:
        - {name: name, in: path, required: true, schema: {type: string, maxLength: 20}}
      responses:
        "200":
          description: The greeting.
          content:
            application/json:
              schema:
                type: object
                required: [text]
                properties:
                  text: {type: string}
