components:
  schemas:
    Payload:
      type: object
      properties:
        calendar_id: {type: string, format: uuid}
        summary: {type: string, minLength: 1, maxLength: 200}
        location: {type: string, maxLength: 200, nullable: true}
        starts_at: {type: string, format: date-time}
        ends_at: {type: string, format: date-time}
        time_zone: {type: string, pattern: "^[A-Za-z_]+/[A-Za-z_]+$"}
        all_day: {type: boolean}
        visibility: {type: string, enum: [default, public, private]}
        recurrence: {$ref: "#/components/schemas/Recurrence"}
        reminder_minutes: {type: array, maxItems: 5, uniqueItems: true, items: {type: integer, minimum: 0, maximum: 40320}}
        attendees: {type: array, maxItems: 300, items: {$ref: "#/components/schemas/Attendee"}}
      required: [calendar_id, summary, starts_at, ends_at, time_zone, all_day, visibility, reminder_minutes, attendees]
      additionalProperties: false
    Recurrence:
      type: object
      nullable: true
      properties:
        frequency: {type: string, enum: [daily, weekly, monthly, yearly]}
        interval: {type: integer, minimum: 1, maximum: 99}
        weekdays: {type: array, uniqueItems: true, items: {type: string, enum: [MO, TU, WE, TH, FR, SA, SU]}}
        until: {type: string, format: date-time, nullable: true}
        exceptions: {type: array, maxItems: 100, items: {type: string, format: date-time}}
      required: [frequency, interval, weekdays, exceptions]
      additionalProperties: false
    Attendee:
      type: object
      properties:
        email: {type: string, format: email}
        display_name: {type: string, maxLength: 100}
        response_status: {type: string, enum: [needs_action, accepted, tentative, declined]}
        responded_at: {type: string, format: date-time, nullable: true}
        optional: {type: boolean}
        organizer: {type: boolean}
      required: [email, response_status, optional, organizer]
      additionalProperties: false
