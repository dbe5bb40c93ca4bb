package docs_test

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// linked returns the import paths of all that the packages link.
func linked(t *testing.T, packages ...string) []string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list", "-deps"}, packages...)...)
	cmd.Dir = ".."
	paths, err := cmd.Output()
	require.NoError(t, err)
	return strings.Fields(string(paths))
}

func TestEachPublicPackageImportsOnlyThoseAboveIt(t *testing.T) {
	order := strings.Fields("response stage auth callbacks pipeline resource app plugins list cli apptest")
	for i, name := range order {
		for _, path := range linked(t, "./"+name+"/...") {
			if own, ok := strings.CutPrefix(path, "github.com/praxis-go/praxis/"); ok {
				top, _, _ := strings.Cut(own, "/")
				assert.NotContains(t, order[i+1:], top, name)
			}
		}
	}
}

func TestAProgramThatStopsAtAppLinksNoOptionalLibrary(t *testing.T) {
	optional := regexp.MustCompile(`database/sql|sqlite|pgx|redis|jwt|opentelemetry|swag|urfave`).MatchString
	assert.False(t, slices.ContainsFunc(linked(t, "./app"), optional))
	assert.True(t, slices.ContainsFunc(linked(t, "./cli"), optional))
}
