// Package apptest sends requests to an app in process, and shows which steps they ran.
package apptest

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/internal/web/media"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/stage"
)

// Client sends requests to one app, and keeps its cookies. It is safe for concurrent use.
type Client struct {
	// Header is added to each request that does not set the same name.
	Header http.Header

	t       testing.TB
	handler http.Handler
	jar     http.CookieJar
}

// New starts a, which must not be built yet, and stops it when the test ends. A mistake in the
// declaration fails the test.
func New(t testing.TB, a *app.App) *Client {
	t.Helper()
	handler, err := a.Observe(recorder{}).Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := a.Stop(context.Background()); err != nil {
			t.Error(err)
		}
	})
	jar, _ := cookiejar.New(nil) // it cannot fail
	return &Client{Header: http.Header{}, t: t, handler: handler, jar: jar}
}

// Get sends a GET for a target such as "/orders?limit=5".
func (c *Client) Get(target string) *Reply {
	c.t.Helper()
	return c.Send(http.MethodGet, target, nil)
}

// Send sends a request with a body. Nil is no body, url.Values is a form, a string or a []byte is
// JSON as it stands, and anything else is encoded as JSON.
func (c *Client) Send(method, target string, body any) *Reply {
	c.t.Helper()
	var reader io.Reader
	contentType := media.JSON
	switch body := body.(type) {
	case nil:
	case url.Values:
		reader, contentType = strings.NewReader(body.Encode()), media.Form
	case string:
		reader = strings.NewReader(body)
	case []byte:
		reader = bytes.NewReader(body)
	default:
		encoded, err := json.Marshal(body)
		if err != nil {
			c.t.Fatalf("encode the request's body: %v", err)
		}
		reader = bytes.NewReader(encoded)
	}
	r := httptest.NewRequestWithContext(c.t.Context(), method, target, reader)
	if reader != nil && c.Header.Get("Content-Type") == "" {
		r.Header.Set("Content-Type", contentType)
	}
	return c.Do(r)
}

// Do sends any request, such as one from httptest.NewRequest.
func (c *Client) Do(r *http.Request) *Reply {
	c.t.Helper()
	reply := &Reply{t: c.t}
	r = r.Clone(context.WithValue(r.Context(), recorder{}, reply))
	for name, values := range c.Header {
		if r.Header[name] == nil {
			r.Header[name] = values
		}
	}
	site := &url.URL{Scheme: "https", Host: r.Host, Path: r.URL.Path} // so that Secure cookies come back
	for _, cookie := range c.jar.Cookies(site) {
		r.AddCookie(cookie)
	}
	w := httptest.NewRecorder()
	reply.Aborted = serve(c.handler, w, r)
	result := w.Result()
	c.jar.SetCookies(site, result.Cookies())
	reply.Status, reply.Header, reply.Body = result.StatusCode, result.Header, w.Body.Bytes()
	return reply
}

func serve(h http.Handler, w http.ResponseWriter, r *http.Request) (aborted bool) {
	defer func() {
		value := recover()
		if aborted = value == http.ErrAbortHandler; value != nil && !aborted { //nolint:errorlint // net/http compares it too
			panic(value)
		}
	}()
	h.ServeHTTP(w, r)
	return false
}

// recorder is the observer, and also the context key of the Reply that it writes to.
type recorder struct{}

func (recorder) Begin(c *stage.Context, step *pipeline.Step) {
	if reply, ok := c.Context().Value(recorder{}).(*Reply); ok && step.Kind == pipeline.KindPlan {
		reply.Context = c
		replyKey.Set(c, reply) // a callback may replace the context
	} else if reply, ok := replyKey.Get(c); ok {
		reply.Steps = append(reply.Steps, step.Label())
	}
}

var replyKey = stage.NewKey[*Reply]("apptest reply")

func (recorder) End(c *stage.Context, step *pipeline.Step, outcome pipeline.Outcome) {
	if reply, ok := replyKey.Get(c); ok && outcome.Origin {
		reply.Shortcut = step.Label()
	}
	if reply, ok := replyKey.Get(c); ok && step.Kind == pipeline.KindPlan {
		reply.plan = step
		if _, cut := c.Shortcut(); !cut {
			reply.Shortcut = ""
		}
	}
}
