package bind_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// These tests go through the public API, as a client's request does.

const (
	asJSON = "Content-Type: application/json"
	asForm = "Content-Type: application/x-www-form-urlencoded"
)

type body[T any] struct{ Payload T }

func ignoring[In any](*stage.Context, *In) (struct{}, error) { return struct{}{}, nil }

// endpoint is POST / with the input In.
type endpoint[In any] struct {
	t *testing.T
	*apptest.Client
}

func declare[In any](settings ...resource.Setting) *app.App {
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", ignoring[In]).With(settings...))
	return a
}

func serve[In any](t *testing.T, settings ...resource.Setting) endpoint[In] {
	t.Helper()
	return endpoint[In]{t, apptest.New(t, declare[In](settings...))}
}

func post(target, body string, headers ...string) *http.Request {
	return testkit.Request(http.MethodPost, target, body, headers...)
}

// bound returns the input of a request that has to pass.
func (e endpoint[In]) bound(target, body string, headers ...string) In {
	e.t.Helper()
	reply := e.Do(post(target, body, headers...))
	require.Equal(e.t, http.StatusNoContent, reply.Status, "%s %.200s: %s", target, body, reply.Body)
	in, _ := stage.Input[*In](reply.Context)
	return *in
}

// faults returns the errors of a request that has to get a 400, each as "in at rule: detail".
func (e endpoint[In]) faults(target, body string, headers ...string) (faults []string) {
	e.t.Helper()
	problem := e.Do(post(target, body, headers...)).Problem()
	require.Equal(e.t, http.StatusBadRequest, problem.Status, problem.Detail)
	for _, f := range problem.Errors {
		faults = append(faults, fmt.Sprintf("%s %s %s: %s", f.In, f.At, f.Rule, f.Detail))
	}
	return faults
}

// refuses checks the one error of each JSON payload.
func (e endpoint[In]) refuses(wants map[string]string) {
	e.t.Helper()
	for payload, want := range wants {
		assert.Equal(e.t, []string{"payload " + want}, e.faults("/", payload), "%.200s", payload)
	}
}

// problem returns the status and the detail of a refusal.
func (e endpoint[In]) problem(body string, headers ...string) string {
	e.t.Helper()
	problem := e.Do(post("/", body, headers...)).Problem()
	return fmt.Sprint(problem.Status, " ", problem.Detail)
}

func buildError[In any](settings ...resource.Setting) error {
	_, err := declare[In](settings...).Build()
	return err
}
