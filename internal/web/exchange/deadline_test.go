package exchange_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// When any read of a connection times out, net/http cancels the contexts of all its requests, later ones too.

func TestAConnectionWhoseBodyStalledIsClosedWhateverTheReply(t *testing.T) {
	for _, status := range []int{http.StatusOK, http.StatusRequestTimeout} {
		stalled := make(chan struct{})
		a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *testkit.Body[io.Reader]) (int64, error) {
			defer close(stalled)
			n, err := io.Copy(io.Discard, in.Payload)
			if status == http.StatusOK {
				return n, nil
			}
			return n, err
		}).With(resource.Limit(resource.Limits{Stall: 200 * time.Millisecond})))
		conn := testkit.Listen(t, a)
		fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n1")
		<-stalled
		fmt.Fprint(conn, "2")
		reply, err := http.ReadResponse(bufio.NewReader(conn), nil)
		require.NoError(t, err)
		assert.Equal(t, []any{status, true}, []any{reply.StatusCode, reply.Close})
		require.NoError(t, reply.Body.Close())
	}
}

func TestAStreamOutlastsTheStallLimitAfterACallbackHasReadTheBody(t *testing.T) {
	const stall = 100 * time.Millisecond
	a := testkit.Declare[struct{}](resource.Limit(resource.Limits{Stall: stall}))
	a.Use(callbacks.Before(stage.LoadRequest, func(c *stage.Context) *response.Response {
		sent, _ := io.ReadAll(c.Request().Body)
		return response.Stream("text/plain", func(ctx context.Context, w io.Writer) error {
			_, _ = w.Write(sent)
			time.Sleep(3 * stall)
			_, err := fmt.Fprint(w, ctx.Err())
			return err
		})
	}))
	conn := testkit.Listen(t, a)
	replies := bufio.NewReader(conn)
	for range 2 {
		fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n12")
		reply, err := http.ReadResponse(replies, nil)
		require.NoError(t, err)
		text, err := io.ReadAll(reply.Body)
		require.NoError(t, err)
		assert.Equal(t, "12<nil>", string(text))
		require.NoError(t, reply.Body.Close())
	}
}

func TestAConnectionWhoseBodyStallsAfterTheStatusIsClosed(t *testing.T) {
	stalled := make(chan struct{})
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *testkit.Body[io.Reader]) (*response.Response, error) {
		return response.Stream("text/plain", func(_ context.Context, w io.Writer) error {
			defer close(stalled)
			_, _ = io.Copy(w, in.Payload)
			return nil
		}), nil
	}).With(resource.Limit(resource.Limits{Stall: 100 * time.Millisecond})))
	conn := testkit.Listen(t, a)
	fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n1")
	<-stalled
	fmt.Fprint(conn, "2")
	_, err := io.ReadAll(conn)
	assert.NotErrorIs(t, err, os.ErrDeadlineExceeded)
}

// net/http reads the rest of a body before it closes the connection of a reply that was aborted.
func TestABrokenReplyDoesNotWaitForTheRestOfTheBody(t *testing.T) {
	a, _ := testkit.App(app.Config{},
		resource.POST("stream", "/stream", func(*stage.Context, *testkit.Body[io.Reader]) (*response.Response, error) {
			return response.Stream("text/plain", func(_ context.Context, w io.Writer) error {
				_, _ = io.WriteString(w, "a")
				return io.ErrClosedPipe
			}), nil
		}),
		resource.POST("abort", "/abort", func(*stage.Context, *testkit.Body[io.Reader]) (int, error) { panic(http.ErrAbortHandler) }))
	for _, path := range []string{"/stream", "/abort"} {
		conn := testkit.Listen(t, a)
		fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n1", path)
		_, err := io.ReadAll(conn)
		assert.NotErrorIs(t, err, os.ErrDeadlineExceeded, path)
	}
}
