components:
  schemas:
    Payload:
      type: object
      properties:
        model: {type: string, minLength: 1, maxLength: 64}
        messages: {type: array, minItems: 1, maxItems: 500, items: {$ref: "#/components/schemas/ChatMessage"}}
        temperature: {type: number, minimum: 0, maximum: 2, nullable: true}
        top_p: {type: number, minimum: 0, maximum: 1, nullable: true}
        max_completion_tokens: {type: integer, minimum: 1, nullable: true}
        stream: {type: boolean}
        stop: {type: array, maxItems: 4, items: {type: string, minLength: 1}}
        logit_bias: {type: object, additionalProperties: {type: integer, minimum: -100, maximum: 100}}
      required: [model, messages, stream]
      additionalProperties: false
    ChatMessage:
      type: object
      properties:
        role: {type: string, enum: [system, user, assistant, tool]}
        content: {type: string, maxLength: 32000, nullable: true}
        tool_call_id: {type: string, maxLength: 64}
        tool_calls: {type: array, maxItems: 16, items: {$ref: "#/components/schemas/ToolCall"}}
      required: [role]
      additionalProperties: false
    ToolCall:
      type: object
      properties:
        id: {type: string, maxLength: 64}
        type: {type: string, enum: [function]}
        function: {$ref: "#/components/schemas/FunctionCall"}
      required: [id, type, function]
      additionalProperties: false
    FunctionCall:
      type: object
      properties:
        name: {type: string, pattern: "^[a-zA-Z0-9_-]{1,64}$"}
        arguments: {type: string}
      required: [name, arguments]
      additionalProperties: false
