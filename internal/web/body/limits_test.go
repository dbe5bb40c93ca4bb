package body_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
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

func TestABodyHasALimitHoweverItComes(t *testing.T) {
	e := testkit.Serve[testkit.Body[string]](t)
	sized := func(n int) string { return `"` + strings.Repeat("a", n-2) + `"` }
	const tooLarge = "413 the body is larger than the limit of 4 MiB"
	assert.Equal(t, 204, e.Do(testkit.Chunked(testkit.Post("/", sized(4<<20)))).Status)
	assert.Equal(t, 413, e.Do(testkit.Chunked(testkit.Post("/", sized(4<<20+1)))).Status)
	assert.Equal(t, tooLarge, e.Refusal(testkit.Gzipped(sized(4<<20+1)), "Content-Encoding: gzip"))

	r := testkit.Post("/", "")
	r.Body, r.ContentLength = io.NopCloser(iotest.ErrReader(errors.New("it was read"))), 1<<40
	assert.Equal(t, 413, e.Do(r).Status, "unread where the length shows it")
}

func TestAnActionsLimitsLieOverTheApps(t *testing.T) {
	a := testkit.Declare[testkit.Body[any]](resource.Limit(resource.Limits{Body: 20})).With(resource.Limit(resource.Limits{Body: 5, Depth: 2}))
	e := testkit.Endpoint[testkit.Body[any]]{T: t, Client: apptest.New(t, a)}
	e.Bound("/", "[[1, 2, 3]]")
	e.Refuses(map[string]string{"[[[]]]": "/0/0 depth: is nested more than 2 levels deep"})
	assert.Equal(t, "413 the body is larger than the limit of 20 bytes", e.Refusal(strings.Repeat(" ", 21)))
}

func TestMultipartLimits(t *testing.T) {
	e := testkit.Serve[testkit.Body[testkit.Upload]](t, resource.AllowUnknown(), resource.Limit(resource.Limits{Upload: 1 << 20, Body: 64 << 10}))
	many := append(slices.Repeat([]string{"x="}, 999), "photo@a=1")
	e.Bound("/", testkit.Parts(many...), testkit.AsParts)
	assert.Equal(t, "413 the body has more than the limit of 1000 parts", e.Refusal(testkit.Parts(append(many, "x=")...), testkit.AsParts))
	assert.Equal(t, "413 the text fields are larger than the limit of 64 KiB", e.Refusal(testkit.Parts("title="+strings.Repeat("a", 65<<10)), testkit.AsParts))
	assert.Equal(t, "the body is larger than the limit of 1 MiB", e.Do(testkit.Chunked(testkit.Post("/", testkit.Parts("photo@a="+strings.Repeat("a", 1<<20)), testkit.AsParts))).Problem().Detail)
}

func TestAStreamsErrorCarriesItsStatus(t *testing.T) {
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *testkit.Body[io.Reader]) (int64, error) {
		return io.Copy(io.Discard, in.Payload)
	}).With(resource.Limit(resource.Limits{Upload: 10})))
	assert.Equal(t, 413, apptest.New(t, a).Do(testkit.Chunked(testkit.Post("/", "more than ten bytes"))).Status)
}

func TestAStalledBodyGetsA408AndIsClosed(t *testing.T) {
	conn := testkit.Listen(t, testkit.Declare[testkit.Body[testkit.Note]](resource.Limit(resource.Limits{Stall: 50 * time.Millisecond})))
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n{")
	reply, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Regexp(t, `(?s)^HTTP/1.1 408 .*the body stalled for 50ms`, string(reply))
}

func TestAStalledBodyThatNobodyReadsHoldsNoConnection(t *testing.T) {
	conn := testkit.Listen(t, testkit.Declare[struct{}]().With(resource.Limit(resource.Limits{Stall: 50 * time.Millisecond})))
	fmt.Fprint(conn, "POST /missing HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n{")
	reply, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Contains(t, string(reply), "404 Not Found")
}

func TestTheStallLimitDoesNotBoundTheAction(t *testing.T) {
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(c *stage.Context, _ *testkit.Body[int]) (struct{}, error) {
		time.Sleep(600 * time.Millisecond)
		return struct{}{}, c.Context().Err()
	}).With(resource.Limit(resource.Limits{Stall: 300 * time.Millisecond})))
	conn := testkit.Listen(t, a)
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
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *testkit.Body[testkit.Upload]) (bool, error) {
		switch in.Payload.Title {
		case "panic":
			panic("boom")
		case "abort":
			panic(http.ErrAbortHandler)
		}
		return testkit.Content(t, in.Payload.Photo) == large && testkit.Content(t, *in.Payload.Cover) == "small", nil
	}).With(resource.Limit(resource.Limits{UploadMemory: 1000})))
	a.Use(callbacks.Finally(stage.LoadRequest, func(*stage.Context) { during = onDisk() }),
		callbacks.Before(stage.Request, func(c *stage.Context) *response.Response { c.SetContext(context.Background()); return nil }))
	client := apptest.New(t, a)
	for _, last := range []string{"title=ok", "title=panic", "title=abort", "refused=1"} {
		reply := client.Do(testkit.Post("/", testkit.Parts("photo@a="+large, "cover@b=small", last), testkit.AsParts))
		assert.Equal(t, last == "title=ok", string(reply.Body) == "true")
		assert.Equal(t, []int{1, 0}, []int{during, onDisk()}, last)
	}

	conn := testkit.Listen(t, a)
	fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: a\r\n%s\r\nContent-Length: 9999999\r\n\r\n%s", testkit.AsParts, testkit.Parts("photo@a=" + large)[:150_000])
	require.Eventually(t, func() bool { return onDisk() == 1 }, time.Minute, time.Millisecond)
	conn.Close()
	assert.Eventually(t, func() bool { return onDisk() == 0 }, time.Minute, time.Millisecond, "after a disconnect")
}

func TestTheHeadersOfPartsCountAsText(t *testing.T) {
	e := testkit.Serve[testkit.Body[struct{ File resource.File }]](t, resource.Limit(resource.Limits{Body: 1000}))
	form := strings.Replace(testkit.Parts("File@a.txt=x"), "Content-Disposition", "Content-Type: text/"+strings.Repeat("x", 1000)+"\r\nContent-Disposition", 1)
	assert.Contains(t, e.Refusal(form, testkit.AsParts), "413 the text fields are larger")
}

func TestAPartialPUTIsRefusedUnlessTheActionReadsItsRange(t *testing.T) {
	type part struct {
		Range   string `header:"content-range"`
		Payload []byte
	}
	a, _ := testkit.App(app.Config{},
		resource.PUT("whole", "/whole", func(*stage.Context, *testkit.Body[[]byte]) (int, error) { return 0, nil }),
		resource.PUT("part", "/part", func(*stage.Context, *part) (int, error) { return 0, nil }),
	)
	client := apptest.New(t, a)
	assert.Contains(t, client.Do(testkit.Request("PUT", "/whole", "ab", "Content-Range: bytes 0-1/9")).Problem().Detail, "send the whole body")
	assert.Equal(t, 200, client.Do(testkit.Request("PUT", "/whole", "ab")).Status)
	assert.Equal(t, 200, client.Do(testkit.Request("PUT", "/part", "ab", "Content-Range: bytes 0-1/9")).Status)
}

func TestAMultipartBodyThatIsCutAnywhereIsRefused(t *testing.T) {
	type form struct {
		Title string         `json:"title,omitempty"`
		Photo *resource.File `json:"photo"`
	}
	e := testkit.Serve[testkit.Body[form]](t)
	for _, whole := range []string{testkit.Parts("title=x", "photo@a=1"), strings.ReplaceAll(testkit.Parts("title=x", "photo@a=1"), "\r\n", "\n")} {
		closed := len(strings.TrimSpace(whole))
		for end := 1; end < closed; end++ {
			assert.Equal(t, 400, e.Do(testkit.Post("/", whole[:end], testkit.AsParts)).Status, "%q", whole[:end])
		}
		for _, sent := range []string{whole[:closed], whole, whole + "an epilogue"} {
			assert.NotNil(t, e.Bound("/", sent, testkit.AsParts).Payload.Photo)
		}
	}
}

func TestWhatSurroundsThePartsCountsAsText(t *testing.T) {
	e := testkit.Serve[testkit.Body[testkit.Upload]](t, resource.Limit(resource.Limits{Body: 1000, Parts: 10}))
	padding, parts := strings.Repeat("x\r\n", 100_000), testkit.Parts("photo@a="+strings.Repeat("a", 300_000))
	e.Bound("/", testkit.Gzipped(parts), testkit.AsParts, "Content-Encoding: gzip")
	for _, sent := range []string{padding + parts, parts + padding} {
		assert.Contains(t, e.Refusal(testkit.Gzipped(sent), testkit.AsParts, "Content-Encoding: gzip"), "413 the text fields are larger")
	}
}
