package lint_test

import (
	"mime/multipart"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func warnings(t *testing.T, a *app.App, log *testkit.Log) string {
	t.Helper()
	_, err := a.Build()
	require.NoError(t, err)
	return strings.ReplaceAll(log.String(), `\"`, `"`)
}

var token = auth.Bearer("token", func(*stage.Context, string) (*auth.Subject, error) { return nil, nil })

type ported struct {
	SKU    string `json:"sku" minLength:"3"`
	ID     int    `path:"id"`
	Name   string `form:"name"`
	Note   string `json:"note,omitemtpy"` //nolint:staticcheck // the slip under test
	Photo  *multipart.FileHeader
	Shared string `json:"shared" db:"shared" validate:"max=5" jsonschema:""`
}

func (ported) Check() error { return nil }

func TestBuildWarnsOnceOfEachLikelySlip(t *testing.T) {
	type paging struct {
		Limit int `query:"limit" binding:"max=100"`
	}
	type input struct {
		paging
		Payload []ported
	}
	type lowerCase struct{ payload ported } //nolint:unused // the slip under test
	type output struct {
		ETag string `header:"ETag"`
		Body string
	}
	a, log := testkit.App(app.Config{}, testkit.Typed[input, *output]("a"), testkit.Typed[input, output]("b"), testkit.Typed[lowerCase, *struct{}]("c"),
		resource.GET("d", "/:id", testkit.OK))
	got := warnings(t, a.Scheme(token), log)

	wanted := []string{
		"paging.Limit: the binding tag is not enforced",
		"ported.SKU: the minLength tag is not enforced",
		"ported.ID: is inside a value, where its path tag does nothing",
		"ported.Name: the form tag is not read",
		`the json option "omitemtpy" does nothing; did you mean "omitempty"?`,
		"multipart.FileHeader: takes no upload; use resource.File",
		"ported: its Check method is not called",
		"lowerCase.payload: is not exported",
		`output.ETag: is sent as the property "ETag"`,
		`output.Body: is sent as the property "Body"`,
		"return struct{} for a 204",
		`":id" matches only itself`,
		"every action is public",
	}
	for _, want := range wanted {
		assert.Contains(t, got, want)
	}
	assert.Equal(t, len(wanted), strings.Count(got, "level=WARN"), got)
	assert.Contains(t, got, "lint_test.go:")
}

func TestBuildWarnsOfAnAppWithoutActionsAndOfNothingSound(t *testing.T) {
	a, log := testkit.App(app.Config{})
	assert.Contains(t, warnings(t, a, log), "the app has no actions")

	a, log = testkit.App(app.Config{}, testkit.Typed[struct{ Payload []string }, *response.Response]("a"), resource.GET("b", "/jobs:run", testkit.OK))
	assert.Empty(t, warnings(t, a.Scheme(token).With(resource.Secure(auth.Require("token"))), log))
}
