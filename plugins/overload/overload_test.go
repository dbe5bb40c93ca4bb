package overload_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/plugins/health"
	"github.com/praxis-go/praxis/plugins/overload"
	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// working returns an action that takes so long, unless its context ends.
func working(name string, takes time.Duration) *resource.Action {
	return resource.GET(name, "/"+name, func(c *stage.Context, _ *struct{}) (string, error) {
		select {
		case <-time.After(takes):
			return "done", nil
		case <-c.Context().Done():
			return "", c.Context().Err()
		}
	})
}

func guarded(config overload.Config, actions ...*resource.Action) *app.App {
	a, _ := testkit.App(app.Config{ValidateResponses: true}, actions...)
	return a.Include(overload.New(config))
}

// crowd sends requests at one moment and in order, and returns each one's status and time.
func crowd(client *apptest.Client, paths ...string) []string {
	outcomes, began := make([]string, len(paths)), time.Now()
	var requests sync.WaitGroup
	for i, path := range paths {
		requests.Go(func() { outcomes[i] = fmt.Sprint(client.Get(path).Status, " ", time.Since(began)) })
		synctest.Wait()
	}
	requests.Wait()
	return outcomes
}

func TestRequestsOverTheCapWaitInTurnOrAreRefused(t *testing.T) {
	for _, test := range []struct {
		config overload.Config
		want   []string
	}{
		{overload.Config{MaxConcurrent: 1, Queue: 2}, []string{"200 400ms", "200 800ms", "200 1.2s", "503 0s"}},
		{overload.Config{MaxConcurrent: 1, Queue: 2, QueueTimeout: 500 * time.Millisecond}, []string{"200 400ms", "200 800ms", "503 500ms", "503 0s"}},
		{overload.Config{MaxConcurrent: 2}, []string{"200 400ms", "200 400ms", "200 800ms", "503 0s"}},
		{overload.Config{MaxConcurrent: 2, Queue: -1}, []string{"200 400ms", "200 400ms", "503 0s", "503 0s"}},
	} {
		synctest.Test(t, func(t *testing.T) {
			client := apptest.New(t, guarded(test.config, working("a", 400*time.Millisecond), working("b", 400*time.Millisecond)))
			for range 2 {
				assert.Equal(t, test.want, crowd(client, "/a", "/b", "/a", "/b"), test.config)
			}
		})
	}
}

func TestTheZeroConfigHasACapAndADeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		paths, counts := make([]string, 400), map[string]int{}
		for i := range paths {
			paths[i] = "/slow"
		}
		for _, outcome := range crowd(apptest.New(t, guarded(overload.Config{}, working("slow", time.Hour))), paths...) {
			counts[outcome]++
		}
		assert.Equal(t, map[string]int{"503 30s": 256, "503 1s": 64, "503 0s": 80}, counts)
	})
}

func TestAPlaceIsGivenBackHoweverARequestEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		twice := callbacks.Around(stage.Request, func(c *stage.Context, next stage.Func) *response.Response { next(c); return next(c) })
		client := apptest.New(t, guarded(overload.Config{MaxConcurrent: 1, QueueTimeout: time.Hour}, working("work", time.Second), working("twice", 0).Use(twice),
			testkit.Replying("panic", func(*stage.Context) *response.Response { panic("boom") }),
			testkit.Replying("abort", func(*stage.Context) *response.Response { panic(http.ErrAbortHandler) }),
			testkit.Replying("stream", testkit.Always(response.Stream("text/plain", func(context.Context, io.Writer) error { time.Sleep(time.Minute); return nil }))),
		))
		assert.Equal(t, 500, client.Get("/panic").Status)
		assert.True(t, client.Get("/abort").Aborted)
		assert.Equal(t, 406, client.Do(testkit.Request("GET", "/work", "", "Accept: text/csv")).Status)
		assert.Equal(t, 200, client.Get("/twice").Status)
		assert.Equal(t, []string{"200 1m0s", "200 1s"}, crowd(client, "/stream", "/work"))

		go client.Get("/work")
		synctest.Wait()
		ctx, hangUp := context.WithCancel(t.Context())
		time.AfterFunc(500*time.Millisecond, hangUp)
		assert.Equal(t, 499, client.Do(testkit.Request("GET", "/work", "").WithContext(ctx)).Status)
		assert.Equal(t, []string{"200 1.5s", "503 0s"}, crowd(client, "/work", "/work"))
	})
}

func TestNarrowerScopesAddACapReplaceTheDeadlineOrAreExempt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := guarded(overload.Config{MaxConcurrent: 2, Queue: -1, Timeout: time.Second},
			working("plain", time.Minute),
			working("few", time.Minute).Include(overload.New(overload.Config{Name: "few", MaxConcurrent: 1, Queue: -1})),
			working("patient", time.Minute).Include(overload.New(overload.Config{Timeout: 10 * time.Second})),
			working("exempt", time.Minute).Edit(pipeline.Remove(overload.Stage)).Use(callbacks.Skip(overload.Deadline)),
		)
		assert.Equal(t, []string{"503 1s", "503 0s", "503 10s", "503 0s", "200 1m0s", "200 0s"},
			crowd(apptest.New(t, a.Install(health.New(health.Config{}))), "/few", "/few", "/patient", "/plain", "/exempt", "/healthz"))
	})
}

func TestTheCapStandsBetweenALimitByAddressAndAuth(t *testing.T) {
	capped, limited := overload.New(overload.Config{}), ratelimit.New(ratelimit.Config{})
	for _, traits := range [][]*resource.Trait{{capped, limited}, {limited, capped}} {
		a, _ := testkit.WithSchemes(testkit.Secured("me", auth.Require("bearer")))
		apptest.New(t, a.Include(traits...)).Do(testkit.Credentials("/me", "good", "", "")).
			AssertRan("rate_limit", "overload", "auth", "load_request", "around deadline", "finally overload")
	}
}

func TestARefusalComesBeforeTheBodyIsSent(t *testing.T) {
	entered, finish := make(chan struct{}), make(chan struct{})
	defer close(finish)
	hold := func(*stage.Context, *struct{ Payload []byte }) (struct{}, error) {
		close(entered)
		<-finish
		return struct{}{}, nil
	}
	first := testkit.Listen(t, guarded(overload.Config{MaxConcurrent: 1, Queue: -1, RetryAfter: 2500 * time.Millisecond}, resource.POST("hold", "/", hold)))
	fmt.Fprint(first, "POST / HTTP/1.1\r\nHost: a\r\nContent-Type: text/plain\r\nContent-Length: 1\r\n\r\nx")
	<-entered

	for _, expect := range []string{"", "Expect: 100-continue\r\n"} {
		second, err := net.Dial("tcp", first.RemoteAddr().String())
		require.NoError(t, err)
		require.NoError(t, second.SetDeadline(time.Now().Add(20*time.Second)))
		fmt.Fprint(second, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 1000000\r\n"+expect+"\r\n")
		reply, err := http.ReadResponse(bufio.NewReader(second), nil)
		require.NoError(t, err)
		assert.Equal(t, 503, reply.StatusCode)
		assert.Equal(t, "3", reply.Header.Get("Retry-After"))
		assert.NoError(t, errors.Join(reply.Body.Close(), second.Close()))
	}
}

func TestOnlyAFailureAfterTheDeadlineBecomesA503(t *testing.T) {
	for _, test := range []struct {
		takes time.Duration
		err   error
		want  int
	}{
		{2 * time.Second, errors.New("interrupted"), 503},
		{2 * time.Second, nil, 204},
		{2 * time.Second, response.Errorf(404, "no such order"), 404},
		{0, context.DeadlineExceeded, 500},
	} {
		synctest.Test(t, func(t *testing.T) {
			a, log := testkit.App(app.Config{}, resource.GET("deaf", "/", func(*stage.Context, *struct{}) (struct{}, error) {
				time.Sleep(test.takes)
				return struct{}{}, test.err
			}))
			reply := apptest.New(t, a.Include(overload.New(overload.Config{Timeout: time.Second}))).Get("/")
			if assert.Equal(t, test.want, reply.Status, test); test.want == 503 {
				assert.Equal(t, "1", reply.Header.Get("Retry-After"))
				assert.Contains(t, log.String(), "interrupted")
				assert.NotContains(t, string(reply.Body), "interrupted")
			}
		})
	}
}

func TestTheDeadlineCoversATransactionAndNotAStream(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var transaction, action context.Context
		stream := testkit.Replying("stream", func(c *stage.Context) *response.Response {
			action = c.Context()
			return response.Stream("text/plain", func(ctx context.Context, _ io.Writer) error {
				assert.NoError(t, action.Err(), "what the action opened can still be read")
				time.Sleep(time.Minute)
				return ctx.Err()
			})
		}).Include(overload.New(overload.Config{Timeout: time.Second}))
		a, _ := testkit.App(app.Config{}, stream)
		a.Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response { transaction = c.Context(); return next(c) }))
		assert.Equal(t, 200, apptest.New(t, a).Get("/stream").Status)
		assert.ErrorIs(t, transaction.Err(), context.DeadlineExceeded)
	})
}

func TestTheContractHasThe503(t *testing.T) {
	document, err := guarded(overload.Config{}, working("work", 0)).OpenAPI()
	require.NoError(t, err)
	assert.Contains(t, string(document), "The server is too busy. The action ran out of time.")
	assert.Contains(t, string(document), `"Retry-After"`)
}

func TestMistakesAreBuildErrors(t *testing.T) {
	work := func() *resource.Action { return working("work", 0) }
	for want, a := range map[string]*app.App{
		"MaxConcurrent is -1":              guarded(overload.Config{MaxConcurrent: -1}, work()),
		"Queue is -2":                      guarded(overload.Config{Queue: -2}, work()),
		"is negative":                      guarded(overload.Config{Timeout: -1}, work()),
		"a queue, but no cap":              guarded(overload.Config{Timeout: 1, Queue: 1}, work()),
		"is no name for a stage":           guarded(overload.Config{Name: "a b"}, work()),
		`duplicate stage "overload"`:       guarded(overload.Config{}, work().Include(overload.New(overload.Config{}))),
		`has to run before "load_request"`: guarded(overload.Config{}, work()).Edit(pipeline.MoveAfter(overload.Stage, stage.LoadRequest)),
	} {
		_, err := a.Build()
		assert.ErrorContains(t, err, want)
	}
}
