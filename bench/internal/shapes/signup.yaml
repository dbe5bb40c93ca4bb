components:
  schemas:
    Payload:
      type: object
      properties:
        email: {type: string, format: email, maxLength: 254}
        username: {type: string, pattern: "^[a-z][a-z0-9_]{2,29}$"}
        password: {type: string, minLength: 12, maxLength: 128}
        displayName: {type: string, minLength: 1, maxLength: 80}
        phone: {type: string, pattern: "^[+][1-9][0-9]{6,14}$", nullable: true}
        referralCode: {type: string, maxLength: 20, nullable: true}
        plan: {type: string, enum: [free, team, business]}
        acceptsTerms: {type: boolean}
        newsletter: {type: boolean}
        interests: {type: array, maxItems: 10, uniqueItems: true, items: {type: string, maxLength: 30}}
        address: {$ref: "#/components/schemas/PostalAddress"}
        invitations: {type: array, maxItems: 200, items: {$ref: "#/components/schemas/Invitation"}}
      required: [email, username, password, displayName, plan, acceptsTerms, newsletter, interests, invitations]
      additionalProperties: false
    PostalAddress:
      type: object
      nullable: true
      properties:
        street: {type: string, minLength: 1, maxLength: 100}
        city: {type: string, minLength: 1, maxLength: 60}
        postalCode: {type: string, maxLength: 12}
        country: {type: string, pattern: "^[A-Z]{2}$"}
      required: [street, city, postalCode, country]
      additionalProperties: false
    Invitation:
      type: object
      properties:
        email: {type: string, format: email}
        name: {type: string, maxLength: 80}
        role: {type: string, enum: [viewer, editor, admin]}
        groups: {type: array, maxItems: 8, uniqueItems: true, items: {type: string, minLength: 1}}
        notify: {type: boolean}
      required: [email, role, groups, notify]
      additionalProperties: false
