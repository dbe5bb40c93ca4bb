package schema_test

import (
	"encoding/json"
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestASchemaLoadsNothing(t *testing.T) {
	file := filepath.Join(t.TempDir(), "schema.json")
	require.NoError(t, os.WriteFile(file, []byte(`{}`), 0o600))
	assert.ErrorContains(t, testkit.BuildError[testkit.Body[any]](resource.PayloadSchema(`{"$ref":"file://`+filepath.ToSlash(file)+`"}`)), "nothing is loaded")
}

func TestAFormatBelongsToItsApp(t *testing.T) {
	type input struct {
		Code    string   `query:"code" jsonschema:"format=upper"`
		Payload []string `jsonschema:"format=upper,uniqueItems"`
	}
	e := testkit.Endpoint[input]{T: t, Client: apptest.New(t, testkit.Declare[input]().Format("upper", func(s string) bool { return s == strings.ToUpper(s) }))}
	e.Bound("/?code=A", `["A"]`)
	e.Refuses(map[string]string{`["a"]`: `/0 format: must be a valid upper, not "a"`})
	assert.Equal(t, []string{`query code format: must be a valid upper, not "a"`}, e.Faults("/?code=a", "[]"))
	assert.ErrorContains(t, testkit.BuildError[input](), "unknown format; add it with App.Format")
}

type Point struct {
	Label string `json:"label"`
}

func TestTypesOfOneNameKeepTheirOwnSchemas(t *testing.T) {
	type both struct {
		Ours   testkit.Page[Point]       `json:"ours"`
		Theirs testkit.Page[image.Point] `json:"theirs"`
	}
	in := testkit.Serve[testkit.Body[both]](t).Bound("/", `{"ours":{"items":[{"label":"a"}]},"theirs":{"items":[{"X":1,"Y":2}]}}`).Payload
	assert.Equal(t, both{testkit.Page[Point]{Items: []Point{{"a"}}}, testkit.Page[image.Point]{Items: []image.Point{{1, 2}}}}, in)

	document, err := testkit.Declare[testkit.Body[both]]().OpenAPI()
	require.NoError(t, err)
	var parsed struct {
		Components struct{ Schemas map[string]json.RawMessage }
	}
	require.NoError(t, json.Unmarshal(document, &parsed))
	assert.Len(t, parsed.Components.Schemas, 7, "five types, and two for problems")
	for name := range parsed.Components.Schemas {
		assert.Regexp(t, `^[A-Za-z0-9._-]+$`, name)
		assert.Contains(t, string(document), `"#/components/schemas/`+name+`"`)
	}
}
