package bind_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"reflect"
	"testing"

	validator "github.com/santhosh-tekuri/jsonschema/v5"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// judge holds an action's decoder to two oracles: santhosh-tekuri on the published schema for the
// verdict, and encoding/json for the value.
type judge struct {
	handler   http.Handler
	published *validator.Schema
	input     any
}

func newJudge(t require.TestingT, a *app.App) *judge {
	j := new(judge)
	a.Use(callbacks.Finally(stage.Request, func(c *stage.Context) { j.input, _ = stage.Input[any](c) }))
	document, err := a.OpenAPI()
	require.NoError(t, err)
	j.handler, _ = a.Build()

	formats, compiler := schema.NewSet(nil), validator.NewCompiler()
	compiler.Draft, compiler.AssertFormat = validator.Draft2020, true
	for _, name := range []string{"int32", "int64", "uint64", "float", "double", schema.DurationFormat} {
		compiler.Formats[name] = formats.Format(name)
	}
	require.NoError(t, compiler.AddResource("urn:contract", bytes.NewReader(document)))
	j.published, err = compiler.Compile("urn:contract#/paths/~1/post/requestBody/content/application~1json/schema")
	require.NoError(t, err)
	return j
}

func (j *judge) send(payload []byte) (*httptest.ResponseRecorder, reflect.Value) {
	w := httptest.NewRecorder()
	j.handler.ServeHTTP(w, post("/", string(payload)))
	return w, reflect.ValueOf(j.input).Elem().Field(0)
}

// agree returns whether the payload passed.
func (j *judge) agree(t require.TestingT, payload []byte) bool {
	w, got := j.send(payload)
	value, err := schema.Parse(payload)
	require.NoError(t, err)
	if err := j.published.Validate(value); err != nil {
		require.Equal(t, http.StatusBadRequest, w.Code, "%s\n%#v", payload, err)
		return false
	}
	require.Equal(t, http.StatusNoContent, w.Code, "%s\n%s", payload, w.Body)
	want := reflect.New(got.Type())
	if json.Unmarshal(payload, want.Interface()) == nil { // it refuses 1.0 for an integer
		require.Equal(t, want.Elem().Interface(), got.Interface(), "%s", payload)
	}
	return true
}

func TestTheDecoderAgreesWithTheValidatorAndWithEncodingJSON(t *testing.T) {
	testkit.Seed(t, 400)
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		sample := testkit.DrawType(t, 0)
		var settings []resource.Setting
		if rapid.Bool().Draw(t, "open") {
			settings = append(settings, resource.AllowUnknown())
		}
		in := reflect.StructOf([]reflect.StructField{{Name: "Payload", Type: sample.Type, Tag: sample.Tag()}})
		j := newJudge(t, testkit.Taking(in, settings...))
		for range 25 {
			verdicts[j.agree(t, []byte(sample.Draw(t)))]++
		}
	})
	require.Greater(t, min(verdicts[true], verdicts[false]), 2000, "both verdicts are well covered: %v", verdicts)
}
