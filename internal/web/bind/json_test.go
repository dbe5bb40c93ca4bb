package bind_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/text/encoding/unicode"

	"github.com/praxis-go/praxis/resource"
)

type note struct {
	Text string `json:"text"`
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func TestJSONAsClientsSendIt(t *testing.T) {
	e := serve[body[note]](t)
	const clean = `{"text":"café"}`
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(clean)
	for _, tt := range [][]string{
		{clean}, {clean, "Content-Type: Application/JSON; charset=UTF-8"}, {clean, "Content-Type: application/merge-patch+json"},
		{"\xef\xbb\xbf" + clean, asJSON}, {little, asJSON}, {big, asJSON + "; charset=utf-16"},
		{"{\"text\":\"caf\xe9\"}", asJSON + "; charset=iso-8859-1"}, {"{\"text\":\"caf\xe9\"}", asJSON + `; charset="windows-1252"`},
		{gzipped(clean), asJSON, "Content-Encoding: gzip"}, {"\r\n{ \"te\\u0078t\" :\t\"caf\\u00e9\" }\n"},
	} {
		assert.Equal(t, "café", e.bound("/", tt[0], tt[1:]...).Payload.Text)
	}
	assert.Len(t, e.faults("/", `{}`, "Content-Type: application/merge-patch+json"), 1, "each is validated")
}

func TestBodiesThatCannotBeRead(t *testing.T) {
	e := serve[body[note]](t)
	const hint = `is not accepted; send application/json; the body looks like JSON, so set Content-Type: application/json`
	assert.Equal(t, `415 the Content-Type "application/x-www-form-urlencoded" `+hint, e.problem(`{"text":""}`, asForm))
	assert.Equal(t, `415 the Content-Type "text/plain" `+hint, e.problem(` {"text":""}`, "Content-Type: text/plain"))
	assert.Equal(t, `415 the Content-Type "text/xml" is not accepted; send application/json`, e.problem(`<a/>`, "Content-Type: text/xml"))
	assert.Equal(t, `415 the charset "klingon" is not supported; send UTF-8`, e.problem(`{}`, asJSON+"; charset=klingon"))
	assert.Equal(t, `415 the Content-Encoding "br" is not supported; send gzip, or no encoding`, e.problem(`{}`, "Content-Encoding: br"))
	assert.Equal(t, `400 the body is not valid gzip: gzip: invalid header`, e.problem(`{"text":"plain"}`, "Content-Encoding: gzip"))
	assert.Equal(t, `400 the body is not valid gzip: unexpected EOF`, e.problem(gzipped(`{"text":""}`)[:15], "Content-Encoding: gzip"))
	assert.Equal(t, `400 the body is not valid utf-16le`, e.problem("\xff\xfe{\x00}"))
}

func TestRawBodyIsAsReceived(t *testing.T) {
	sent := gzipped("\xef\xbb\xbf" + `{"text":""}`)
	assert.Equal(t, sent, string(serve[body[note]](t).Do(post("/", sent, "Content-Encoding: gzip")).Context.RawBody()))
	assert.Equal(t, "any", string(serve[struct{}](t).Do(post("/", "any", "Content-Type: text/plain")).Context.RawBody()), "also without a payload")
}

func TestMalformedJSONHasALineAndAColumn(t *testing.T) {
	const prefix = " syntax: is not valid JSON at line "
	serve[body[note]](t).refuses(map[string]string{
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

func TestAPointerPayloadIsOptional(t *testing.T) {
	e := serve[body[*note]](t)
	assert.Nil(t, e.bound("/", "").Payload)
	assert.Nil(t, e.bound("/", "null").Payload)
	assert.Len(t, e.faults("/", "{}"), 1)
}

func TestRequiredAndDefaultsGoByPresence(t *testing.T) {
	type zeros struct {
		On bool   `json:"on"`
		N  int    `json:"n"`
		S  string `json:"s"`
	}
	e := serve[body[zeros]](t)
	assert.Zero(t, e.bound("/", `{"on":false,"n":0,"s":""}`))
	assert.Equal(t, []string{"payload /on required: is required", "payload /n required: is required", "payload /s required: is required"}, e.faults("/", "{}"))

	type item struct {
		Notify bool     `json:"notify" jsonschema:"default=true"`
		Tags   []string `json:"tags" jsonschema:"default=a,default=b"`
	}
	items := serve[body[[]item]](t).bound("/", `[{"notify":false,"tags":[]},{},{}]`).Payload
	assert.Equal(t, []item{{false, []string{}}, {true, []string{"a", "b"}}, {true, []string{"a", "b"}}}, items)
	assert.NotSame(t, &items[1].Tags[0], &items[2].Tags[0])
}

func TestOptionalHasThreeStates(t *testing.T) {
	type patch struct {
		Bio resource.Optional[string] `json:"bio" jsonschema:"maxLength=3"`
	}
	e := serve[body[patch]](t)
	for payload, want := range map[string]resource.Optional[string]{
		`{}`: {}, `{"bio":null}`: {Present: true, Null: true}, `{"bio":""}`: {Present: true}, `{"bio":"😀😀😀"}`: {Present: true, Value: "😀😀😀"},
	} {
		assert.Equal(t, want, e.bound("/", payload).Payload.Bio, payload)
	}
	e.refuses(map[string]string{`{"bio":"😀😀😀😀"}`: "/bio maxLength: must have at most 3 characters, not 4"})
}

func TestNamesAndNumbersAreExact(t *testing.T) {
	type line struct {
		Qty   int64   `json:"qty"`
		Price float64 `json:"price,omitempty" jsonschema:"maximum=0.3,multipleOf=0.1"`
	}
	e := serve[body[line]](t)
	for literal, want := range map[string]int64{"1.0": 1, "1e2": 100, "150e-1": 15, "-0": 0, "9007199254740993": 9007199254740993, "-9223372036854775808": -1 << 63} {
		assert.Equal(t, want, e.bound("/", `{"price":0.3,"qty":`+literal+`}`).Payload.Qty, literal)
	}
	const unbounded = "/qty format: must be a number whose length and exponent are at most 400, not "
	e.refuses(map[string]string{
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
	assert.Len(t, e.faults("/", `{"qty":1,"price":0.30000000000000000001}`), 2, "beyond what a float can tell")
}

func TestAReadOnlyPropertyIsNeitherRequiredNorBound(t *testing.T) {
	type user struct {
		ID       int    `json:"id" jsonschema:"readOnly"`
		Password string `json:"password" jsonschema:"writeOnly"`
	}
	e := serve[body[user]](t)
	assert.Equal(t, user{0, "x"}, e.bound("/", `{"password":"x"}`).Payload)
	assert.Equal(t, user{0, "x"}, e.bound("/", `{"id":9,"password":"x"}`).Payload)
}

func TestUnknownPropertiesCanBeAllowed(t *testing.T) {
	e := serve[body[[]note]](t, resource.AllowUnknown())
	assert.Equal(t, []note{{"a"}}, e.bound("/", `[{"text":"a","more":{"x":[1]}}]`).Payload)
	e.refuses(map[string]string{`[{"text":"a","more":1,"more":2}]`: "/0/more duplicate: is given more than once"})
}

func TestErrorsAndEchoesAreCutAndMarked(t *testing.T) {
	e := serve[body[[]int]](t)
	list := func(n int) string { return "[" + strings.Repeat(`"x",`, n-1) + `"x"]` }
	problem := e.Do(post("/", list(5000))).Problem()
	assert.Equal(t, []any{100, true, "more than 100 errors in the payload; only the first 100 are listed", "/99", "validate.payload"},
		[]any{len(problem.Errors), problem.Truncated, problem.Detail, problem.Errors[99].At, problem.Stage})
	assert.False(t, e.Do(post("/", list(100))).Problem().Truncated)
	e.refuses(map[string]string{`["` + strings.Repeat("é", 101) + `"]`: fmt.Sprintf(`/0 type: must be an integer, not the string "%s…"`, strings.Repeat("é", 100))})
}
