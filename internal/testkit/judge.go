package testkit

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"reflect"

	validator "github.com/santhosh-tekuri/jsonschema/v5"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/stage"
)

// Judge holds an action's decoder to two oracles: santhosh-tekuri on the published schema for the
// verdict, and encoding/json for the value.
type Judge struct {
	handler   http.Handler
	Published *validator.Schema
	input     any
}

// NewJudge builds a, whose one action is POST /.
func NewJudge(t require.TestingT, a *app.App) *Judge {
	j := new(Judge)
	a.Use(callbacks.Finally(stage.Request, func(c *stage.Context) { j.input, _ = stage.Input[any](c) }))
	document, err := a.OpenAPI()
	require.NoError(t, err)
	j.handler, _ = a.Build()

	compiler := validator.NewCompiler()
	compiler.Draft, compiler.AssertFormat, compiler.Formats = validator.Draft2020, true, schema.NewSet(nil).ValidatorFormats()
	require.NoError(t, compiler.AddResource("urn:contract", bytes.NewReader(document)))
	j.Published, err = compiler.Compile("urn:contract#/paths/~1/post/requestBody/content/application~1json/schema")
	require.NoError(t, err)
	return j
}

// Send returns the reply to a payload, and the value that was bound.
func (j *Judge) Send(payload []byte) (*httptest.ResponseRecorder, reflect.Value) {
	w := httptest.NewRecorder()
	j.handler.ServeHTTP(w, Post("/", string(payload)))
	return w, reflect.ValueOf(j.input).Elem().Field(0)
}

// Agree returns whether the payload passed.
func (j *Judge) Agree(t require.TestingT, payload []byte) bool {
	w, got := j.Send(payload)
	value, err := schema.Parse(payload)
	require.NoError(t, err)
	if err := j.Published.Validate(value); err != nil {
		require.Equal(t, http.StatusBadRequest, w.Code, "%s\n%#v", payload, err)
		return false
	}
	require.Equal(t, http.StatusNoContent, w.Code, "%s\n%s", payload, w.Body)
	want := reflect.New(got.Type())
	// encoding/json refuses 1.0 for an integer, and rounds 1e-400 to 0 even where that is excluded.
	if json.Unmarshal(payload, want.Interface()) == nil && !bytes.Contains(payload, []byte("1e-400")) {
		require.Equal(t, want.Elem().Interface(), got.Interface(), "%s", payload)
	}
	return true
}
