package testkit

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// The headers for a body.
const (
	AsJSON = "Content-Type: application/json"
	AsForm = "Content-Type: application/x-www-form-urlencoded"
)

// Body is an input that has only a payload.
type Body[T any] struct{ Payload T }

func ignoring[In any](*stage.Context, *In) (struct{}, error) { return struct{}{}, nil }

// Endpoint is POST / with the input In.
type Endpoint[In any] struct {
	T *testing.T
	*apptest.Client
}

// Declare returns the app of an [Endpoint], before it is built.
func Declare[In any](settings ...resource.Setting) *app.App {
	a, _ := App(app.Config{}, resource.POST("a", "", ignoring[In]).With(settings...))
	return a
}

// Serve builds the endpoint.
func Serve[In any](t *testing.T, settings ...resource.Setting) Endpoint[In] {
	t.Helper()
	return Endpoint[In]{T: t, Client: apptest.New(t, Declare[In](settings...))}
}

// Post returns a POST request; see [Request].
func Post(target, body string, headers ...string) *http.Request {
	return Request(http.MethodPost, target, body, headers...)
}

// Bound returns the input of a request that has to pass.
func (e Endpoint[In]) Bound(target, body string, headers ...string) In {
	e.T.Helper()
	reply := e.Do(Post(target, body, headers...))
	require.Equal(e.T, http.StatusNoContent, reply.Status, "%s %.200s: %s", target, body, reply.Body)
	in, _ := stage.Input[*In](reply.Context)
	return *in
}

// Faults returns the errors of a request that has to get a 400, each as "in at rule: detail".
func (e Endpoint[In]) Faults(target, body string, headers ...string) (faults []string) {
	e.T.Helper()
	problem := e.Do(Post(target, body, headers...)).Problem()
	require.Equal(e.T, http.StatusBadRequest, problem.Status, problem.Detail)
	for _, f := range problem.Errors {
		faults = append(faults, fmt.Sprintf("%s %s %s: %s", f.In, f.At, f.Rule, f.Detail))
	}
	return faults
}

// Refuses checks the one error of each JSON payload.
func (e Endpoint[In]) Refuses(wants map[string]string) {
	e.T.Helper()
	for payload, want := range wants {
		assert.Equal(e.T, []string{"payload " + want}, e.Faults("/", payload), "%.200s", payload)
	}
}

// Refusal returns the status and the detail of a refusal.
func (e Endpoint[In]) Refusal(body string, headers ...string) string {
	e.T.Helper()
	problem := e.Do(Post("/", body, headers...)).Problem()
	return fmt.Sprint(problem.Status, " ", problem.Detail)
}

// BuildError returns what Build finds wrong with an [Endpoint].
func BuildError[In any](settings ...resource.Setting) error {
	_, err := Declare[In](settings...).Build()
	return err
}
