package e2e_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/e2e/internal/rig"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// breakingChanges returns an error if a client of the document in the file promised could fail with
// the actual one. The report says why.
func breakingChanges(t *testing.T, promised string, actual []byte) (report string, err error) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "actual")
	require.NoError(t, os.WriteFile(file, actual, 0o600))
	oasdiff := exec.CommandContext(t.Context(), "go", "run", "github.com/oasdiff/oasdiff@v1.39.0",
		"breaking", "--fail-on", "WARN", promised, file)
	output, err := oasdiff.CombinedOutput()
	return string(output), err
}

func TestPraxisdBreaksNoClientOfItsRelease(t *testing.T) {
	const released = "testdata/praxisd-5f683fd.json"
	document, err := exec.CommandContext(t.Context(), rig.Build(t, "cmd/praxisd"), "openapi").Output()
	require.NoError(t, err)
	report, err := breakingChanges(t, released, document)
	assert.NoError(t, err, report)
}

func greetingsDocument[In, Out any](t *testing.T) []byte {
	t.Helper()
	show := func(*stage.Context, *In) (out Out, _ error) { return out, nil }
	document, err := app.New(app.Config{}).Mount(resource.New("greetings", "/greetings", resource.GET("show", "/{name}", show))).OpenAPI()
	require.NoError(t, err)
	document, err = app.YAML(document)
	require.NoError(t, err)
	return document
}

func TestAnAppIsHeldToAContractThatCameFirst(t *testing.T) {
	const promised = "testdata/greetings.yaml"
	type (
		name struct {
			Name string `path:"name" jsonschema:"maxLength=20"`
		}
		shorterName struct {
			Name string `path:"name" jsonschema:"maxLength=10"`
		}
		greeting struct {
			Text     string `json:"text"`
			Language string `json:"language"` // more than was promised
		}
		renamed struct {
			Words string `json:"words"`
		}
	)
	report, err := breakingChanges(t, promised, greetingsDocument[name, greeting](t))
	assert.NoError(t, err, report)

	report, err = breakingChanges(t, promised, greetingsDocument[shorterName, renamed](t))
	assert.Error(t, err)
	assert.Contains(t, report, "request-parameter-max-length-decreased")
	assert.Contains(t, report, "response-required-property-removed")
}
