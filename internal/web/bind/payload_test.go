package bind_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestTheResultOfAnAppsDecoderIsValidated(t *testing.T) {
	const lines = "Content-Type: text/x-lines"
	type input struct {
		Payload []string `jsonschema:"minLength=2"`
	}
	a := testkit.Declare[input](resource.Accepts("text/x-lines")).Decoder("text/x-lines", func(body []byte) (any, error) {
		if body[0] == '!' {
			return nil, errors.New("it starts with a bang")
		}
		return strings.Fields(string(body)), nil
	})
	e := testkit.Endpoint[input]{T: t, Client: apptest.New(t, a)}
	assert.Equal(t, []string{"ab", "cd"}, e.Bound("/", "ab\ncd", lines).Payload)
	assert.Equal(t, []string{"payload /1 minLength: must have at least 2 characters, not 1"}, e.Faults("/", "ab\nc", lines))
	assert.Equal(t, []string{"payload  syntax: is not valid text/x-lines: it starts with a bang"}, e.Faults("/", "!", lines))
	assert.Contains(t, e.Refusal("[]", testkit.AsJSON), "415")
}

func TestAPayloadThatCannotWorkStopsTheBuild(t *testing.T) {
	type wrong struct {
		F    func()       `json:"f"`
		S    fmt.Stringer `json:"s"`
		Kind int          `json:"kind"`
		A    string       `json:"a" required_if:"knid"`
		B    string       `json:"b" required_if:"kind=x"`
	}
	err := testkit.BuildError[testkit.Body[wrong]]()
	for _, want := range []string{"wrong.F: func() cannot be bound", "wrong.S: fmt.Stringer cannot be bound", `did you mean "kind"?`, `"x" is no integer`} {
		assert.ErrorContains(t, err, want)
	}
	assert.ErrorContains(t, testkit.BuildError[int](), "is no struct")
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[testkit.Note]](resource.Accepts("text/csv")), "nothing decodes text/csv")
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[[]int]](resource.Accepts("multipart/form-data")), "has to be a struct or a map")
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[testkit.Upload]](resource.Accepts("application/json")), "has to accept multipart/form-data")
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[io.Reader]](resource.PayloadSchema("{}")), "is not decoded")
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[any]](resource.PayloadSchema(`{"type":"text"}`)), "the schema is not valid")
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[any]](resource.PayloadSchema(`{"format":"nope"}`)), `unknown format "nope"`)
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[any]](resource.PayloadSchema(`{,}`)), "not valid JSON")
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[testkit.Note]](resource.PayloadExample(map[string]int{"text": 1})), "the payload example is not valid: /text must be a string")
}

func TestAPointerPayloadIsOptional(t *testing.T) {
	e := testkit.Serve[testkit.Body[*testkit.Note]](t)
	assert.Nil(t, e.Bound("/", "").Payload)
	assert.Nil(t, e.Bound("/", "null").Payload)
	assert.Len(t, e.Faults("/", "{}"), 1)
}
