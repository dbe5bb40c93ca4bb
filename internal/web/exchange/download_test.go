package exchange_test

import (
	"io"
	"os"
	"strings"
	"testing"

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

type closing struct {
	io.ReadSeeker
	closed int
}

func (c *closing) Close() error { c.closed++; return nil }

func TestADownloadHasASafeNameAndIsAlwaysClosed(t *testing.T) {
	var file *closing
	a, _ := testkit.App(app.Config{}, testkit.Replying("a", func(c *stage.Context) *response.Response {
		file = &closing{ReadSeeker: strings.NewReader("0123456789")}
		return response.Download(c.Request().URL.Query().Get("name"), file)
	}))
	a.Use(callbacks.AfterAction(func(c *stage.Context) *response.Response {
		if c.SetResponse(c.Response().WithHeader("Seen", "1")); c.Request().URL.Query().Has("refuse") {
			return response.Problem(403, "")
		}
		return nil
	}))
	client := apptest.New(t, a)
	for name, want := range map[string]string{
		"../a%22%0d%0a.pdf": `attachment; filename="a\".pdf"`, "r%C3%A9sum%C3%A9.pdf": "attachment; filename*=utf-8''r%C3%A9sum%C3%A9.pdf", "": "attachment; filename=download",
	} {
		assert.Equal(t, want, client.Get("/a?name="+name).Header.Get("Content-Disposition"))
	}
	assert.Equal(t, "206|application/pdf|234", summary(client.Do(testkit.Request("GET", "/a?name=a.pdf", "", "Range: bytes=2-4"))))
	assert.Equal(t, 1, file.closed)
	assert.Equal(t, 403, client.Get("/a?refuse").Status)
	assert.Equal(t, 1, file.closed)
}

func TestADownloadFollowsRangesAndConditionsOnGetAlone(t *testing.T) {
	const modified, earlier = "Sun, 01 Mar 2026 10:00:00 GMT", "Sun, 01 Feb 2026 10:00:00 GMT"
	download := func(*stage.Context, *struct{}) (*response.Response, error) {
		return response.Download("a.pdf", strings.NewReader("0123456789")).WithHeader("Last-Modified", modified), nil
	}
	a, _ := testkit.App(app.Config{ValidateResponses: true}, resource.GET("get", "/a", download), resource.POST("post", "/a", download))
	client := apptest.New(t, a)
	for request, want := range map[string]int{
		"GET If-Modified-Since: " + modified: 304, "GET If-Unmodified-Since: " + earlier: 412, "GET Range: items=0-1": 200,
		"HEAD Range: bytes=0-1": 200, "GET Range: bytes=-0": 200, "GET Range: bytes=0-99999999999999999999": 200, "GET Range: bytes=0-0": 206,
		"POST Range: bytes=0-1": 200, `POST If-Match: "v1"`: 200,
	} {
		method, header, _ := strings.Cut(request, " ")
		assert.Equal(t, want, client.Do(testkit.Request(method, "/a", "", header)).Status, request)
	}
	reply := client.Do(testkit.Request("GET", "/a", "", "Range: bytes=50-"))
	assert.Equal(t, []any{416, "bytes */10", ""}, []any{reply.Problem().Status, reply.Header.Get("Content-Range"), reply.Header.Get("Content-Disposition")})
}

func TestAPipeCanBeDownloaded(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	_, err = w.WriteString("through a pipe")
	require.NoError(t, err)
	require.NoError(t, w.Close())
	a, _ := testkit.App(app.Config{}, replying(response.Download("a.pdf", r)))
	assert.Equal(t, "200|application/pdf|through a pipe", summary(apptest.New(t, a).Get("/a")))
}
