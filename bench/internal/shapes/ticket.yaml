components:
  schemas:
    Payload:
      type: object
      properties:
        project_id: {type: string, format: uuid}
        title: {type: string, minLength: 1, maxLength: 255}
        description: {type: string, maxLength: 10000}
        type: {type: string, enum: [bug, feature, task]}
        priority: {type: string, enum: [low, normal, high, urgent]}
        labels: {type: array, maxItems: 20, uniqueItems: true, items: {type: string, minLength: 1, maxLength: 50}}
        assignee_ids: {type: array, maxItems: 10, uniqueItems: true, items: {type: string, format: uuid}}
        blocked_by: {type: array, maxItems: 50, uniqueItems: true, items: {type: integer, format: int64, minimum: 1}}
        parent_id: {type: string, format: uuid, nullable: true}
        due_at: {type: string, format: date-time, nullable: true}
        estimate: {type: integer, minimum: 0, maximum: 100, nullable: true}
        confidential: {type: boolean}
        comments: {type: array, maxItems: 500, items: {$ref: "#/components/schemas/Comment"}}
      required: [project_id, title, description, type, priority, labels, assignee_ids, blocked_by, confidential, comments]
      additionalProperties: false
    Comment:
      type: object
      properties:
        id: {type: string, format: uuid}
        author_id: {type: string, format: uuid}
        body: {type: string, minLength: 1, maxLength: 5000}
        created_at: {type: string, format: date-time}
        edited_at: {type: string, format: date-time, nullable: true}
        internal: {type: boolean}
        mentions: {type: array, maxItems: 20, items: {type: string, format: uuid}}
        reactions: {type: object, maxProperties: 10, additionalProperties: {type: integer, minimum: 1}}
      required: [id, author_id, body, created_at, internal, mentions, reactions]
      additionalProperties: false
