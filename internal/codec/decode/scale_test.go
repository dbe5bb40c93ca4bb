package decode_test

import (
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

// scaled is a body of any number of items, each made from its index.
type scaled struct {
	name             string
	app              *app.App
	start, item, end string
	status           int
}

func scaledBodies() []scaled {
	type bulk struct {
		Lines   []testkit.Order `json:"lines,omitempty"`
		Unique  []string        `json:"unique,omitempty" jsonschema:"uniqueItems,minLength=2"`
		Objects []testkit.Note  `json:"objects,omitempty" jsonschema:"uniqueItems"`
	}
	typed := func() *app.App { return testkit.Declare[testkit.Body[bulk]](testkit.AnyEncoding) }
	under := func(schema string) *app.App {
		return testkit.Declare[testkit.Body[json.RawMessage]](resource.PayloadSchema(schema))
	}
	const (
		line, object = `{"customer":"c%05d","lines":[]},`, `{"a":1%05d,"b":"x"},`
		a, b         = `{"properties":{"a":{"minimum":1}},"required":["a"]}`, `{"properties":{"b":{"type":"integer"}},"required":["b"]}`
	)
	each := func(name, schema string) scaled {
		return scaled{name, under(`{"items":` + schema + `}`), `[`, object, `{"a":1,"b":""}]`, 204}
	}
	return []scaled{
		{"valid", typed(), `{"lines":[`, line, `{"customer":"z","lines":[]}]}`, 204},
		{"last-invalid", typed(), `{"lines":[`, line, `{}]}`, 400},
		{"all-invalid", typed(), `{"lines":[`, `{"customer":1%05d},`, `{}]}`, 400},
		{"malformed", typed(), `{"lines":[`, line, `]}`, 400},
		{"unique-strings", typed(), `{"unique":[`, `"u%05d",`, `"zz"]}`, 204},
		{"unique-objects", typed(), `{"objects":[`, `{"text":"%05d"},`, `{"text":""}]}`, 204},
		each("allOf", `{"allOf":[`+a+`,{"not":false}]}`),
		each("anyOf", `{"anyOf":[`+b+`,`+a+`]}`),
		each("oneOf", `{"oneOf":[`+b+`,`+a+`]}`),
		{"oneOf-invalid", under(`{"items":{"oneOf":[` + b + `,` + a + `]}}`), `[`, object, `{}]`, 400},
		each("not", `{"not":`+b+`}`),
		each("if", `{"if":`+b+`,"then":false,"else":`+a+`}`),
		each("dependentSchemas", `{"dependentSchemas":{"b":`+a+`}}`),
		each("unevaluatedProperties", `{"anyOf":[`+b+`,`+a+`],"unevaluatedProperties":{"type":"string"}}`),
		{"contains", under(`{"contains":` + b + `,"prefixItems":[true],"unevaluatedItems":` + a + `}`), `[`, object, `{"b":1}]`, 204},
		{"patternProperties", under(`{"patternProperties":{"^k[0-9]+$":{"minimum":0}},"propertyNames":{"maxLength":9}}`), `{`, `"k%05d":1,`, `"z":1}`, 204},
		{"form", typed(), ``, `lines[1%05d][customer]=c&lines[1%05[1]d][lines]=&`, ``, 204},
	}
}

// BenchmarkScale sends each kind of body at two sizes. Ten times the body is to cost about ten times
// the time and the bytes.
func BenchmarkScale(b *testing.B) {
	testkit.CapMemory(b)
	for _, kind := range scaledBodies() {
		handler, err := kind.app.Build()
		require.NoError(b, err)
		contentType := map[bool]string{false: testkit.AsJSON, true: testkit.AsForm}[kind.start == ""]
		for _, items := range []int{7_000, 70_000} {
			payload := kind.start + numbered(kind.item, items) + kind.end
			b.Run(fmt.Sprint(kind.name, "/", items), func(b *testing.B) {
				b.ReportAllocs()
				b.SetBytes(int64(len(payload)))
				for b.Loop() {
					w := httptest.NewRecorder()
					handler.ServeHTTP(w, testkit.Post("/", payload, contentType))
					require.Equal(b, kind.status, w.Code)
				}
			})
		}
	}
}
