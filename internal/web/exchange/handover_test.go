package exchange_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestAHandlerCanUpgradeToAWebSocket(t *testing.T) {
	config := testkit.Loopback
	config.AccessLog, config.RequestID = true, true
	a, log := testkit.App(config, replying(response.Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn, err := websocket.Accept(w, r, nil)
		if !assert.NoError(t, err) {
			return
		}
		defer conn.CloseNow() //nolint:errcheck // the test is over
		for err == nil {
			var message []byte
			if _, message, err = conn.Read(r.Context()); err == nil {
				err = conn.Write(r.Context(), websocket.MessageText, message)
			}
		}
	}))))
	s := testkit.Run(t, a)
	conn, reply, err := websocket.Dial(t.Context(), s.URL+"/a", nil) //nolint:bodyclose // the connection owns it
	require.NoError(t, err)
	defer conn.CloseNow() //nolint:errcheck // the test is over
	assert.NotEmpty(t, reply.Header.Get("X-Request-Id"))
	require.NoError(t, conn.Write(t.Context(), websocket.MessageText, []byte("ping")))
	_, message, err := conn.Read(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "ping", string(message))

	require.NoError(t, s.Stop(), "a shutdown ends the socket, and waits for its handler")
	assert.Contains(t, log.String(), "status=101")
}

func TestAHandlerGetsTheBodyThatWasLoaded(t *testing.T) {
	a, _ := testkit.App(app.Config{}, replying(response.Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = io.Copy(w, r.Body) }))))
	reply := apptest.New(t, a).Send("GET", "/a", "echo")
	assert.Equal(t, []any{"echo", int64(4)}, []any{string(reply.Body), reply.Context.Size()})
}

type streamed struct{ Payload io.Reader }

// deadlines is a connection that notes its read deadline.
type deadlines struct {
	*httptest.ResponseRecorder
	set []time.Time
}

func (d *deadlines) SetReadDeadline(deadline time.Time) error {
	d.set = append(d.set, deadline)
	return nil
}

func TestAHandlerReadsAStreamedBodyWithinItsLimits(t *testing.T) {
	echo := response.Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			body = []byte(err.Error())
		}
		_, _ = w.Write(body)
	}))
	a, _ := testkit.App(app.Config{}, resource.POST("a", "/a", func(*stage.Context, *streamed) (*response.Response, error) { return echo, nil }))
	handler, err := a.With(resource.Limit(resource.Limits{Upload: 10})).OnRequest(func(c *stage.Context) *response.Response {
		return map[string]*response.Response{"/early": echo}[c.Request().URL.Path]
	}).Build()
	require.NoError(t, err)
	for _, path := range []string{"/a", "/early"} {
		w := &deadlines{ResponseRecorder: httptest.NewRecorder()}
		handler.ServeHTTP(w, testkit.Request("POST", path, "hello"))
		assert.Equal(t, "hello", w.Body.String())
		require.NotEmpty(t, w.set)
		assert.Zero(t, w.set[len(w.set)-1], "a deadline that stayed would cut a long reply short")

		large, recorder := testkit.Request("POST", path, "more than ten bytes"), httptest.NewRecorder()
		large.ContentLength = -1
		handler.ServeHTTP(recorder, large)
		assert.Contains(t, recorder.Body.String(), "larger than the limit")
	}
}

func TestAReadAfterTheRequestLeavesTheConnectionAlone(t *testing.T) {
	var kept io.Reader
	a, _ := testkit.App(app.Config{}, resource.POST("a", "/a", func(_ *stage.Context, in *streamed) (struct{}, error) {
		kept = in.Payload
		return struct{}{}, nil
	}))
	handler, err := a.Build()
	require.NoError(t, err)
	w := &deadlines{ResponseRecorder: httptest.NewRecorder()}
	handler.ServeHTTP(w, testkit.Request("POST", "/a", "hello"))
	w.set = nil
	_, _ = io.ReadAll(kept)
	assert.Empty(t, w.set)
}

func TestAHandlerThatAbortsForAClientThatLeftIsNoError(t *testing.T) {
	a, _ := testkit.App(app.Config{}, replying(response.Handler(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))))
	client := apptest.New(t, a)
	gone, hangUp := context.WithCancel(t.Context())
	hangUp()
	assert.Equal(t, context.Canceled, client.Do(httptest.NewRequestWithContext(gone, http.MethodGet, "/a", strings.NewReader(""))).Context.Aborted())
	assert.Equal(t, http.ErrAbortHandler, client.Get("/a").Context.Aborted())
}
