package apptest

import (
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"testing"

	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/web/bind"
	"github.com/praxis-go/praxis/internal/web/media"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Reply is what a request gave, and how it got there.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
	// Aborted tells that a real connection would have been broken.
	Aborted bool
	// Steps has the label of each step that began, in order, such as "validate.payload" and
	// "before audit". See pipeline.Step.Label.
	Steps []string
	// Shortcut is the label of the step that made the shortcut. It is empty if no step did.
	Shortcut string
	// Context is the request's context as it ended, for reading keys and the input.
	Context *stage.Context

	t    testing.TB
	plan *pipeline.Step
}

// Decode returns the JSON body of a reply as a T. It fails the test for a problem, and for a body
// that is no T. A T that embeds response.Parts gets the reply's headers, and its body in the field for
// its status.
func Decode[T any](r *Reply) T {
	r.t.Helper()
	if r.isProblem() {
		r.t.Fatalf("the reply is a problem: %s", r.Body)
	}
	if bind.IsParts(reflect.TypeFor[T]()) {
		return decodeParts[T](r)
	}
	return unmarshal[T](r)
}

// Problem returns the problem in the reply, and fails the test if it holds none.
func (r *Reply) Problem() response.ProblemDetails {
	r.t.Helper()
	if !r.isProblem() {
		r.t.Fatalf("the reply is no problem, but a %d with the body %s", r.Status, r.Body)
	}
	return unmarshal[response.ProblemDetails](r)
}

func (r *Reply) isProblem() bool { return media.Essence(r.Header.Get("Content-Type")) == media.Problem }

func unmarshal[T any](r *Reply) (value T) {
	r.t.Helper()
	if err := json.Unmarshal(r.Body, &value); err != nil {
		r.t.Fatalf("the body of the %d is no %T: %v\n%s", r.Status, value, err, r.Body)
	}
	return value
}

// AssertRan marks the test as failed unless the labelled steps began in this order. Others may lie
// between them.
func (r *Reply) AssertRan(labels ...string) {
	r.t.Helper()
	rest := r.Steps
	for _, label := range labels {
		i := slices.Index(rest, label)
		if i < 0 {
			r.t.Errorf("the step %q did not run, or not in this order; what ran is %q", label, r.Steps)
			return
		}
		rest = rest[i+1:]
	}
}

// AssertSkipped marks the test as failed if one of the labelled steps began, or is not in the plan
// at all.
func (r *Reply) AssertSkipped(labels ...string) {
	r.t.Helper()
	planned := labelsBelow(r.plan)
	for _, label := range labels {
		if slices.Contains(r.Steps, label) {
			r.t.Errorf("the step %q ran; what ran is %q", label, r.Steps)
		} else if !slices.Contains(planned, label) {
			r.t.Errorf("the plan has no step %q%s", label, diag.SuggestOrList(label, planned))
		}
	}
}

func labelsBelow(step *pipeline.Step) (labels []string) {
	if step != nil {
		for _, child := range step.Children {
			labels = append(append(labels, child.Label()), labelsBelow(child)...)
		}
	}
	return labels
}
