package compress_test

import (
	"bufio"
	"compress/gzip"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httptrace"
	"net/textproto"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/plugins/compress"
)

// behind serves fn with the plugin's writer alone between it and net/http.
func behind(t *testing.T, httpVersion int, fn http.HandlerFunc) site {
	t.Helper()
	s := serveOver(t, bareApp().Install(compress.New(compress.Config{})).Wrap(func(http.Handler) http.Handler { return fn }), httpVersion)
	s.Client().Timeout = patience
	return s
}

// post sends a body that the test writes.
func (s site) post() (*http.Response, io.WriteCloser) {
	body, upload := io.Pipe()
	s.t.Cleanup(func() { _ = upload.Close() })
	r, err := http.NewRequestWithContext(s.t.Context(), http.MethodPost, s.URL, body)
	require.NoError(s.t, err)
	r.Header.Set("Accept-Encoding", "gzip")
	res, err := s.Client().Do(r)
	require.NoError(s.t, err)
	return res, upload
}

func TestInformationalRepliesPassAtOnce(t *testing.T) {
	overBothVersions(t, func(t *testing.T, httpVersion int) {
		hints := make(chan textproto.MIMEHeader)
		s := behind(t, httpVersion, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "text/plain")
			w.Header().Set("Link", "</a.css>; rel=preload")
			w.WriteHeader(http.StatusEarlyHints)
			select {
			case header := <-hints:
				assert.Equal(t, "</a.css>; rel=preload", header.Get("Link"))
				assert.Empty(t, header.Get("Content-Encoding"))
			case <-r.Context().Done():
			}
			w.WriteHeader(http.StatusCreated)
			_, _ = io.WriteString(w, text(5000))
		})
		ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{
			Got1xxResponse: func(_ int, header textproto.MIMEHeader) error { hints <- header; return nil },
		})
		r, err := http.NewRequestWithContext(ctx, http.MethodGet, s.URL, nil)
		require.NoError(t, err)
		r.Header.Set("Accept-Encoding", "gzip")
		res, err := s.Client().Do(r)
		require.NoError(t, err)
		defer res.Body.Close()
		assert.Equal(t, http.StatusCreated, res.StatusCode)
		body, err := gzip.NewReader(res.Body)
		require.NoError(t, err)
		expect(t, body, text(5000))
	})
}

func TestFullDuplexAndFlushesPass(t *testing.T) {
	overBothVersions(t, func(t *testing.T, httpVersion int) {
		res, upload := behind(t, httpVersion, func(w http.ResponseWriter, r *http.Request) {
			controller := http.NewResponseController(w)
			assert.NoError(t, controller.EnableFullDuplex())
			w.Header().Set("Content-Type", "text/plain")
			assert.NoError(t, controller.Flush())
			for lines := bufio.NewScanner(r.Body); lines.Scan(); {
				_, _ = w.Write(lines.Bytes())
				assert.NoError(t, controller.Flush())
			}
		}).post()
		defer res.Body.Close()
		body, err := gzip.NewReader(res.Body)
		require.NoError(t, err)
		for _, line := range []string{"one", text(5000), "three"} {
			_, err := io.WriteString(upload, line+"\n")
			require.NoError(t, err)
			expect(t, body, line)
		}
		require.NoError(t, upload.Close())
		rest, err := io.ReadAll(body)
		require.NoError(t, err)
		assert.Empty(t, rest)
	})
}

func TestDeadlinesPass(t *testing.T) {
	overBothVersions(t, func(t *testing.T, httpVersion int) {
		readErr, writeErr, begun := make(chan error, 1), make(chan error, 1), make(chan struct{})
		res, _ := behind(t, httpVersion, func(w http.ResponseWriter, r *http.Request) {
			controller := http.NewResponseController(w)
			assert.NoError(t, controller.EnableFullDuplex())
			w.Header().Set("Content-Type", "text/plain")
			err := controller.Flush()
			assert.NoError(t, err)
			select {
			case <-begun:
			case <-r.Context().Done():
			}
			assert.NoError(t, controller.SetReadDeadline(time.Now().Add(time.Millisecond)))
			_, stalled := r.Body.Read(make([]byte, 1))
			readErr <- stalled
			assert.NoError(t, controller.SetWriteDeadline(time.Now().Add(time.Millisecond)))
			for start := time.Now(); err == nil && time.Since(start) < patience/2; err = controller.Flush() {
				_, _ = io.WriteString(w, "more")
			}
			writeErr <- err
		}).post()
		defer res.Body.Close()
		close(begun)
		require.ErrorIs(t, <-readErr, os.ErrDeadlineExceeded)
		assert.Error(t, <-writeErr)
	})
}

func TestHijackPasses(t *testing.T) {
	s := behind(t, 1, func(w http.ResponseWriter, _ *http.Request) {
		if conn, _, err := http.NewResponseController(w).Hijack(); assert.NoError(t, err) {
			_, _ = io.WriteString(conn, "raw")
			_ = conn.Close()
		}
	})
	conn, err := net.Dial("tcp", s.Listener.Addr().String())
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.WriteString(conn, "GET / HTTP/1.1\r\nHost: x\r\nAccept-Encoding: gzip\r\n\r\n")
	require.NoError(t, err)
	got, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Equal(t, "raw", string(got))
}

func TestWhatTheOuterWriterLacksIsReported(t *testing.T) {
	handler, err := newApp().Wrap(func(http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			controller := http.NewResponseController(w)
			_, _, err := controller.Hijack()
			for _, err := range []error{
				err, controller.Flush(), controller.EnableFullDuplex(), controller.SetReadDeadline(time.Time{}), controller.SetWriteDeadline(time.Time{}),
			} {
				assert.ErrorIs(t, err, http.ErrNotSupported)
			}
		})
	}).Build()
	require.NoError(t, err)
	w := httptest.NewRecorder()
	handler.ServeHTTP(struct{ http.ResponseWriter }{w}, httptest.NewRequest(http.MethodGet, "/", nil))
	assert.Equal(t, http.StatusOK, w.Code)
	assert.Equal(t, "Accept-Encoding", w.Header().Get("Vary"))
}
