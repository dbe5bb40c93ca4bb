package decode_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
)

func TestEveryKeywordOfADocumentIsEnforced(t *testing.T) {
	for _, tt := range [][4]string{ // a schema, what passes, what does not, and why
		{`{"oneOf":[{"required":["a"]},{"required":["b"]}]}`, `{"a":1}`, `{}`, " oneOf: matches none of its alternatives: (1) /a is required; (2) /b is required"},
		{`{"oneOf":[{"required":["a"]},{"required":["b"]}]}`, `{"b":1}`, `{"a":1,"b":1}`, " oneOf: must match exactly one alternative, but matches several"},
		{`{"anyOf":[{"type":"string"},{"minimum":3}]}`, `3`, `2`, " anyOf: matches none of its alternatives: (1) it must be a string, not the number 2; (2) it must be at least 3, not 2"},
		{`{"allOf":[{"minLength":2},{"maxLength":3}]}`, `"ab"`, `"abcd"`, " maxLength: must have at most 3 characters, not 4"},
		{`{"not":{"const":1}}`, `2`, `1.0`, " not: matches a form that is not allowed"},
		{`{"if":{"required":["a"]},"then":{"required":["b"]},"else":{"maxProperties":0}}`, `{}`, `{"a":1}`, "/b required: is required"},
		{`{"patternProperties":{"^x":{"type":"integer"}},"additionalProperties":false}`, `{"x1":1}`, `{"x1":1,"y z":1}`, "/y z additionalProperties: is unknown"},
		{`{"patternProperties":{"^x":{"type":"integer"}}}`, `{"y":""}`, `{"x/ é":""}`, `/x~1 é type: must be an integer, not the string ""`},
		{`{"propertyNames":{"maxLength":1}}`, `{"a":1}`, `{"ab":1}`, "/ab propertyNames: is not a valid name here: it must have at most 1 character"},
		{`{"dependentRequired":{"a":["b"]}}`, `{"b":1}`, `{"a":1}`, "/b dependentRequired: is required when a is present"},
		{`{"dependentSchemas":{"a":{"minProperties":2}}}`, `{"b":1}`, `{"a":1}`, " minProperties: must have at least 2 properties, not 1"},
		{`{"properties":{"a":true},"unevaluatedProperties":false}`, `{"a":1}`, `{"b":1}`, "/b unevaluatedProperties: is not allowed"},
		{`{"properties":{"a":false}}`, `{}`, `{"a":1}`, "/a not: is not allowed"},
		{`{"prefixItems":[{"type":"string"}],"unevaluatedItems":false}`, `["a"]`, `["a",1]`, "/1 unevaluatedItems: is not allowed"},
		{`{"contains":{"const":1},"maxContains":1}`, `[1,2]`, `[2]`, " minContains: must have at least 1 item of the required kind"},
		{`{"uniqueItems":true}`, `[1,"1"]`, `[{"a":1},{"a":1.0}]`, " uniqueItems: must not hold the same item twice"},
		{`{"$defs":{"n":{"type":"array","items":{"$ref":"#/$defs/n"}}},"$ref":"#/$defs/n"}`, `[[[]]]`, `[[1]]`, "/0/0 type: must be an array, not the number 1"},
		{`{"$id":"urn:list","$dynamicAnchor":"x","type":"array","items":{"$dynamicRef":"#x"}}`, `[[]]`, `[1]`, "/0 type: must be an array, not the number 1"},
		{`{"format":"email"}`, `"a@example.com"`, `"a"`, ` format: must be an email address, not "a"`},
		{`{"multipleOf":3}`, `9`, `1e99999999`, " format: must be a number whose length and exponent are at most 400, not 1e99999999"},
	} {
		e := testkit.Serve[testkit.Body[any]](t, resource.PayloadSchema(tt[0]))
		var want any
		require.NoError(t, json.Unmarshal([]byte(tt[1]), &want))
		assert.Equal(t, want, e.Bound("/", tt[1]).Payload, tt[0])
		e.Refuses(map[string]string{tt[2]: tt[3]})
	}
}

func TestADocumentTakesThePlaceOfTheTypesRules(t *testing.T) {
	type pet struct {
		Name string `json:"name"`
		Legs int    `json:"legs"`
	}
	e := testkit.Serve[testkit.Body[pet]](t, resource.PayloadSchema(`{"properties":{"legs":{"default":4},"tail":{"type":"boolean"}}}`))
	assert.Equal(t, pet{Legs: 4}, e.Bound("/", `{"tail":true}`).Payload)
	e.Refuses(map[string]string{`{"tail":1}`: "/tail type: must be true or false, not the number 1", `{"legs":"4"}`: `/legs type: must be an integer, not the string "4"`})
}

type span struct {
	From int   `json:"from" jsonschema:"minimum=0"`
	To   int   `json:"to"`
	Via  []int `json:"via" jsonschema:"minItems=1,default=1"`
}

func (s span) Check() []response.FieldError {
	if s.To < s.From+s.Via[0] {
		return []response.FieldError{{At: "/to", Detail: "must be after from"}}
	}
	return nil
}

type booking struct {
	Most    int `query:"most"`
	Payload []span
}

func (b *booking) Check() []response.FieldError {
	if len(b.Payload) > b.Most {
		return []response.FieldError{{At: "most", Rule: "room", Detail: "is below the number of spans"}}
	}
	return nil
}

func TestCheckMethodsJoinTheSameList(t *testing.T) {
	e := testkit.Serve[booking](t)
	e.Bound("/?most=1", `[{"from":1,"to":2}]`)
	assert.Equal(t, []string{
		"payload /0/from minimum: must be at least 0, not -1", "payload /0/to check: must be after from", "query most room: is below the number of spans",
	}, e.Faults("/", `[{"from":-1,"to":-2}]`))
	assert.Equal(t, []string{"payload /0/to required: is required"}, e.Faults("/", `[{"from":1}]`), "not on values that are missing")
	assert.Equal(t, []string{"payload /0/via minItems: must have at least 1 item, not 0"}, e.Faults("/?most=1", `[{"from":1,"to":2,"via":[]}]`),
		"a method that counts on a broken rule is no 500")
}
