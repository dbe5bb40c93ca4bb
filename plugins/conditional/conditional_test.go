package conditional_test

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/compress"
	"github.com/praxis-go/praxis/plugins/conditional"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

const (
	before = "Mon, 02 Mar 2026 10:00:00 GMT"
	then   = "Tue, 03 Mar 2026 10:00:00 GMT"
)

// wiki has the page /pages/a. /pages/new does not exist yet, and any other is a 404.
type wiki struct {
	*app.App
	lock     sync.Mutex
	revision int
	etag     string // a format for the revision, or empty for none
}

func (w *wiki) current(c *stage.Context) (*response.Response, error) {
	switch c.PathValue("id") {
	case "a":
		reply := response.New(http.StatusOK, strings.Repeat(fmt.Sprint(w.revision), 2000))
		reply.Header = http.Header{"Last-Modified": {then}, "Cache-Control": {"no-cache"}}
		if w.etag != "" {
			reply.Header["ETag"] = []string{fmt.Sprintf(w.etag, w.revision)} // as an app may spell it
		}
		return reply, nil
	case "new":
		return nil, nil
	}
	return nil, response.Errorf(http.StatusNotFound, "no such page")
}

func newWiki(etag string, required bool) *wiki {
	w := &wiki{revision: 1, etag: etag}
	show := func(c *stage.Context, _ *testkit.WithID) (*response.Response, error) { return w.current(c) }
	update := func(c *stage.Context, _ *testkit.WithID) (*response.Response, error) {
		time.Sleep(time.Millisecond)
		w.revision++
		return w.current(c)
	}
	pages := resource.New("pages", "/pages", resource.GET("show", "/{id}", show), resource.PUT("put", "/{id}", update),
		resource.PATCH("patch", "/{id}", update), resource.DELETE("delete", "/{id}", update), resource.POST("create", "", testkit.OK).Status(201),
	).Include(conditional.New(conditional.Config{Current: w.current, Required: required})).
		With(resource.Reply[string](200, ""), resource.Reply[struct{}](204, ""), resource.Problem(404, "")).
		Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response {
			w.lock.Lock()
			defer w.lock.Unlock()
			return next(c)
		}).Named("transaction"))
	w.App = app.New(app.Config{ValidateResponses: true}).Include(conditional.New(conditional.Config{})).Mount(pages)
	return w
}

func send(client *apptest.Client, request string, headers ...string) *apptest.Reply {
	method, target, _ := strings.Cut(request, " ")
	return client.Do(testkit.Request(method, target, "", headers...))
}

func TestConditionsAreEvaluatedInOrder(t *testing.T) {
	for _, c := range []struct {
		headers     string
		read, write int
	}{
		{`If-Match: "1"`, 200, 200}, {`If-Match: "a,b" ,, "1"`, 200, 200}, {`If-Match: "0"|If-Match: "1"`, 200, 200}, {`If-Match: *`, 200, 200},
		{`If-Match: "2"`, 412, 412}, {`If-Match: "11"`, 412, 412}, {`If-Match: W/"1"`, 412, 412}, {`If-Match: 1`, 412, 412},
		{`If-Match: "1`, 412, 412}, {`If-Match: `, 412, 412}, {`If-Match: "`, 412, 412}, {`If-Match: "1+v."`, 412, 412},
		{`If-None-Match: "1"`, 304, 412}, {`If-None-Match: "0", W/"1"`, 304, 412}, {`If-None-Match: *`, 304, 412}, {`If-None-Match: "2"`, 200, 200},
		{"If-Unmodified-Since: " + then, 200, 200}, {"If-Unmodified-Since: " + before, 412, 412}, {"If-Unmodified-Since: soon", 200, 200},
		{"If-Modified-Since: " + then, 304, 200}, {"If-Modified-Since: " + before, 200, 200},
		{`If-Match: "1"|If-Unmodified-Since: ` + before, 200, 200}, {`If-None-Match: "2"|If-Modified-Since: ` + then, 200, 200},
		{`If-Match: "2"|If-None-Match: "1"`, 412, 412}, {`If-Match: "1"|If-None-Match: "1"`, 304, 412},
		{`If-None-Match: "1"|If-Unmodified-Since: ` + before, 412, 412},
	} {
		for method, want := range map[string]int{"GET": c.read, "HEAD": c.read, "PUT": c.write, "DELETE": c.write} {
			w := newWiki(`"%d"`, false)
			client, headers := apptest.New(t, w.App), strings.Split(c.headers, "|")
			assert.Equal(t, want, send(client, method+" /pages/a", headers...).Status, "%s with %s", method, c.headers)
			assert.False(t, want == 412 && w.revision > 1, "%s with %s ran", method, c.headers)
			assert.Equal(t, 404, send(client, method+" /pages/gone", headers...).Status, "%s with %s", method, c.headers)
		}
	}
}

func TestARequiredConditionAndATargetThatDoesNotExistYet(t *testing.T) {
	client := apptest.New(t, newWiki(`"%d"`, true).App)
	for _, c := range []struct {
		request, header string
		want            int
	}{
		{"PUT /pages/a", "", 428}, {"PUT /pages/a", `If-None-Match: "9"`, 428}, {"PUT /pages/a", "If-Unmodified-Since: soon", 428},
		{"PUT /pages/a", "If-Unmodified-Since: " + then, 200}, {"PUT /pages/gone", "", 404}, {"GET /pages/a", "", 200}, {"POST /pages", "", 201},
		{"PUT /pages/new", "", 428}, {"PUT /pages/new", "If-Match: *", 412}, {"PUT /pages/new", "If-None-Match: *", 204},
		{"DELETE /pages/new", `If-Match: "1"`, 404},
	} {
		assert.Equal(t, c.want, send(client, c.request, c.header).Status, c)
	}
}

func TestAnETagFromTheBytesServesReadsAndWrites(t *testing.T) {
	client := apptest.New(t, newWiki("", false).App)
	etag := send(client, "GET /pages/a").Header.Get("ETag")
	assert.Regexp(t, `^"[\w-]{22}"$`, etag)
	assert.Equal(t, etag, send(client, "HEAD /pages/a").Header.Get("ETag"))
	cached := send(client, "GET /pages/a", "If-None-Match: "+etag)
	assert.Equal(t, []any{304, http.Header{"Etag": {etag}, "Cache-Control": {"no-cache"}, "Last-Modified": {then}}, ""}, []any{cached.Status, cached.Header, string(cached.Body)})
	next := send(client, "PATCH /pages/a", "If-Match: "+etag).Header.Get("ETag")
	assert.Equal(t, 412, send(client, "PATCH /pages/a", "If-Match: "+etag).Status)
	assert.Equal(t, 304, send(client, "GET /pages/a", "If-None-Match: "+next).Status)
}

func TestAnAppsETagIsMadeValid(t *testing.T) {
	for format, want := range map[string]string{`%d`: `^"1"$`, `W/"%d"`: `^W/"1"$`, `a "%d`: `^"[\w-]{22}"$`} {
		client := apptest.New(t, newWiki(format, false).App)
		etag := send(client, "GET /pages/a").Header.Get("ETag")
		assert.Regexp(t, want, etag)
		assert.Equal(t, 304, send(client, "GET /pages/a", "If-None-Match: "+etag).Status)
		assert.Equal(t, format[0] == 'W', send(client, "PUT /pages/a", "If-Match: "+strings.TrimPrefix(etag, "W/")).Status == 412)
	}
}

func TestEachRepresentationHasItsOwnETagAndAllMatchOnAWrite(t *testing.T) {
	w := newWiki(`"%d"`, false)
	w.Install(compress.New(compress.Config{})).
		Encoder("text/plain", func(w io.Writer, value any) error { _, err := fmt.Fprint(w, value); return err }).
		Use(callbacks.Before(stage.Request, func(c *stage.Context) *response.Response {
			if version := c.Request().URL.Query().Get("api_version"); version != "" {
				c.Header().Set("X-Api-Version", version)
			}
			return nil
		}))
	client := apptest.New(t, w.App)
	variants := [][2]string{
		{"", ""}, {"?fields=a", ""}, {"?fields=b", ""}, {"?api_version=1", ""}, {"?api_version=2", ""}, {"", "Accept: text/plain"},
		{"?fields=c", "Accept-Encoding: gzip"},
	}
	var etags []string
	for _, v := range variants {
		reply := send(client, "GET /pages/a"+v[0], v[1])
		etags = append(etags, reply.Header.Get("ETag"))
		assert.Equal(t, []string{"Accept", "Accept-Encoding"}, reply.Header["Vary"])
	}
	assert.Equal(t, `"1"`, etags[0])
	assert.Regexp(t, `^"1\+v\..{8}\+gzip"$`, etags[6])
	for i, etag := range etags {
		for j, v := range variants {
			reply := send(client, "GET /pages/a"+v[0], v[1], "If-None-Match: "+etag)
			if assert.Equal(t, i == j, reply.Status == 304, "%s for %v", etag, v) && i == j {
				assert.Equal(t, []any{etag, []string{"Accept", "Accept-Encoding"}}, []any{reply.Header.Get("ETag"), reply.Header["Vary"]})
			}
		}
		assert.Equal(t, 412, send(client, "PUT /pages/a", "If-None-Match: "+etag).Status, etag)
		assert.Equal(t, 200, send(client, "PUT /pages/a", "If-Match: "+etag).Status, etag)
		assert.Equal(t, 412, send(client, "PUT /pages/a", "If-Match: "+etag).Status, etag)
		w.revision = 1
	}
}

func TestOneOfTwentyWritersWins(t *testing.T) {
	handler, err := newWiki(`"%d"`, false).Build()
	require.NoError(t, err)
	server := httptest.NewServer(handler)
	defer server.Close()
	statuses := make([]int, 20)
	var writers sync.WaitGroup
	for i := range statuses {
		writers.Go(func() {
			r, _ := http.NewRequest(http.MethodPatch, server.URL+"/pages/a", nil)
			r.Header.Set("If-Match", `"1"`)
			if reply, err := server.Client().Do(r); assert.NoError(t, err) {
				defer reply.Body.Close()
				statuses[i] = reply.StatusCode
			}
		})
	}
	writers.Wait()
	assert.Equal(t, append([]int{200}, slices.Repeat([]int{412}, 19)...), slices.Sorted(slices.Values(statuses)))
}

func TestTheRepeatOfAConditionalWriteIsReplayed(t *testing.T) {
	client := apptest.New(t, newWiki(`"%d"`, true).Include(idempotency.New(idempotency.Config{})))
	assert.Equal(t, 412, send(client, "PATCH /pages/a?fields=a", `If-Match: "0"`, "Idempotency-Key: k").Status)
	first := send(client, "PATCH /pages/a?fields=a", `If-Match: "1"`, "Idempotency-Key: k")
	again := send(client, "PATCH /pages/a?fields=a", `If-Match: "1"`, "Idempotency-Key: k")
	assert.Regexp(t, `^"2\+v\.`, first.Header.Get("ETag"))
	assert.Equal(t, []any{200, first.Header["Etag"]}, []any{again.Status, again.Header["Etag"]})
}

func TestWithoutCurrentAConditionalWriteIsRefusedAndStreamsAreLeftAlone(t *testing.T) {
	type own struct {
		IfMatch string `header:"If-Match"`
	}
	a, _ := testkit.App(app.Config{}, resource.PUT("plain", "/plain", testkit.OK), resource.PUT("own", "/own", testkit.Echo[own]),
		resource.PUT("exempt", "/exempt", testkit.OK).Use(callbacks.Skip(conditional.Callback)),
		testkit.Replying("stream", testkit.Always(response.Handler(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})))))
	client := apptest.New(t, a.Include(conditional.New(conditional.Config{})))
	assert.Equal(t, "this action cannot check If-Match", send(client, "PUT /plain", `If-Match: "1"`).Problem().Detail)
	for _, request := range []string{"PUT /own", "PUT /exempt", "GET /stream"} {
		assert.Equal(t, 200, send(client, request, `If-Match: "1"`).Status, request)
	}
	assert.Equal(t, 200, send(client, "PUT /plain").Status)
}

func TestMistakesStopTheBuild(t *testing.T) {
	current := new(wiki).current
	for want, config := range map[string]conditional.Config{
		"need Config.Current": {Required: true}, `Methods has "GET"`: {Current: current, Methods: []string{"GET"}},
		`within an around callback that is named "transaction"`: {Current: current},
	} {
		a, _ := testkit.App(app.Config{}, resource.PUT("put", "/put", testkit.OK))
		_, err := a.Include(conditional.New(config)).Build()
		assert.ErrorContains(t, err, want)
	}
}

func TestThePlanAndTheContractShowIt(t *testing.T) {
	w := newWiki("", true)
	routes, err := w.Routes()
	require.NoError(t, err)
	assert.Regexp(t, `(?s)around.*transaction.*around.*conditional`, routes[1].Plan.String())
	text, err := w.OpenAPI()
	require.NoError(t, err)
	var contract struct {
		Paths map[string]map[string]struct {
			Parameters []struct{ Name string }
			Responses  map[string]struct{ Headers map[string]any }
		}
	}
	require.NoError(t, json.Unmarshal(text, &contract))
	get, put := contract.Paths["/pages/{id}"]["get"], contract.Paths["/pages/{id}"]["put"]
	assert.Subset(t, slices.Collect(maps.Keys(get.Responses)), []string{"304", "412"})
	assert.Subset(t, slices.Collect(maps.Keys(put.Responses)), []string{"412", "428"})
	assert.Contains(t, get.Responses["200"].Headers, "ETag")
	assert.Contains(t, fmt.Sprint(get.Parameters), "If-None-Match")
	assert.Contains(t, fmt.Sprint(put.Parameters), "If-Match")
}
