package app_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestTheHandlerMountsInsideAnotherMux(t *testing.T) {
	a, _ := testkit.App(app.Config{}, resource.GET("user", "/u/{id}", testkit.Echo[testkit.WithID]))
	for _, name := range []string{"outer", "inner"} {
		a.Wrap(func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { w.Header().Add("Via", name); next.ServeHTTP(w, r) })
		})
	}
	handler, err := a.Build()
	require.NoError(t, err)
	mux := http.NewServeMux()
	mux.Handle("/api/", http.StripPrefix("/api", handler))
	w := httptest.NewRecorder()
	mux.ServeHTTP(w, testkit.Request("GET", "/api/u/a%2Fb", ""))
	assert.Equal(t, []any{`"user{a/b}"`, []string{"outer", "inner"}}, []any{w.Body.String(), w.Header()["Via"]})
	w = httptest.NewRecorder()
	mux.ServeHTTP(w, testkit.Request("GET", "/api/u/1/", ""))
	assert.Equal(t, "/api/u/1", w.Header().Get("Location"))
}

func TestOnRequestRewritesOrAnswers(t *testing.T) {
	a, log := testkit.App(app.Config{}, resource.DELETE("remove", "/u/{id}", testkit.Echo[testkit.WithID]))
	a.OnRequest(func(c *stage.Context) *response.Response {
		switch r := c.Request(); r.URL.Path {
		case "/closed":
			return response.Problem(503, "closed")
		case "/panic":
			panic("boom")
		default:
			r.Method, r.URL.Path = r.URL.Query().Get("method"), strings.TrimPrefix(r.URL.Path, "/v1")
			return nil
		}
	}).Use(callbacks.Before(stage.Response, testkit.Pass).Named("always"))
	client := apptest.New(t, a)
	assert.Equal(t, "remove{7}", apptest.Decode[string](client.Send("POST", "/v1/u/7?method=DELETE", nil)))
	for target, want := range map[string]int{"/closed": 503, "/panic": 500} {
		reply := client.Get(target)
		assert.Equal(t, want, reply.Status)
		reply.AssertRan("response", "before always")
	}
	assert.Contains(t, log.String(), "panic in an OnRequest function: boom")
}

func TestGroupsNestingAndTraitsPassOnWhatTheyHave(t *testing.T) {
	named := func(name string) callbacks.Callback { return callbacks.BeforeAction(testkit.Pass).Named(name) }
	audited := resource.NewTrait("audited").Use(named("trait")).
		Edit(pipeline.InsertAfter(stage.Action, stage.New("audit", testkit.Pass))).With(resource.Limit(resource.Limits{Body: 1}))
	lines := resource.New("lines", "/{id}/lines", resource.GET("list", "", testkit.Echo[testkit.WithID])).Include(audited).Use(named("lines"))
	orders := resource.New("orders", "/orders", resource.GET("list", "", testkit.Echo[struct{}])).Include(audited).
		Use(named("orders"), named("own").Only("list"), named("nested").Only("lines.list")).Nest(lines)
	v1 := resource.Group("/v1/", orders).Use(named("group")).Edit(pipeline.InsertBefore(stage.LoadRequest, stage.New("version", testkit.Pass)))
	client := apptest.New(t, app.New(app.Config{}).Mount(v1))

	reply := client.Get("/v1/orders/7/lines")
	reply.AssertRan("version", "before group", "before trait", "before orders", "before nested", "before lines", "audit")
	assert.NotContains(t, reply.Steps, "before own")
	c := reply.Context
	assert.Equal(t, "lines list /v1/orders/{id}/lines 7", strings.Join([]string{c.Resource(), c.Action(), c.Route(), c.PathValue("id")}, " "))
	client.Get("/v1/orders").AssertRan("before own")
	assert.Equal(t, 413, client.Send("GET", "/v1/orders/7/lines", "12").Status)
}
