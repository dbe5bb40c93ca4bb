package bind_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// binder returns a function that sends a request and checks what holds for any input.
func binder[In any](f *testing.F, settings ...resource.Setting) func(*testing.T, *http.Request) (*In, bool) {
	var in *In
	handler, err := testkit.Declare[In](settings...).Use(callbacks.Finally(stage.Request, func(c *stage.Context) { in, _ = stage.Input[*In](c) })).Build()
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
		r := testkit.Post("/", "")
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
		f.Add(testkit.Encoded(fields...), false)
		f.Add(testkit.Parts(fields...), true)
	}
	send, j := binder[testkit.Body[testkit.Fuzzed]](f, testkit.AnyEncoding), testkit.NewJudge(f, testkit.Declare[testkit.Body[testkit.Fuzzed]]())
	f.Fuzz(func(t *testing.T, form string, multipart bool) {
		in, ok := send(t, testkit.Post("/", form, map[bool]string{false: testkit.AsForm, true: testkit.AsParts}[multipart]))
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
		w, _ := j.Send(again)
		require.Equal(t, 204, w.Code, "what a form bound breaks the rules: %s", w.Body)
	})
}
