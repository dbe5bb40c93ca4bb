package exchange_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func streaming(reply func(c *stage.Context, payload io.Reader) (*response.Response, error)) *resource.Action {
	return resource.POST("a", "/", func(c *stage.Context, in *streamed) (*response.Response, error) { return reply(c, in.Payload) })
}

func readReply(t *testing.T, from *bufio.Reader) string {
	t.Helper()
	got, err := http.ReadResponse(from, nil)
	require.NoError(t, err)
	defer got.Body.Close()
	body, err := io.ReadAll(got.Body)
	require.NoError(t, err)
	return fmt.Sprint(got.StatusCode, " ", string(body))
}

func TestABodyThatMayBeTooLongToDrainIsToldOfTheClose(t *testing.T) {
	for framing, isClosed := range map[string]bool{
		"Content-Length: 2\r\n\r\nab":              false,
		"Content-Length: 300000\r\n\r\nab":         true,
		"Transfer-Encoding: chunked\r\n\r\n1\r\na": true,
	} {
		a, _ := testkit.App(app.Config{}, streaming(func(*stage.Context, io.Reader) (*response.Response, error) {
			return response.Download("a", strings.NewReader("done")), nil
		}))
		conn := testkit.Listen(t, a)
		fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\n"+framing)
		got, err := http.ReadResponse(bufio.NewReader(conn), nil)
		require.NoError(t, err)
		assert.Equal(t, isClosed, got.Close, framing)
		assert.NoError(t, got.Body.Close())
	}
}

func TestAStreamThatLeavesItsPayloadUnreadSparesTheNextRequest(t *testing.T) {
	a, _ := testkit.App(app.Config{}, streaming(func(_ *stage.Context, payload io.Reader) (*response.Response, error) {
		return response.Stream("text/plain", func(_ context.Context, w io.Writer) error { _, err := io.CopyN(w, payload, 2); return err }), nil
	}))
	conn := testkit.Listen(t, a)
	replies := bufio.NewReader(conn)
	for range 3 {
		fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9000\r\n\r\n"+strings.Repeat("ab", 4500))
		assert.Equal(t, "200 ab", readReply(t, replies))
	}
	const smuggled = "GET /smuggled HTTP/1.1\r\nHost: a\r\n\r\n"
	fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\ncd", 2+len(smuggled))
	assert.Equal(t, "200 cd", readReply(t, replies), "the reply ends though the body does not")
	fmt.Fprint(conn, smuggled)
	rest, _ := io.ReadAll(replies)
	assert.Empty(t, rest, "the rest of a body is never taken for a request")
}

// opaque is a middleware's writer that passes nothing on but the three methods.
type opaque struct{ http.ResponseWriter }

func TestBehindAWriterThatHidesTheConnection(t *testing.T) {
	kinds := payloadKinds()
	a, log := testkit.App(app.Config{}, kinds[4].action)
	w := wire(t, a.Wrap(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(opaque{w}, r) })
	}), 1)
	wholly(t, w, kinds[4], "download", true, "")
	assert.Empty(t, log.String())
	wholly(t, w, kinds[4], "events", true, "")
	assert.Equal(t, 1, strings.Count(log.String(), "a stream cannot be flushed"))
	assert.Contains(t, log.String(), "exchange_test.opaque")
}

func TestAPauseIsBetweenBytesAlsoInsideAChunk(t *testing.T) {
	count := func(_ *stage.Context, payload io.Reader) (*response.Response, error) {
		n, err := io.Copy(io.Discard, payload)
		return response.New(200, n), err
	}
	whole := resource.POST("a", "/", func(_ *stage.Context, in *testkit.Body[[]byte]) (int, error) { return len(in.Payload), nil })
	for _, action := range []*resource.Action{streaming(count), whole} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			a, _ := testkit.App(app.Config{}, action.With(resource.Limit(resource.Limits{Stall: time.Second})))
			conn := testkit.Listen(t, a)
			fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n", 32*64)
			for range 32 { // the whole takes longer than the limit
				time.Sleep(50 * time.Millisecond)
				fmt.Fprint(conn, strings.Repeat("a", 64))
			}
			fmt.Fprint(conn, "\r\n0\r\n\r\n")
			assert.Equal(t, "200 2048", readReply(t, bufio.NewReader(conn)))
		})
	}
}

func TestAStalledBodyIsNotTakenForAHangUp(t *testing.T) {
	a, _ := testkit.App(app.Config{}, streaming(func(c *stage.Context, payload io.Reader) (*response.Response, error) {
		_, _ = io.Copy(io.Discard, payload)
		return nil, c.Context().Err() // as a call that is given the context would
	}).With(resource.Limit(resource.Limits{Stall: 50 * time.Millisecond})))
	conn := testkit.Listen(t, a)
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n{")
	assert.Regexp(t, `^408 .*the body stalled for 50ms`, readReply(t, bufio.NewReader(conn)))
}

func TestAnEmptyStreamGetsOneAnswerHoweverItIsFramed(t *testing.T) {
	a, _ := testkit.App(app.Config{}, streaming(func(_ *stage.Context, payload io.Reader) (*response.Response, error) {
		_, _ = io.Copy(io.Discard, payload)
		return nil, nil
	}))
	conn := testkit.Listen(t, a)
	replies := bufio.NewReader(conn)
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 0\r\n\r\n")
	sized := readReply(t, replies)
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n")
	assert.Equal(t, sized, readReply(t, replies))
	assert.Contains(t, sized, "400 ")
}

func TestAClientThatStopsReadingEventsDoesNotHoldTheShutdown(t *testing.T) {
	var sent atomic.Int64
	config := testkit.Loopback
	config.GracePeriod = time.Minute
	a, _ := testkit.App(config, testkit.Replying("a", testkit.Always(response.Events(func(_ context.Context, s *response.EventStream) (err error) {
		for ; err == nil; sent.Add(1) {
			err = s.Send(response.Event{Data: echoed})
		}
		return err
	}))))
	s := testkit.Run(t, a)
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
	require.NoError(t, err)
	defer conn.Close()
	fmt.Fprint(conn, "GET /a HTTP/1.1\r\nHost: a\r\n\r\n")
	last := int64(0)
	require.Eventually(t, func() bool { earlier := last; last = sent.Load(); return last > 0 && last == earlier }, time.Minute, 100*time.Millisecond)
	assert.NoError(t, s.Stop(), "an error would say that the grace period ended")
}

func TestAProxiedEarlyHintLosesNoHeader(t *testing.T) {
	upstream := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusEarlyHints)
		w.Header().Set("Set-Cookie", "theirs=1")
	}))
	defer upstream.Close()
	target, _ := url.Parse(upstream.URL)
	a, _ := testkit.App(app.Config{}, testkit.Replying("a", func(c *stage.Context) *response.Response {
		c.Header().Set("Set-Cookie", "ours=1")
		return response.Handler(httputil.NewSingleHostReverseProxy(target)).WithHeader("Own", "1")
	}))
	w := wire(t, a, 1)
	got, err := w.client.Get(w.URL + "/a")
	require.NoError(t, err)
	defer got.Body.Close()
	assert.Equal(t, []any{[]string{"ours=1", "theirs=1"}, "1"}, []any{got.Header["Set-Cookie"], got.Header.Get("Own")})
}

func TestAFormThatUserCodeParsesLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	onDisk := func() int { entries, _ := os.ReadDir(dir); return len(entries) }
	parse := func(r *http.Request) {
		require.NoError(t, r.ParseMultipartForm(1))
		require.Equal(t, 1, onDisk())
	}
	a, _ := testkit.App(app.Config{},
		streaming(func(*stage.Context, io.Reader) (*response.Response, error) {
			return response.Handler(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { parse(r) })), nil
		}),
		resource.POST("b", "/b", testkit.OK).Use(callbacks.Before(stage.Request, func(c *stage.Context) *response.Response {
			c.SetContext(t.Context())
			parse(c.Request())
			c.SetContext(t.Context())
			return nil
		})),
		resource.POST("c", "/c", func(*stage.Context, *testkit.Body[upload]) (*response.Response, error) {
			return response.Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				_, err := io.ReadAll(r.Body)
				fmt.Fprint(w, err)
			})), nil
		}),
	)
	client := apptest.New(t, a)
	for _, path := range []string{"/", "/b"} {
		assert.Equal(t, 200, client.Do(testkit.Post(path, testkit.Parts("file@a=content"), testkit.AsParts)).Status)
		assert.Zero(t, onDisk(), path)
	}
	assert.Contains(t, string(client.Do(testkit.Post("/c", testkit.Parts("file@a=1"), testkit.AsParts)).Body), "was read as a multipart payload")
}

func TestADownloadStartsAtItsStartAndServesOnlyAFewRanges(t *testing.T) {
	download := func(*stage.Context, *struct{}) (*response.Response, error) {
		file := strings.NewReader(echoed[:100])
		_, err := file.Seek(40, io.SeekStart)
		return response.Download("a.txt", file), err
	}
	a, _ := testkit.App(app.Config{}, resource.GET("get", "/", download), resource.POST("post", "/", download))
	client := apptest.New(t, a)
	for _, method := range []string{"GET", "POST"} {
		assert.Equal(t, echoed[:100], string(client.Send(method, "/", nil).Body))
	}
	for count, status := range map[int]int{16: 206, 17: 200} {
		assert.Equal(t, status, client.Do(testkit.Request("GET", "/", "", "Range: bytes=0-0"+strings.Repeat(",2-2", count-1))).Status)
	}
}
