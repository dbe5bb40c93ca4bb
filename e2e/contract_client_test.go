package e2e_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/e2e/internal/rig"
)

func TestAGeneratedTypeScriptClientCreatesAnOrder(t *testing.T) {
	base := contractPraxisd(t, rig.Build(t, "cmd/praxisd"), "--api-key", contractKey)
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("client")))
	run := func(program string, args ...string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Stderr = dir, t.Output()
		output, err := cmd.Output()
		require.NoError(t, err, "%s", output)
		return string(output)
	}
	generate := func(base string) {
		t.Helper()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "openapi.json"), newContract(t, base).document, 0o600))
		run("npm", "run", "generate")
	}
	run("npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier", "--prefer-offline", "--include=dev")
	generate(base)
	run("npm", "run", "compile")

	assert.JSONEq(t, `{"status": 201, "id": 1, "notes": ["Ring twice", "none"], "customers": ["Corner Shop"], "refusedAt": ["/lines"]}`,
		run("node", filepath.Join("out", "main.js"), base, contractKey))
	newContract(t, base, "X-Tenant", "acme", "X-API-Key", contractKey).keeps(contractCall{target: "/orders/1", want: http.StatusOK})

	// The types of the richer app have to compile too.
	generate(contractServe(t, galleryApp()))
	require.NoError(t, os.Remove(filepath.Join(dir, "main.ts")))
	run("npm", "run", "compile")
}
