package rig

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Nginx runs the configuration that site returns, inside an http block, until the test ends. Site gets the
// address to listen on, and a folder with cert.pem and key.pem, which the client trusts.
func Nginx(t testing.TB, site func(addr, dir string) string) (url string, client *http.Client) {
	t.Helper()
	dir, addr := t.TempDir(), FreeAddr(t)
	lender := httptest.NewTLSServer(nil) // of its certificate for loopback
	t.Cleanup(lender.Close)
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	// It is one process, since a killed master would leave its workers running.
	config := fmt.Sprintf(`daemon off; master_process off; pid nginx.pid; error_log stderr crit; events {}
		http { access_log off; client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
		%s }`, site(addr, dir))
	for name, data := range map[string][]byte{
		"nginx.conf": []byte(config),
		"cert.pem":   pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}),
		"key.pem":    pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}),
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	program, err := exec.LookPath("nginx")
	if err != nil {
		program = "/usr/sbin/nginx" // which Debian keeps off a user's PATH
	}
	Start(t, addr, exec.Command(program, "-p", dir, "-c", "nginx.conf", "-e", "stderr")) //nolint:gosec // this file names it
	client = lender.Client()
	client.Transport.(*http.Transport).MaxIdleConnsPerHost = 64
	return "https://" + addr, client
}
