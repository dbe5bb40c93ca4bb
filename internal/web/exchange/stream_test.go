package exchange_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestAStreamThatFailsNeverLooksComplete(t *testing.T) {
	streaming := func(first string, end func() error) stage.Func {
		return testkit.Always(response.Stream("text/plain", func(_ context.Context, w io.Writer) error {
			if first != "" {
				_, _ = io.WriteString(w, first)
			}
			return end()
		}).WithHeader("Cache-Control", "max-age=60"))
	}
	fail := func() error { return errors.New("disk failed") }
	a, log := testkit.App(testkit.Loopback,
		testkit.Replying("whole", streaming("all", func() error { return nil })), testkit.Replying("early", streaming("", fail)),
		testkit.Replying("late", streaming("half", fail)), testkit.Replying("panic", streaming("half", func() error { panic("boom") })),
	)
	s := testkit.Run(t, a)
	for path, want := range map[string]error{"/whole": nil, "/late": io.ErrUnexpectedEOF, "/panic": io.ErrUnexpectedEOF} {
		_, err := s.Get(path)
		assert.Equal(t, want, err, path)
	}
	reply, err := s.Client.Get(s.URL + "/early")
	require.NoError(t, err)
	defer reply.Body.Close()
	assert.Equal(t, []any{500, ""}, []any{reply.StatusCode, reply.Header.Get("Cache-Control")})
	assert.Equal(t, 2, strings.Count(log.String(), "disk failed"))
}

func TestEventsArriveAtOnceAndEndAtShutdown(t *testing.T) {
	a, log := testkit.App(testkit.Loopback, replying(response.Events(func(ctx context.Context, s *response.EventStream) error {
		assert.Error(t, s.Send(response.Event{Name: "a\nb"}))
		assert.NoError(t, s.Send(response.Event{Name: "tick", ID: "1", Retry: time.Second, Data: " a\r\nb\rc\n"}))
		assert.NoError(t, s.Send(response.Event{Retry: time.Second}))
		s.SetHeartbeat(time.Millisecond)
		<-ctx.Done()
		return ctx.Err()
	})))
	a.Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response {
		ctx, cancel := context.WithTimeout(c.Context(), time.Minute)
		defer cancel() // which must not end the stream
		c.SetContext(ctx)
		return next(c)
	}))
	s := testkit.Run(t, a)
	reply, err := s.Client.Get(s.URL + "/a")
	require.NoError(t, err)
	defer reply.Body.Close()
	assert.Equal(t, "text/event-stream", reply.Header.Get("Content-Type"))
	const want = "event: tick\nid: 1\nretry: 1000\ndata:  a\ndata: b\ndata: c\ndata: \n\nretry: 1000\n\n:\n\n:\n\n"
	got := make([]byte, len(want))
	_, err = io.ReadFull(reply.Body, got)
	require.NoError(t, err)
	assert.Equal(t, want, string(got))

	require.NoError(t, s.Stop())
	_, err = io.ReadAll(reply.Body)
	assert.NoError(t, err, "the stream ends cleanly")
	assert.NotContains(t, log.String(), "ERROR")
}

func TestAStreamEndsQuietlyWhenTheClientLeaves(t *testing.T) {
	ended := make(chan error, 1)
	a, log := testkit.App(testkit.Loopback, replying(response.Stream("text/plain", func(ctx context.Context, w io.Writer) error {
		_, _ = io.WriteString(w, "first\n")
		<-ctx.Done()
		return errors.New("the query was interrupted")
	})))
	s := testkit.Run(t, a.Use(callbacks.Finally(stage.Response, func(c *stage.Context) { ended <- c.Aborted() })))
	reply, err := s.Client.Get(s.URL + "/a")
	require.NoError(t, err)
	_, err = bufio.NewReader(reply.Body).ReadString('\n')
	require.NoError(t, err)
	reply.Body.Close()
	assert.Equal(t, context.Canceled, <-ended)
	assert.NotContains(t, log.String(), "ERROR")
}

func TestHeadDoesNotRunAStream(t *testing.T) {
	a, _ := testkit.App(app.Config{}, replying(response.Stream("text/csv", func(context.Context, io.Writer) error { panic("ran") })))
	assert.Equal(t, "200|text/csv|", summary(apptest.New(t, a).Send("HEAD", "/a", nil)))
}
