package bind_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"regexp"
	"strconv"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type fuzzed struct {
	S string             `json:"s,omitempty" jsonschema:"maxLength=5,pattern=^[^x]*$"`
	I int16              `json:"i,omitempty" jsonschema:"exclusiveMinimum=-7"`
	U *uint64            `json:"u"`
	F float64            `json:"f,omitempty" jsonschema:"minimum=-0.1,maximum=1e20"`
	G float32            `json:"g,omitempty"`
	B bool               `json:"b,omitempty" required_if:"i=3"`
	A any                `json:"a,omitempty"`
	R json.RawMessage    `json:"r,omitempty"`
	L []fuzzed           `json:"l,omitempty" jsonschema:"maxItems=3"`
	M map[string]*fuzzed `json:"m,omitempty"`
	Q []float64          `json:"q,omitempty" jsonschema:"uniqueItems"`
	N int64              `json:"n,omitempty" jsonschema:"maximum=999999999999999"`
	K []int32            `json:"k,omitempty" jsonschema:"exclusiveMinimum=-7.5"`
	T []string           `json:"t,omitempty" jsonschema:"minLength=2,maxLength=4"`
}

// ownRefusal matches what is refused on purpose, though a schema cannot say so.
var ownRefusal = regexp.MustCompile(`"rule":"(duplicate|depth)"|length and exponent|"at":"[^"]*/a(/([^"\\]|\\.)*)?","rule":"format"|…[^,]*","rule":"format"`)

func FuzzPayload(f *testing.F) {
	for _, seed := range []string{
		`{}`, `{"s":"é\n","i":3,"b":false,"u":18446744073709551615,"f":-0.1,"g":1e-46}`, `{"a":{"k":[1e2,null]},"r": [ {} ]}`,
		`{"l":[{"i":1.0},{"m":{"k":null,"j":{"q":[1,1.0]}}}]}`, `{"i":1,"i":2}`, `{"f":1e99999999}`, `{"s":"\ud800"}`, `{"i":01}`, `{"l":[,]}`, "{\"s\":\"\xff\"}", `{"f":1.}`,
		`{"n":-18446744073709551617,"k":[1,-7, 2147483647,4,5.0,6],"t":["ab","é","\u00e9a"],"b":true}`,
	} {
		f.Add([]byte(seed))
	}
	j := newJudge(f, declare[body[fuzzed]]())
	f.Fuzz(func(t *testing.T, payload []byte) {
		w, _ := j.send(payload)
		switch hasMark := len(payload) > 1 && payload[0] >= 0xef; {
		case hasMark:
			require.Contains(t, []int{204, 400}, w.Code)
		case !json.Valid(payload) || !utf8.Valid(payload):
			require.Equal(t, 400, w.Code)
		case ownRefusal.Match(w.Body.Bytes()):
		case w.Code == 400 && regexp.MustCompile(`[eE][-+]?\d{3}`).Match(payload): // the oracle would take minutes
		default:
			j.agree(t, payload)
		}
	})
}

// binder returns a function that sends a request and checks what holds for any input.
func binder[In any](f *testing.F, settings ...resource.Setting) func(*testing.T, *http.Request) (*In, bool) {
	var in *In
	handler, err := declare[In](settings...).Use(callbacks.Finally(stage.Request, func(c *stage.Context) { in, _ = stage.Input[*In](c) })).Build()
	require.NoError(f, err)
	return func(t *testing.T, r *http.Request) (*In, bool) {
		w := httptest.NewRecorder()
		if handler.ServeHTTP(w, r); w.Code == http.StatusNoContent {
			return in, true
		}
		var problem response.ProblemDetails
		require.NoError(t, json.Unmarshal(w.Body.Bytes(), &problem))
		require.Contains(t, []int{400, 413, 415}, problem.Status)
		require.NotEmpty(t, problem.Detail)
		for _, fault := range problem.Errors {
			require.NotEqual(t, "syntax", fault.Rule, "the rewriting gave bad JSON")
		}
		return nil, false
	}
}

func FuzzQuery(f *testing.F) {
	for _, seed := range []string{
		"limit=5&q=a+b%21&on=yes&ratio=.5e1", "tag=a&tag[]=b&ids=1,2", "filter[state]=open&filter[sizes][3]=1&label[a]=b", `filter={"state":"open"}`,
		"since=2026-03-01+10:00:00+01:00&wait=1h&ip=::1&level=warn&big=1", "q=%zz&&=&[]=&tag[][]=1&tag[0][a]=",
	} {
		f.Add(seed)
	}
	send := binder[search](f)
	f.Fuzz(func(t *testing.T, query string) {
		r := post("/", "")
		r.URL.RawQuery = query
		in, ok := send(t, r)
		values, err := url.ParseQuery(query)
		if !ok || err != nil {
			return
		}
		require.LessOrEqual(t, in.Limit, 100)
		if limit, err := strconv.Atoi(values.Get("limit")); err == nil {
			require.Equal(t, limit, in.Limit)
		}
		if ratio, err := strconv.ParseFloat(values.Get("ratio"), 64); err == nil {
			require.Equal(t, ratio, in.Ratio)
		}
		if values.Has("q") {
			require.Equal(t, []string{*in.Q}, values["q"])
		}
	})
}

func FuzzForm(f *testing.F) {
	for _, fields := range [][]string{
		{"s=a", "i=3", "b=on", "u=", "f=1e3"}, {"l[0][s]=a", "l[7][m][k][i]=1", "q[]=1", "q[]=2"}, {"a[x][]=1", "a[x][]=2", `r={"k":1}`, "l=[{}]"}, {"s@f.txt=a", "[]=", "m[=1"},
	} {
		f.Add(encoded(fields...), false)
		f.Add(parts(fields...), true)
	}
	send, j := binder[body[fuzzed]](f, anyEncoding), newJudge(f, declare[body[fuzzed]]())
	f.Fuzz(func(t *testing.T, form string, multipart bool) {
		in, ok := send(t, post("/", form, map[bool]string{false: asForm, true: asParts}[multipart]))
		if !ok {
			return
		}
		if values, err := url.ParseQuery(form); err == nil && !multipart && values.Has("s") && !regexp.MustCompile(`[\r\n]$`).MatchString(form) {
			require.Equal(t, []string{in.Payload.S}, values["s"])
		}
		in.Payload.B = true // false is left out of the JSON, where it may be required
		in.Payload.L, in.Payload.M, in.Payload.Q = nil, nil, nil
		again, err := json.Marshal(in.Payload)
		require.NoError(t, err)
		w, _ := j.send(again)
		require.Equal(t, 204, w.Code, "what a form bound breaks the rules: %s", w.Body)
	})
}

func FuzzTag(f *testing.F) {
	for kind, seed := range []string{
		"minimum=1,maximum=5,default=3", `pattern=^a{1,3}\,$,minLength=1`, "enum=a,enum=b,uniqueItems,default=a", "description=One, two,required",
		"oneof_type=string;integer", "multipleOf=1e400,x-a=b", "format=date,example=1", "minItems=2,,=,default=[]",
	} {
		f.Add(seed, "", uint8(kind))
	}
	f.Add("", "m=1|2,header.X", uint8(0))
	zeros := []any{0, "", []string{}, true, new(any), 0.0, map[string]*int8{}, [2]uint{}}
	f.Fuzz(func(t *testing.T, rules, conditions string, kind uint8) {
		gotype.ParseTag(reflect.StructTag(rules))
		tag := fmt.Sprintf(`json:"n" jsonschema:%q`, rules)
		if conditions != "" {
			tag += fmt.Sprintf(" required_if:%q", conditions)
		}
		payload := reflect.StructOf([]reflect.StructField{
			{Name: "N", Type: reflect.TypeOf(zeros[int(kind)%len(zeros)]), Tag: reflect.StructTag(tag)},
			{Name: "M", Type: reflect.TypeFor[*int](), Tag: `json:"m"`},
		})
		a := testkit.Taking(reflect.StructOf([]reflect.StructField{{Name: "Payload", Type: payload}}))
		if _, err := a.Build(); err != nil {
			require.ErrorContains(t, err, "in the declaration")
			return
		}
		j := newJudge(t, testkit.Taking(reflect.StructOf([]reflect.StructField{{Name: "Payload", Type: payload}})))
		for _, value := range []string{`{}`, `{"m":1}`, `{"n":null}`, `{"n":2}`, `{"n":"a"}`, `{"n":true}`, `{"n":["a","a"]}`, `{"n":[1,2]}`, `{"n":{"k":1}}`} {
			w, _ := j.send([]byte(value))
			parsed, _ := schema.Parse([]byte(value))
			require.Equal(t, j.published.Validate(parsed) == nil, w.Code == 204, "%s: %s", value, w.Body)
		}
	})
}
