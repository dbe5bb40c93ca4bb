package bind_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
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

func chunked(r *http.Request) *http.Request { r.ContentLength = -1; return r }

func TestABodyHasALimitHoweverItComes(t *testing.T) {
	e := serve[body[string]](t)
	sized := func(n int) string { return `"` + strings.Repeat("a", n-2) + `"` }
	const tooLarge = "413 the body is larger than the limit of 4 MiB"
	assert.Equal(t, 204, e.Do(chunked(post("/", sized(4<<20)))).Status)
	assert.Equal(t, 413, e.Do(chunked(post("/", sized(4<<20+1)))).Status)
	assert.Equal(t, tooLarge, e.problem(gzipped(sized(4<<20+1)), "Content-Encoding: gzip"))

	r := post("/", "")
	r.Body, r.ContentLength = io.NopCloser(iotest.ErrReader(errors.New("it was read"))), 1<<40
	assert.Equal(t, 413, e.Do(r).Status, "unread where the length shows it")
}

func TestAnActionsLimitsLieOverTheApps(t *testing.T) {
	a := declare[body[any]](resource.Limit(resource.Limits{Body: 20})).With(resource.Limit(resource.Limits{Body: 5, Depth: 2}))
	e := endpoint[body[any]]{t, apptest.New(t, a)}
	e.bound("/", "[[1, 2, 3]]")
	e.refuses(map[string]string{"[[[]]]": "/0/0 depth: is nested more than 2 levels deep"})
	assert.Equal(t, "413 the body is larger than the limit of 20 bytes", e.problem(strings.Repeat(" ", 21)))
}

func TestNestingHasALimitEverywhere(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("[", n) + strings.Repeat("]", n) }
	e := serve[body[everything]](t, resource.AllowUnknown(), anyEncoding)
	for _, name := range []string{"any", "raw", "unknown"} {
		e.bound("/", `{"`+name+`":`+nested(99)+`}`)
		for _, depth := range []int{100, 1_000_000} {
			assert.Contains(t, e.faults("/", `{"`+name+`":`+nested(depth)+`}`)[0], "is nested more than 100 levels deep", name)
		}
	}
	assert.Contains(t, e.faults("/", "any"+strings.Repeat("[a]", 100_000)+"=1", asForm)[0], "is nested more than 100 levels deep")
}

func TestMultipartLimits(t *testing.T) {
	e := serve[body[upload]](t, resource.AllowUnknown(), resource.Limit(resource.Limits{Upload: 1 << 20, Body: 64 << 10}))
	many := append(slices.Repeat([]string{"x="}, 999), "photo@a=1")
	e.bound("/", parts(many...), asParts)
	assert.Equal(t, "413 the body has more than the limit of 1000 parts", e.problem(parts(append(many, "x=")...), asParts))
	assert.Equal(t, "413 the text fields are larger than the limit of 64 KiB", e.problem(parts("title="+strings.Repeat("a", 65<<10)), asParts))
	assert.Equal(t, "the body is larger than the limit of 1 MiB", e.Do(chunked(post("/", parts("photo@a="+strings.Repeat("a", 1<<20)), asParts))).Problem().Detail)
}

func TestAStreamsErrorCarriesItsStatus(t *testing.T) {
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *body[io.Reader]) (int64, error) {
		return io.Copy(io.Discard, in.Payload)
	}).With(resource.Limit(resource.Limits{Upload: 10})))
	assert.Equal(t, 413, apptest.New(t, a).Do(chunked(post("/", "more than ten bytes"))).Status)
}

func listen(t *testing.T, a *app.App) net.Conn {
	t.Helper()
	handler, err := a.Build()
	require.NoError(t, err)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	return conn
}

func TestAStalledBodyGetsA408AndIsClosed(t *testing.T) {
	conn := listen(t, declare[body[note]](resource.Limit(resource.Limits{Stall: 50 * time.Millisecond})))
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n{")
	reply, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Regexp(t, `(?s)^HTTP/1.1 408 .*the body stalled for 50ms`, string(reply))
}

func TestAStalledBodyThatNobodyReadsHoldsNoConnection(t *testing.T) {
	conn := listen(t, declare[struct{}]().With(resource.Limit(resource.Limits{Stall: 50 * time.Millisecond})))
	fmt.Fprint(conn, "POST /missing HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n{")
	reply, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Contains(t, string(reply), "404 Not Found")
}

func TestTheStallLimitDoesNotBoundTheAction(t *testing.T) {
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(c *stage.Context, _ *body[int]) (struct{}, error) {
		time.Sleep(600 * time.Millisecond)
		return struct{}{}, c.Context().Err()
	}).With(resource.Limit(resource.Limits{Stall: 300 * time.Millisecond})))
	conn := listen(t, a)
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n4\r\n1\r\n2\r\n0\r\n\r\n")
	status, err := bufio.NewReader(conn).ReadString('\n')
	require.NoError(t, err)
	assert.Contains(t, status, "204")
}

func TestALargeFileIsOnDiskOnlyWhileTheRequestRuns(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	onDisk := func() int { entries, _ := os.ReadDir(dir); return len(entries) }
	large, during := strings.Repeat("0123456789", 20_000), 0
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *body[upload]) (bool, error) {
		switch in.Payload.Title {
		case "panic":
			panic("boom")
		case "abort":
			panic(http.ErrAbortHandler)
		}
		return content(t, in.Payload.Photo) == large && content(t, *in.Payload.Cover) == "small", nil
	}).With(resource.Limit(resource.Limits{UploadMemory: 1000})))
	a.Use(callbacks.Finally(stage.LoadRequest, func(*stage.Context) { during = onDisk() }),
		callbacks.Before(stage.Request, func(c *stage.Context) *response.Response { c.SetContext(context.Background()); return nil }))
	client := apptest.New(t, a)
	for _, last := range []string{"title=ok", "title=panic", "title=abort", "refused=1"} {
		reply := client.Do(post("/", parts("photo@a="+large, "cover@b=small", last), asParts))
		assert.Equal(t, last == "title=ok", string(reply.Body) == "true")
		assert.Equal(t, []int{1, 0}, []int{during, onDisk()}, last)
	}

	conn := listen(t, a)
	fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: a\r\n%s\r\nContent-Length: 9999999\r\n\r\n%s", asParts, parts("photo@a=" + large)[:150_000])
	require.Eventually(t, func() bool { return onDisk() == 1 }, time.Minute, time.Millisecond)
	conn.Close()
	assert.Eventually(t, func() bool { return onDisk() == 0 }, time.Minute, time.Millisecond, "after a disconnect")
}

func TestItemsPastMaxItemsAreCheckedButNotKept(t *testing.T) {
	type few struct {
		Payload []int `jsonschema:"maxItems=10"`
	}
	reply := serve[few](t).Do(post("/", "["+strings.Repeat("1,", 9999)+"true]"))
	in, _ := stage.Input[*few](reply.Context)
	assert.Less(t, cap(in.Payload), 100)
	assert.Equal(t, []response.FieldError{
		{In: "payload", At: "/9999", Rule: "type", Detail: "must be an integer, not true"},
		{In: "payload", Rule: "maxItems", Detail: "must have at most 10 items, not 10000"},
	}, reply.Problem().Errors)
}

func TestTheHeadersOfPartsCountAsText(t *testing.T) {
	e := serve[body[struct{ File resource.File }]](t, resource.Limit(resource.Limits{Body: 1000}))
	form := strings.Replace(parts("File@a.txt=x"), "Content-Disposition", "Content-Type: text/"+strings.Repeat("x", 1000)+"\r\nContent-Disposition", 1)
	assert.Contains(t, e.problem(form, asParts), "413 the text fields are larger")
}

func TestAPartialPUTIsRefusedUnlessTheActionReadsItsRange(t *testing.T) {
	type part struct {
		Range   string `header:"content-range"`
		Payload []byte
	}
	a, _ := testkit.App(app.Config{},
		resource.PUT("whole", "/whole", func(*stage.Context, *body[[]byte]) (int, error) { return 0, nil }),
		resource.PUT("part", "/part", func(*stage.Context, *part) (int, error) { return 0, nil }),
	)
	client := apptest.New(t, a)
	assert.Contains(t, client.Do(testkit.Request("PUT", "/whole", "ab", "Content-Range: bytes 0-1/9")).Problem().Detail, "send the whole body")
	assert.Equal(t, 200, client.Do(testkit.Request("PUT", "/whole", "ab")).Status)
	assert.Equal(t, 200, client.Do(testkit.Request("PUT", "/part", "ab", "Content-Range: bytes 0-1/9")).Status)
}
