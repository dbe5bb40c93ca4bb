package testkit

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// AllocatedBy returns the bytes that the process allocates while work runs, garbage included.
func AllocatedBy(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc) //nolint:gosec // far less than an int holds
}

// Linked returns the import paths of all that the packages of a pattern link.
func Linked(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := exec.CommandContext(t.Context(), "go", "list", "-deps", pattern).Output() //nolint:gosec // a test's own pattern
	require.NoError(t, err)
	return strings.Fields(string(paths))
}
