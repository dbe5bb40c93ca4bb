package testkit

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
)

// Loopback listens on a free port.
var Loopback = app.Config{Addr: "127.0.0.1:0"}

// Server is a running app.
type Server struct {
	URL    string
	Client *http.Client
	Stop   func() error
}

// Run runs a until the test ends.
func Run(t *testing.T, a *app.App) Server {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- a.Run(ctx) }()
	s := Server{Client: &http.Client{Transport: new(http.Transport)}, Stop: sync.OnceValue(func() error { cancel(); return <-ended })}
	t.Cleanup(func() {
		s.Client.CloseIdleConnections()
		_ = s.Stop() // a test that cares has checked it
	})
	addr, err := a.Addr(t.Context())
	require.NoError(t, err)
	s.URL = "http://" + addr.String()
	return s
}

// Get returns the body of a GET.
func (s Server) Get(path string) (string, error) {
	reply, err := s.Client.Get(s.URL + path)
	if err != nil {
		return "", err
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	return string(body), err
}

// Listen serves a on loopback, and returns a connection to it.
func Listen(t *testing.T, a *app.App) net.Conn {
	t.Helper()
	handler, err := a.Build()
	require.NoError(t, err)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	return conn
}
