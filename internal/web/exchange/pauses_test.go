package exchange_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// timed is a connection that notes the longest pause that it was allowed, each way.
type timed struct {
	*httptest.ResponseRecorder
	read, write time.Duration
}

func (c *timed) SetReadDeadline(deadline time.Time) error {
	c.read = max(c.read, time.Until(deadline))
	return nil
}

func (c *timed) SetWriteDeadline(deadline time.Time) error {
	c.write = max(c.write, time.Until(deadline))
	return nil
}

func TestAReplyMayPauseTenTimesAsLongAsABodyUnlessTheServerTimesIt(t *testing.T) {
	for _, test := range []struct {
		limits resource.Limits
		server time.Duration
		want   string
	}{
		{want: "30s 5m0s"},
		{limits: resource.Limits{Stall: time.Second}, want: "1s 10s"},
		{limits: resource.Limits{ReplyStall: time.Second}, want: "30s 1s"},
		{server: time.Hour, want: "30s 0s"},
	} {
		synctest.Test(t, func(t *testing.T) {
			a, _ := testkit.App(app.Config{}, resource.POST("a", "/", func(*stage.Context, *testkit.Body[int]) (string, error) { return echoed, nil }))
			handler, err := a.With(resource.Limit(test.limits)).Build()
			require.NoError(t, err)
			conn := &timed{ResponseRecorder: httptest.NewRecorder()}
			ctx := context.WithValue(t.Context(), http.ServerContextKey, &http.Server{WriteTimeout: test.server})
			handler.ServeHTTP(conn, testkit.Post("/", "7").WithContext(ctx))
			assert.Equal(t, test.want, fmt.Sprint(conn.read, conn.write))
		})
	}
}

func TestQuietEventsGetACommentEvery15Seconds(t *testing.T) {
	for quiet, want := range map[time.Duration]int{30*time.Second - time.Millisecond: 1, 30*time.Second + time.Millisecond: 2} {
		synctest.Test(t, func(t *testing.T) {
			a, _ := testkit.App(app.Config{}, replying(response.Events(func(context.Context, *response.EventStream) error {
				time.Sleep(quiet)
				return nil
			})))
			assert.Equal(t, strings.Repeat(":\n\n", want), string(apptest.New(t, a).Get("/a").Body))
		})
	}
}

func TestAHangUpInAnUploadIsLoggedAsA400(t *testing.T) {
	a, log := testkit.App(app.Config{AccessLog: true}, streaming(func(_ *stage.Context, payload io.Reader) (*response.Response, error) {
		_, err := io.Copy(io.Discard, payload)
		return nil, err
	}))
	conn := testkit.Listen(t, a)
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\nab")
	require.NoError(t, conn.Close())
	require.Eventually(t, func() bool { return strings.Contains(log.String(), "status=") }, time.Minute, time.Millisecond)
	assert.Contains(t, log.String(), "status=400")
}
