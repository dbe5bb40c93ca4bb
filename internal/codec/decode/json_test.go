package decode_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestMalformedJSONHasALineAndAColumn(t *testing.T) {
	const prefix = " syntax: is not valid JSON at line "
	testkit.Serve[testkit.Body[testkit.Note]](t).Refuses(map[string]string{
		"{\n  \"text\": \"é\",\n}":   prefix + "2, column 14: a trailing comma is not allowed",
		"{\n// why\n\"text\": \"\"}": prefix + "2, column 1: comments are not allowed",
		`{'text': ''}`:               prefix + "1, column 2: strings need double quotes",
		`{"text": "cut`:              prefix + "1, column 14: it ends before the value is complete",
		`{"text": ""} {}`:            prefix + "1, column 14: there is text after the value",
		`{"wrong": 1} x`:             prefix + "1, column 14: there is text after the value",
		"  ":                         prefix + "1, column 3: it ends before the value is complete",
		"{\"text\":\"caf\xc3":        " syntax: is not valid JSON at line 1, column 14: it ends before the value is complete",
		"{\"text\":\"caf\xe9\"}":     " encoding: is not valid UTF-8 at byte 12; send UTF-8, or declare the charset",
		"":                           " required: is required, but the request has no body",
		"null":                       " type: must be an object, not null",
	})
}

func TestRequiredAndDefaultsGoByPresence(t *testing.T) {
	type zeros struct {
		On bool   `json:"on"`
		N  int    `json:"n"`
		S  string `json:"s"`
	}
	e := testkit.Serve[testkit.Body[zeros]](t)
	assert.Zero(t, e.Bound("/", `{"on":false,"n":0,"s":""}`))
	assert.Equal(t, []string{"payload /on required: is required", "payload /n required: is required", "payload /s required: is required"}, e.Faults("/", "{}"))

	type item struct {
		Notify bool     `json:"notify" jsonschema:"default=true"`
		Tags   []string `json:"tags" jsonschema:"default=a,default=b"`
	}
	items := testkit.Serve[testkit.Body[[]item]](t).Bound("/", `[{"notify":false,"tags":[]},{},{}]`).Payload
	assert.Equal(t, []item{{false, []string{}}, {true, []string{"a", "b"}}, {true, []string{"a", "b"}}}, items)
	assert.NotSame(t, &items[1].Tags[0], &items[2].Tags[0])
}

func TestOptionalHasThreeStates(t *testing.T) {
	type patch struct {
		Bio resource.Optional[string] `json:"bio" jsonschema:"maxLength=3"`
	}
	e := testkit.Serve[testkit.Body[patch]](t)
	for payload, want := range map[string]resource.Optional[string]{
		`{}`: {}, `{"bio":null}`: {Present: true, Null: true}, `{"bio":""}`: {Present: true}, `{"bio":"😀😀😀"}`: {Present: true, Value: "😀😀😀"},
	} {
		assert.Equal(t, want, e.Bound("/", payload).Payload.Bio, payload)
	}
	e.Refuses(map[string]string{`{"bio":"😀😀😀😀"}`: "/bio maxLength: must have at most 3 characters, not 4"})
}

func TestNamesAndNumbersAreExact(t *testing.T) {
	type line struct {
		Qty   int64   `json:"qty"`
		Price float64 `json:"price,omitempty" jsonschema:"maximum=0.3,multipleOf=0.1"`
	}
	e := testkit.Serve[testkit.Body[line]](t)
	for literal, want := range map[string]int64{"1.0": 1, "1e2": 100, "150e-1": 15, "-0": 0, "9007199254740993": 9007199254740993, "-9223372036854775808": -1 << 63} {
		assert.Equal(t, want, e.Bound("/", `{"price":0.3,"qty":`+literal+`}`).Payload.Qty, literal)
	}
	const unbounded = "/qty format: must be a number whose length and exponent are at most 400, not "
	e.Refuses(map[string]string{
		`{"qty":1,"qty":999}`:         "/qty duplicate: is given more than once",
		`{"qty":1,"q\u0074y":9}`:      "/qty duplicate: is given more than once",
		`{"qty":1,"Qty":1}`:           `/Qty additionalProperties: is unknown; did you mean "qty"?`,
		`{"qty":1,"a/b~":1}`:          `/a~1b~0 additionalProperties: is unknown`,
		`{"qty":"1"}`:                 `/qty type: must be an integer, not the string "1"`,
		`{"qty":null}`:                `/qty type: must be an integer, not null`,
		`{"qty":9223372036854775808}`: "/qty format: must be within the range of int64, not 9223372036854775808",
		`{"qty":1e99999999}`:          unbounded + "1e99999999",
		`{"qty":1,"price":0.25}`:      "/price multipleOf: must be a multiple of 0.1, not 0.25",

		`{"qty":` + strings.Repeat("9", 100_000) + `}`: unbounded + strings.Repeat("9", 100) + "…",
	})
	assert.Len(t, e.Faults("/", `{"qty":1,"price":0.30000000000000000001}`), 2, "beyond what a float can tell")
}

func TestAReadOnlyPropertyIsNeitherRequiredNorBound(t *testing.T) {
	type user struct {
		ID       int    `json:"id" jsonschema:"readOnly"`
		Password string `json:"password" jsonschema:"writeOnly"`
	}
	e := testkit.Serve[testkit.Body[user]](t)
	assert.Equal(t, user{0, "x"}, e.Bound("/", `{"password":"x"}`).Payload)
	assert.Equal(t, user{0, "x"}, e.Bound("/", `{"id":9,"password":"x"}`).Payload)
}

func TestUnknownPropertiesCanBeAllowed(t *testing.T) {
	e := testkit.Serve[testkit.Body[[]testkit.Note]](t, resource.AllowUnknown())
	assert.Equal(t, []testkit.Note{{Text: "a"}}, e.Bound("/", `[{"text":"a","more":{"x":[1]}}]`).Payload)
	e.Refuses(map[string]string{`[{"text":"a","more":1,"more":2}]`: "/0/more duplicate: is given more than once"})
}

func TestErrorsAndEchoesAreCutAndMarked(t *testing.T) {
	e := testkit.Serve[testkit.Body[[]int]](t)
	list := func(n int) string { return "[" + strings.Repeat(`"x",`, n-1) + `"x"]` }
	problem := e.Do(testkit.Post("/", list(5000))).Problem()
	assert.Equal(t, []any{100, true, "more than 100 errors in the payload; only the first 100 are listed", "/99", "validate.payload"},
		[]any{len(problem.Errors), problem.Truncated, problem.Detail, problem.Errors[99].At, problem.Stage})
	assert.False(t, e.Do(testkit.Post("/", list(100))).Problem().Truncated)
	e.Refuses(map[string]string{`["` + strings.Repeat("é", 101) + `"]`: fmt.Sprintf(`/0 type: must be an integer, not the string "%s…"`, strings.Repeat("é", 100))})
}
