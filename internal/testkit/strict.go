package testkit

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/resource"
)

// Strict returns an app with one action, for which a warning is a mistake.
func Strict(action *resource.Action, types ...resource.Type) *app.App {
	a, _ := App(app.Config{WarningsAsErrors: true}, action)
	return a.Define(types...)
}

// ServeStrict is like [Serve], for an endpoint that has to build without a warning.
func ServeStrict[In any](t *testing.T, types ...resource.Type) Endpoint[In] {
	t.Helper()
	return Endpoint[In]{T: t, Client: apptest.New(t, Strict(resource.POST("a", "", ignoring[In]), types...))}
}

// Sent returns the reply of an action whose result is value.
func Sent[Out any](t *testing.T, value Out, types ...resource.Type) *apptest.Reply {
	t.Helper()
	a, _ := App(app.Config{ValidateResponses: true}, Returning("a", value))
	return apptest.New(t, a.Define(types...)).Get("/a")
}

// Component returns the JSON of a schema in the contract of a.
func Component(t *testing.T, a *app.App, name string) string {
	t.Helper()
	document, err := a.OpenAPI()
	require.NoError(t, err)
	var contract struct {
		Components struct{ Schemas map[string]json.RawMessage }
	}
	require.NoError(t, json.Unmarshal(document, &contract))
	require.Contains(t, contract.Components.Schemas, name)
	return string(contract.Components.Schemas[name])
}
