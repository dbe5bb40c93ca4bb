// Package testkit holds what the tests of several packages share.
package testkit

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"runtime/debug"
	"strings"
	"sync"
	"testing"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Log collects an app's log, and is safe for concurrent use.
type Log struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// App returns an app that logs to the returned Log. Its actions are in the resource "r", at the root.
func App(config app.Config, actions ...*resource.Action) (*app.App, *Log) {
	log := new(Log)
	config.Logger = slog.New(slog.NewTextHandler(log, nil))
	return app.New(config).Mount(resource.New("r", "", actions...)), log
}

// OK is an action that answers "ok".
func OK(*stage.Context, *struct{}) (string, error) { return "ok", nil }

// Pass is a stage or a callback that does nothing.
func Pass(*stage.Context) *response.Response { return nil }

// Replying returns the action GET /name, which answers with what reply returns.
func Replying(name string, reply stage.Func) *resource.Action {
	return resource.GET(name, "/"+name, func(c *stage.Context, _ *struct{}) (*response.Response, error) { return reply(c), nil })
}

// Always returns a function that returns r.
func Always(r *response.Response) stage.Func {
	return func(*stage.Context) *response.Response { return r }
}

// Request returns a request with headers written as "Name: value". An empty body is none.
func Request(method, target, body string, headers ...string) *http.Request {
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		r.Header.Add(name, value)
	}
	return r
}

type (
	// WithID is an input with the path parameter id.
	WithID struct {
		ID string `path:"id"`
	}
	// WithName is an input with the path parameter name.
	WithName struct {
		Name string `path:"name"`
	}
)

// Echo answers with the action's name and its input.
func Echo[In any](c *stage.Context, in *In) (string, error) {
	return fmt.Sprintf("%s%v", c.Action(), *in), nil
}

// CapMemory keeps the collector from hiding what a benchmark needs.
func CapMemory(b *testing.B) {
	earlier := debug.SetMemoryLimit(256 << 20)
	b.Cleanup(func() { debug.SetMemoryLimit(earlier) })
}

// Typed returns the action POST /name, whose result is the zero Out.
func Typed[In, Out any](name string) *resource.Action {
	return resource.POST(name, "/"+name, func(*stage.Context, *In) (out Out, _ error) { return out, nil })
}

// Routed serves routes that compete for the same paths.
func Routed(t *testing.T, config app.Config) *apptest.Client {
	a, _ := App(config,
		resource.GET("me", "/u/me", Echo[struct{}]), resource.GET("user", "/u/{id}", Echo[WithID]),
		resource.DELETE("remove", "/u/{name}", Echo[WithName]), resource.GET("posts", "/u/{name}/posts", Echo[WithName]),
		resource.GET("settings", "/u/me/settings", Echo[struct{}]), resource.GET("cancel", "/jobs/all:cancel", Echo[struct{}]),
		resource.GET("file", "/f/{name...}", Echo[WithName]), resource.GET("readme", "/f/{id}/readme", Echo[WithID]),
		resource.GET("dir", "/café*/", Echo[struct{}]), resource.OPTIONS("own", "/own", Echo[struct{}]), resource.GET("any", "/{id}/x", Echo[WithID]),
		resource.GET("get", "/both", Echo[struct{}]), resource.HEAD("head", "/both", Echo[struct{}]).Status(202),
	)
	return apptest.New(t, a)
}
