package apptest

import (
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/sealed"
	"github.com/praxis-go/praxis/internal/web/exchange"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Given is what a stage or a callback finds when it runs alone. Every field is optional.
type Given struct {
	// Request is GET / by default. Its body is loaded, and nothing is validated.
	Request *http.Request
	// Input is what stage.Input returns, such as &Create{Tenant: "acme"}.
	Input any
	// Setup runs first, to set keys or the context.
	Setup stage.Func
	// Action stands in for the action, and so for an around callback's next. It may shortcut or
	// panic. Without a shortcut the reply is a 204.
	Action stage.Func
}

// RunStage runs s alone, before the stand-in action. What s needs is not checked.
func RunStage(t testing.TB, s stage.Stage, given Given) *Reply {
	t.Helper()
	n := sealed.Value[decl.Node](s)
	return given.run(t, func(a *app.App) {
		a.Edit(pipeline.InsertBefore(stage.Action, stage.Stage(sealed.Wrap(*withoutNeeds(n.Clone())))))
	})
}

func withoutNeeds(n *decl.Node) *decl.Node {
	n.Needs, n.Precedes = nil, nil
	for _, child := range n.Children {
		withoutNeeds(child)
	}
	return n
}

// RunCallback runs cb alone and without its filters: on the response stage if that is its stage,
// and otherwise on the stand-in action.
func RunCallback(t testing.TB, cb callbacks.Callback, given Given) *Reply {
	t.Helper()
	declared := sealed.Value[decl.Callback](cb)
	if declared.Only, declared.Except, declared.Within = nil, nil, nil; declared.At != stage.Response {
		declared.At = stage.Action
	}
	return given.run(t, func(a *app.App) { a.Use(callbacks.Callback(sealed.Wrap(declared))) })
}

func (g Given) run(t testing.TB, declare func(*app.App)) *Reply {
	t.Helper()
	if g.Request == nil {
		g.Request = httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
	}
	type anyPath struct {
		Path string `path:"path"`
	}
	unused := func(*stage.Context, *anyPath) (struct{}, error) { return struct{}{}, nil }
	action := resource.GET("action", "/{path...}", unused)
	sealed.Follow[decl.Action](action).Method = g.Request.Method
	a := app.New(app.Config{Logger: slog.New(slog.NewTextHandler(t.Output(), nil))}).
		Mount(resource.New("alone", "", action)).
		Use(callbacks.Before(stage.Request, g.setUp).Named("setup").Priority(math.MinInt)).
		Edit(pipeline.Replace(stage.Validate, func(*stage.Context) *response.Response { return nil }), pipeline.Replace(stage.Action, g.act))
	declare(a)
	return New(t, a).Do(g.Request)
}

func (g Given) setUp(c *stage.Context) *response.Response {
	if g.Input != nil {
		(*exchange.Context)(c).Open().SetInput(g.Input)
	}
	if g.Setup == nil {
		return nil
	}
	return g.Setup(c)
}

func (g Given) act(c *stage.Context) *response.Response {
	c.SetResponse(response.New(http.StatusNoContent, nil))
	if g.Action == nil {
		return nil
	}
	return g.Action(c)
}
