package bind_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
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
		e := serve[body[any]](t, resource.PayloadSchema(tt[0]))
		var want any
		require.NoError(t, json.Unmarshal([]byte(tt[1]), &want))
		assert.Equal(t, want, e.bound("/", tt[1]).Payload, tt[0])
		e.refuses(map[string]string{tt[2]: tt[3]})
	}
}

func TestADocumentTakesThePlaceOfTheTypesRules(t *testing.T) {
	type pet struct {
		Name string `json:"name"`
		Legs int    `json:"legs"`
	}
	e := serve[body[pet]](t, resource.PayloadSchema(`{"properties":{"legs":{"default":4},"tail":{"type":"boolean"}}}`))
	assert.Equal(t, pet{Legs: 4}, e.bound("/", `{"tail":true}`).Payload)
	e.refuses(map[string]string{`{"tail":1}`: "/tail type: must be true or false, not the number 1", `{"legs":"4"}`: `/legs type: must be an integer, not the string "4"`})
}

func TestASchemaLoadsNothing(t *testing.T) {
	file := filepath.Join(t.TempDir(), "schema.json")
	require.NoError(t, os.WriteFile(file, []byte(`{}`), 0o600))
	assert.ErrorContains(t, buildError[body[any]](resource.PayloadSchema(`{"$ref":"file://`+filepath.ToSlash(file)+`"}`)), "nothing is loaded")
}

func TestAFormatBelongsToItsApp(t *testing.T) {
	type input struct {
		Code    string   `query:"code" jsonschema:"format=upper"`
		Payload []string `jsonschema:"format=upper,uniqueItems"`
	}
	e := endpoint[input]{t, apptest.New(t, declare[input]().Format("upper", func(s string) bool { return s == strings.ToUpper(s) }))}
	e.bound("/?code=A", `["A"]`)
	e.refuses(map[string]string{`["a"]`: `/0 format: must be a valid upper, not "a"`})
	assert.Equal(t, []string{`query code format: must be a valid upper, not "a"`}, e.faults("/?code=a", "[]"))
	assert.ErrorContains(t, buildError[input](), "unknown format; add it with App.Format")
}

type checkout struct {
	Mode    string `header:"X-Mode"`
	Sort    string `query:"sort"`
	Order   string `query:"order" required_if:"sort"`
	Payload struct {
		Method string `json:"method" jsonschema:"enum=card,enum=bank,enum=cash,default=cash"`
		Number string `json:"number" required_if:"method=card|bank"`
		Gift   *bool  `json:"gift"`
		To     string `json:"to" required_if:"gift=true"`
		Lines  []struct {
			Reason string `json:"reason" required_if:"header.x-mode=strict,query.sort"`
		} `json:"lines,omitempty"`
	}
}

func TestRequiredIfFollowsSiblingsAndParameters(t *testing.T) {
	e := serve[checkout](t)
	e.bound("/", `{"gift":false,"lines":[{}]}`, "X-Mode: lax")
	e.bound("/?sort=a&order=", `{"method":"card","number":"","gift":true,"to":""}`)
	e.refuses(map[string]string{
		`{"method":"bank"}`: `/number required_if: is required when method is "card" or "bank"`,
		`{"gift":true}`:     `/to required_if: is required when gift is "true"`,
	})
	assert.Equal(t, []string{`payload /lines/0/reason required_if: is required when header x-mode is "strict"`}, e.faults("/", `{"lines":[{}]}`, "X-Mode: strict"))
	assert.Equal(t, []string{`payload /lines/0/reason required_if: is required when query sort is present`}, e.faults("/?sort=a&order=b", `{"lines":[{}]}`))
	assert.Equal(t, []string{`query order required_if: is required when sort is present`}, e.faults("/?sort=a", `{}`))

	_, err := declare[checkout]().Edit(pipeline.MoveBefore(stage.Payload, stage.HeadersAndParams)).Build()
	assert.ErrorContains(t, err, `needs "validate.headers_and_params" to run before it for a required_if tag`)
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
	e := serve[booking](t)
	e.bound("/?most=1", `[{"from":1,"to":2}]`)
	assert.Equal(t, []string{
		"payload /0/from minimum: must be at least 0, not -1", "payload /0/to check: must be after from", "query most room: is below the number of spans",
	}, e.faults("/", `[{"from":-1,"to":-2}]`))
	assert.Equal(t, []string{"payload /0/to required: is required"}, e.faults("/", `[{"from":1}]`), "not on values that are missing")
	assert.Equal(t, []string{"payload /0/via minItems: must have at least 1 item, not 0"}, e.faults("/?most=1", `[{"from":1,"to":2,"via":[]}]`),
		"a method that counts on a broken rule is no 500")
}

func TestTheResultOfAnAppsDecoderIsValidated(t *testing.T) {
	const lines = "Content-Type: text/x-lines"
	type input struct {
		Payload []string `jsonschema:"minLength=2"`
	}
	a := declare[input](resource.Accepts("text/x-lines")).Decoder("text/x-lines", func(body []byte) (any, error) {
		if body[0] == '!' {
			return nil, errors.New("it starts with a bang")
		}
		return strings.Fields(string(body)), nil
	})
	e := endpoint[input]{t, apptest.New(t, a)}
	assert.Equal(t, []string{"ab", "cd"}, e.bound("/", "ab\ncd", lines).Payload)
	assert.Equal(t, []string{"payload /1 minLength: must have at least 2 characters, not 1"}, e.faults("/", "ab\nc", lines))
	assert.Equal(t, []string{"payload  syntax: is not valid text/x-lines: it starts with a bang"}, e.faults("/", "!", lines))
	assert.Contains(t, e.problem("[]", asJSON), "415")
}
