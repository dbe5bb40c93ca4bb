package compress_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/compress"
	"github.com/praxis-go/praxis/plugins/static"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func text(size int) string { return strings.Repeat("0123456789", size/10+1)[:size] }

func bareApp() *app.App { return app.New(app.Config{Logger: slog.New(slog.DiscardHandler)}) }

func newApp() *app.App { return bareApp().Install(compress.New(compress.Config{})) }

func answering(fn stage.Func) *resource.Resource {
	return resource.New("root", "/", resource.GET("show", "", func(c *stage.Context, _ *struct{}) (*response.Response, error) {
		return fn(c), nil
	}))
}

func always(r *response.Response) *resource.Resource {
	return answering(func(*stage.Context) *response.Response { return r })
}

func handledBy(fn http.HandlerFunc) *resource.Resource { return always(response.Handler(fn)) }

// site is an app behind a real connection, whose client leaves bodies as they arrive.
type site struct {
	*httptest.Server
	t *testing.T
}

func serve(t *testing.T, a *app.App) site { return serveOver(t, a, 1) }

func serveOver(t *testing.T, a *app.App, httpVersion int) site {
	t.Helper()
	handler, err := a.Build()
	require.NoError(t, err)
	server := httptest.NewUnstartedServer(handler)
	if server.EnableHTTP2 = httpVersion == 2; server.EnableHTTP2 {
		server.StartTLS()
	} else {
		server.Start()
	}
	t.Cleanup(server.Close)
	server.Client().Transport.(*http.Transport).DisableCompression = true
	return site{server, t}
}

func (s site) open(method, target string, headers ...string) (*http.Response, error) {
	r := httptest.NewRequestWithContext(s.t.Context(), method, s.URL+target, nil)
	r.RequestURI = ""
	r.Header.Set("Accept-Encoding", "gzip")
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	return s.Client().Do(r)
}

type reply struct {
	status          int
	header, trailer http.Header
	zipped          bool
	wire            int    // bytes of the body as sent
	body            string // after decompression
}

func (s site) try(method, target string, headers ...string) (reply, error) {
	res, err := s.open(method, target, headers...)
	if err != nil {
		return reply{}, err
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	got := reply{res.StatusCode, res.Header, res.Trailer, res.Header.Get("Content-Encoding") == "gzip", len(body), string(body)}
	if err != nil || !got.zipped {
		return got, err
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(body))
	if err == nil {
		body, err = io.ReadAll(unzipped)
	}
	got.body = string(body)
	return got, err
}

func (s site) get(target string, headers ...string) reply {
	s.t.Helper()
	got, err := s.try(http.MethodGet, target, headers...)
	require.NoError(s.t, err)
	return got
}

func TestOnlyBodiesAboveTheThresholdAreCompressed(t *testing.T) {
	for _, size := range []int{0, 1, 1400, 1401, 2048, 300_000} {
		body := text(size)
		for name, source := range map[string]*resource.Resource{
			"at once":  always(response.Text(http.StatusOK, body)),
			"declared": always(response.Download("a.html", io.NewSectionReader(strings.NewReader(body), 0, int64(size)))),
			"in pieces": handledBy(func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Type", "text/plain")
				_, _ = io.CopyBuffer(w, io.LimitReader(strings.NewReader(body), int64(size)), make([]byte, 7))
			}),
		} {
			got := serve(t, newApp().Mount(source)).get("/")
			assert.Equal(t, body, got.body, name, size)
			assert.Equal(t, size > 1400, got.zipped, name, size)
			assert.Equal(t, size > 1400, got.wire < size, name, size)
			assert.Equal(t, []string{"Accept-Encoding"}, got.header.Values("Vary"), name, size)
		}
	}
}

func TestTheThresholdCanBeSet(t *testing.T) {
	a := bareApp().Install(compress.New(compress.Config{Threshold: 10}))
	got := serve(t, a).get("/missing")
	assert.Equal(t, http.StatusNotFound, got.status)
	assert.True(t, got.zipped)
	assert.ErrorContains(t, compress.New(compress.Config{Threshold: -1}).Install(bareApp()), "Threshold is -1")
}

func TestAcceptEncodingDecides(t *testing.T) {
	s := serve(t, newApp().Mount(always(response.Text(http.StatusOK, text(5000)))))
	for accept, want := range map[string]bool{
		"gzip": true, "GZip": true, "zstd, br, gzip;q=0.1": true, "gzip ; Q=1.0": true, "*": true, "*;q=0, gzip": true,
		"": false, "identity": false, "zstd, br": false, "gzip;q=0": false, "*, gzip;q=0.0": false, "*;q=0": false, "gzip;q=x": false, "notgzip": false,
		"identity;q=1, gzip;q=0.1": false, "gzip;q=0.9, Identity": false, "gzip;q=0.5, *": false, "identity, *;q=0.5": false, "gzip;q=NaN": false,
		"identity, gzip": true, "identity;q=0.1, gzip;q=0.2": true, "identity;q=0.5, *": true, "gzip;q=0.5, identity;q=0, *": true, "*;q=0.5": true,
	} {
		got := s.get("/", "Accept-Encoding", accept)
		assert.Equal(t, want, got.zipped, accept)
		assert.Equal(t, text(5000), got.body, accept)
		assert.Equal(t, "Accept-Encoding", got.header.Get("Vary"), accept)
	}
}

func TestTheReplysHeadersDecide(t *testing.T) {
	for header, want := range map[string]bool{
		"Content-Type: application/problem+json": true, "Content-Type: Text/HTML; charset=utf-8": true, "Content-Type: image/svg+xml": true,
		"Content-Type: image/png": false, "Content-Type: application/zip": false, "Content-Type: application/octet-stream": false,
		"Content-Encoding: br": false, "Cache-Control: private, no-transform": false, "Content-Digest: sha-256=:AA==:": false,
	} {
		name, value, _ := strings.Cut(header, ": ")
		got := serve(t, newApp().Mount(always(response.Text(http.StatusOK, text(5000)).WithHeader(name, value)))).get("/")
		assert.Equal(t, want, got.zipped, header)
		assert.Equal(t, value, got.header.Get(name))
		assert.Equal(t, text(5000), got.body)
	}
}

func TestVaryIsAddedOnce(t *testing.T) {
	for own, want := range map[string][]string{"Origin": {"Origin", "Accept-Encoding"}, "Origin, accept-encoding": {"Origin, accept-encoding"}} {
		s := serve(t, newApp().Mount(handledBy(func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Vary", own) })))
		assert.Equal(t, want, s.get("/").header.Values("Vary"))
	}
}

func TestSkipLeavesNoTrace(t *testing.T) {
	for _, httpVersion := range []int{1, 2} {
		for _, a := range []*app.App{newApp(), bareApp(), newApp().Install(compress.New(compress.Config{}))} {
			s := serveOver(t, a.Mount(answering(func(c *stage.Context) *response.Response {
				compress.Skip(c)
				return response.Text(http.StatusOK, text(5000))
			})), httpVersion)
			for _, accept := range []string{"gzip", "identity"} {
				got := s.get("/", "Accept-Encoding", accept)
				assert.Equal(t, 5000, got.wire)
				for name := range got.header {
					assert.Contains(t, []string{"Content-Length", "Content-Type", "Date", "Vary"}, name)
				}
			}
		}
	}
}

func TestBodilessStatusesStayEmpty(t *testing.T) {
	for _, status := range []int{http.StatusNoContent, http.StatusResetContent, http.StatusNotModified} {
		got := serve(t, newApp().Mount(handledBy(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/plain")
			w.WriteHeader(status)
			w.(http.Flusher).Flush()
		}))).get("/")
		assert.Equal(t, status, got.status)
		assert.False(t, got.zipped)
		assert.Zero(t, got.wire)
	}
}

func serveFile(t *testing.T) site {
	return serve(t, newApp().Install(static.New(static.Config{Path: "/", FS: fstest.MapFS{"a.css": {Data: []byte(text(9000))}}})))
}

func TestRangesAreOfThePlainBody(t *testing.T) {
	s := serveFile(t)
	part := s.get("/a.css", "Range", "bytes=3-5002")
	assert.Equal(t, http.StatusPartialContent, part.status)
	assert.Equal(t, text(9000)[3:5003], part.body)
	assert.False(t, part.zipped)
	assert.False(t, s.get("/a.css", "Range", "bytes=0-2000,4000-6000").zipped)
	assert.Empty(t, s.get("/a.css").header.Get("Accept-Ranges"))
}

func TestHEADHasTheHeadersOfGET(t *testing.T) {
	value := serve(t, newApp().Mount(always(response.New(http.StatusOK, text(1800)))))
	for target, s := range map[string]site{"/a.css": serveFile(t), "/": value} {
		head, err := s.open(http.MethodHead, target)
		require.NoError(t, err)
		require.NoError(t, head.Body.Close())
		assert.Equal(t, "gzip", head.Header.Get("Content-Encoding"))
		assert.Equal(t, s.get(target).header.Get("ETag"), head.Header.Get("ETag"))
		assert.Empty(t, head.Header.Get("Content-Length")+head.Header.Get("Accept-Ranges"))
	}
}

func TestEachEncodingHasItsOwnETag(t *testing.T) {
	s := serveFile(t)
	plain, zipped := s.get("/a.css", "Accept-Encoding", "identity").header.Get("ETag"), s.get("/a.css").header.Get("ETag")
	require.Equal(t, strings.TrimSuffix(plain, `"`)+`+gzip"`, zipped)

	for _, etag := range []string{plain, zipped} {
		got := s.get("/a.css", "If-None-Match", `"other", `+etag)
		assert.Equal(t, http.StatusNotModified, got.status)
		assert.Equal(t, etag, got.header.Get("ETag"))
		assert.Equal(t, "Accept-Encoding", got.header.Get("Vary"))
		assert.Equal(t, http.StatusOK, s.get("/a.css", "If-Match", etag).status)
	}
	assert.Equal(t, http.StatusPreconditionFailed, s.get("/a.css", "If-Match", `"old+gzip"`).status)
	assert.Equal(t, http.StatusOK, s.get("/a.css", "If-None-Match", zipped, "Accept-Encoding", "identity").status)
	assert.Equal(t, http.StatusOK, s.get("/a.css", "Range", "bytes=10-", "If-Range", zipped).status)
	assert.Equal(t, http.StatusPartialContent, s.get("/a.css", "Range", "bytes=10-", "If-Range", plain).status)
	assert.Equal(t, http.StatusPreconditionFailed, s.get("/a.css", "Range", "bytes=10-", "If-Match", zipped).status)

	weak := serve(t, newApp().Mount(always(response.Text(http.StatusOK, text(5000)).WithHeader("ETag", `W/"1"`)))).get("/")
	assert.True(t, weak.zipped)
	assert.Equal(t, `W/"1"`, weak.header.Get("ETag"))
}

func TestWhatIsSetAfterTheStatusIsATrailerOrNothing(t *testing.T) {
	for _, size := range []int{10, 5000} {
		got := serve(t, newApp().Mount(handledBy(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/plain")
			w.Header().Set("Trailer", "X-Sum")
			w.WriteHeader(http.StatusEarlyHints)
			w.WriteHeader(http.StatusCreated)
			w.Header().Set("X-Late", "1")
			_, _ = io.WriteString(w, text(size))
			w.Header().Set("X-Sum", "7")
		}))).get("/")
		assert.Equal(t, http.StatusCreated, got.status)
		assert.Equal(t, text(size), got.body)
		assert.Equal(t, "7", got.trailer.Get("X-Sum"))
		assert.Empty(t, got.header.Get("X-Sum")+got.header.Get("X-Late"))
	}
}

func TestConcurrentRepliesDoNotMix(t *testing.T) {
	s := serve(t, newApp().Mount(answering(func(c *stage.Context) *response.Response {
		return response.Text(http.StatusOK, strings.Repeat(c.Request().URL.RawQuery, 2000))
	})))
	var clients sync.WaitGroup
	for client := range 8 {
		clients.Go(func() {
			for i := range 10 {
				word := strconv.Itoa(client*100 + i)
				got, err := s.try(http.MethodGet, fmt.Sprint("/?", word))
				assert.NoError(t, err)
				assert.Equal(t, strings.Repeat(word, 2000), got.body)
			}
		})
	}
	clients.Wait()
}
