package rule_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestEveryKeywordOfADocumentIsEnforced(t *testing.T) {
	for _, tt := range [][4]string{ // a schema, what passes, what does not, and why
		{`{"oneOf":[{"required":["a"]},{"required":["b"]}]}`, `{"a":1}`, `{}`, "/a required: is required"},
		{`{"oneOf":[{"required":["a"]},{"required":["b"]}]}`, `{"b":1}`, `{"a":1,"b":1}`, " oneOf: must match exactly one alternative, but matches several"},
		{`{"anyOf":[{"type":"string"},{"minimum":3}]}`, `3`, `2`, " minimum: must be at least 3, not 2"},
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

func TestAFailedChoiceNamesTheClosestAlternativesOwnErrors(t *testing.T) {
	e := testkit.Serve[testkit.Body[any]](t, resource.PayloadSchema(`{"items": {"oneOf": [
		{"allOf": [{"$ref": "#/$defs/base"}], "properties": {"kind": {"const": "card"}, "number": {"minLength": 4}}, "required": ["number"]},
		{"allOf": [{"$ref": "#/$defs/base"}], "properties": {"kind": {"enum": ["bank", "sepa"]}, "to": {"anyOf": [
			{"properties": {"iban": {"type": "string"}}, "required": ["iban"], "additionalProperties": false},
			{"properties": {"account": {"type": "integer"}, "code": {"type": "string"}}, "required": ["account", "code"], "additionalProperties": false}
		]}}}]}, "$defs": {"base": {"type": "object", "properties": {"amount": {"minimum": 1}}, "required": ["kind"]}}}`))
	assert.Equal(t, []string{"payload /0/number minLength: must have at least 4 characters, not 1", "payload /0/amount minimum: must be at least 1, not 0"},
		e.Faults("/", `[{"amount":0,"number":"1","kind":"card"}]`))
	e.Refuses(map[string]string{
		`[{"kind":"sepa","to":{"account":"1","code":""}}]`: `/0/to/account type: must be an integer, not the string "1"`,
		`[{"kind":"cash"}]`: `/0/kind enum: must be one of "bank", "card", "sepa", not "cash"`,
		`[{"amount":1}]`:    `/0/kind required: is required, and must be one of "bank", "card", "sepa"`,
		`[7]`:               `/0 type: must be an object, not the number 7`,
	})
}

func TestFormatsAndEmptyEnumsHoldInEveryPlace(t *testing.T) {
	type input struct {
		IP      string `query:"ip" jsonschema:"format=ipv4"`
		Payload *struct {
			Template string    `json:"template,omitempty" jsonschema:"format=uri-template"`
			Host     string    `json:"host,omitempty" jsonschema:"format=idn-hostname"`
			At       time.Time `json:"at,omitzero"`
		}
	}
	e := testkit.Serve[input](t)
	e.Bound("/", `{"template":"https://a.example/u/gists{/id}{?q}","host":"bücher.example"}`)
	assert.Len(t, e.Faults("/?ip=%2B1.2.3.4", ""), 1)
	assert.Len(t, e.Faults("/", `{"at":"9999-12-31T23:59:60Z"}`), 1, "it could not be sent back")
	none := testkit.Serve[testkit.Body[any]](t, resource.PayloadSchema(`{"items":{"enum":[]}}`))
	for _, value := range []string{"1", `"a"`, "null", "{}"} {
		assert.Contains(t, none.Faults("/", "["+value+"]")[0], "/0 enum: must be one of an empty list of values")
	}
}

func TestAReferenceCanLeadIntoAMetaschema(t *testing.T) {
	for _, url := range []string{"https://json-schema.org/draft/2020-12/schema", "https://json-schema.org/draft/2019-09/schema", "http://json-schema.org/draft-07/schema"} {
		e := testkit.Serve[testkit.Body[any]](t, resource.PayloadSchema(`{"$ref":"`+url+`"}`))
		e.Bound("/", `{"properties":{"a":{"items":{"minLength":1}}}}`)
		assert.Contains(t, e.Faults("/", `{"properties":{"a":{"items":{"minLength":-1}}}}`)[0], "/properties/a/items/minLength minimum", url)
	}
}

func TestASchemaThatRefersToItselfWithoutEndStopsTheBuild(t *testing.T) {
	const loop = `{"$id":"urn:a","$dynamicAnchor":"x","$ref":"urn:b","$defs":{"b":{"$id":"urn:b","$dynamicRef":"#x","$defs":{"x":{"$dynamicAnchor":"x"}}}}}`
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[any]](resource.PayloadSchema(loop)), "refers to itself without end")
}
