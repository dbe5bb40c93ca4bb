package app_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestMain(m *testing.M) {
	if os.Getenv("SIGNAL_TEST") != "" {
		runUntilSignalled()
		return
	}
	goleak.VerifyTestMain(m)
}

type journal []string

func (j *journal) event(name string, err error) func(context.Context) error {
	return func(ctx context.Context) error { *j = append(*j, name); return errors.Join(err, ctx.Err()) }
}

func TestEventsRunByPriorityThenRegistration(t *testing.T) {
	var j journal
	a, _ := testkit.App(app.Config{Addr: "not an address"})
	a.OnPostShutdown(j.event("post", nil)).OnPreShutdown(j.event("pre1", errors.New("pre1 failed"))).OnPreShutdown(j.event("pre2", nil)).
		OnStart(j.event("late", nil), app.Priority(1)).OnStart(j.event("start1", nil)).OnStart(j.event("start2", nil)).OnStart(j.event("early", nil), app.Priority(-1)).
		OnInit(func(ctx context.Context, config *app.Config) error {
			config.Addr = testkit.Loopback.Addr
			a.Mount(resource.New("late", "/late", resource.GET("a", "", testkit.OK)))
			return j.event("init", nil)(ctx)
		})
	s := testkit.Run(t, a)
	body, err := s.Get("/late")
	require.NoError(t, err)
	assert.Equal(t, `"ok"`, body)
	assert.Regexp(t, `^OnPreShutdown \S+ \(\S+run_test.go:\d+\): pre1 failed$`, s.Stop().Error())
	assert.Equal(t, "init early start1 start2 late pre1 pre2 post", strings.Join(j, " "))
	assert.ErrorContains(t, a.Run(t.Context()), "already started")
}

func TestAFailedStartStillShutsDown(t *testing.T) {
	taken, err := net.Listen("tcp", testkit.Loopback.Addr)
	require.NoError(t, err)
	defer taken.Close()
	failed := errors.New("no database")
	for _, tt := range []struct {
		init, start error
		ran, want   string
	}{
		{failed, nil, "init pre post", `^cannot start: OnInit .*: no database$`},
		{nil, failed, "init start pre post", `^cannot start: OnStart .*: no database$`},
		{nil, nil, "init start next pre post", `^cannot listen on 127.0.0.1:\d+: address already in use$`},
	} {
		var j journal
		a, _ := testkit.App(app.Config{Addr: taken.Addr().String()})
		a.OnInit(func(ctx context.Context, _ *app.Config) error { return j.event("init", tt.init)(ctx) }).
			OnStart(j.event("start", tt.start)).OnStart(j.event("next", nil)).OnPreShutdown(j.event("pre", nil)).OnPostShutdown(j.event("post", nil))
		assert.Regexp(t, tt.want, a.Run(t.Context()).Error())
		assert.Equal(t, tt.ran, strings.Join(j, " "))
		_, err := a.Addr(t.Context())
		assert.ErrorContains(t, err, "ended before it listened")
	}
}

// blocking returns an action that says when it is entered, and waits for release or its context.
func blocking(entered, release chan struct{}) *resource.Action {
	return resource.GET("a", "/", func(c *stage.Context, _ *struct{}) (string, error) {
		close(entered)
		select {
		case <-release:
			return "finished", nil
		case <-c.Context().Done():
			return "", c.Context().Err()
		}
	})
}

func TestShutdownDrainsRunningRequests(t *testing.T) {
	entered, release := make(chan struct{}), make(chan struct{})
	a, log := testkit.App(app.Config{Addr: testkit.Loopback.Addr, AccessLog: true}, blocking(entered, release))
	a.OnPreShutdown(func(context.Context) error {
		time.AfterFunc(50*time.Millisecond, func() { close(release) })
		return nil
	}).
		OnPostShutdown(func(context.Context) error { assert.Contains(t, log.String(), "status=200"); return nil })
	s := testkit.Run(t, a)
	var stopping sync.WaitGroup
	stopping.Go(func() { <-entered; assert.NoError(t, s.Stop()) })
	body, err := s.Get("/")
	stopping.Wait()
	require.NoError(t, err)
	assert.Equal(t, `"finished"`, body)
}

func TestTheGracePeriodBoundsTheDrain(t *testing.T) {
	entered := make(chan struct{})
	a, _ := testkit.App(app.Config{Addr: testkit.Loopback.Addr, GracePeriod: 30 * time.Millisecond}, blocking(entered, nil))
	s := testkit.Run(t, a)
	var stopping sync.WaitGroup
	stopping.Go(func() {
		<-entered
		assert.EqualError(t, s.Stop(), "the grace period ended with 1 request still running")
	})
	_, err := s.Get("/")
	stopping.Wait()
	assert.Error(t, err)
}

func TestTLSWithHTTP2OnTheCallersListener(t *testing.T) {
	donor := httptest.NewUnstartedServer(nil) // for its certificate, and a client that trusts it
	donor.EnableHTTP2 = true
	donor.StartTLS()
	defer donor.Close()
	listener, err := net.Listen("tcp", testkit.Loopback.Addr)
	require.NoError(t, err)
	config := donor.TLS.Clone()
	config.NextProtos = nil
	a, _ := testkit.App(app.Config{Listener: listener, TLS: config},
		resource.GET("a", "/", func(c *stage.Context, _ *struct{}) (string, error) { return c.Request().Proto, nil }))
	testkit.Run(t, a)
	body, err := testkit.Server{URL: "https://" + listener.Addr().String(), Client: donor.Client()}.Get("/")
	require.NoError(t, err)
	assert.Equal(t, `"HTTP/2.0"`, body)
}

func TestSlowHeadersAndIdleConnectionsAreClosed(t *testing.T) {
	for sent, config := range map[string]app.Config{
		"GET / HTTP/1.1\r\n":                {Addr: testkit.Loopback.Addr, HeaderTimeout: 30 * time.Millisecond},
		"GET / HTTP/1.1\r\nHost: a\r\n\r\n": {Addr: testkit.Loopback.Addr, IdleTimeout: 30 * time.Millisecond},
	} {
		a, _ := testkit.App(config)
		conn, err := net.Dial("tcp", strings.TrimPrefix(testkit.Run(t, a).URL, "http://"))
		require.NoError(t, err)
		require.NoError(t, conn.SetDeadline(time.Now().Add(8*time.Second)))
		_, _ = io.WriteString(conn, sent)
		_, err = io.ReadAll(conn)
		assert.NoError(t, err, "the server closes first")
		conn.Close()
	}
}

// runUntilSignalled is the process that the signal test starts.
func runUntilSignalled() {
	a, _ := testkit.App(testkit.Loopback, testkit.Replying("a", testkit.Always(response.New(200, nil))))
	say := func(text string) func(context.Context) error {
		return func(context.Context) error { _, err := os.Stdout.WriteString(text); return err }
	}
	a.OnStart(say("1")).OnPreShutdown(say("2")).OnPostShutdown(func(context.Context) error {
		_, err := io.ReadAll(os.Stdin)
		return err
	})
	if a.Run(context.Background()) != nil {
		os.Exit(1)
	}
}

func TestOneSignalShutsDownAndASecondExits(t *testing.T) {
	for want, signals := range map[int][]syscall.Signal{0: {syscall.SIGTERM}, 130: {syscall.SIGINT, syscall.SIGINT}} {
		child := exec.CommandContext(t.Context(), os.Args[0])
		child.Env = append(os.Environ(), "SIGNAL_TEST=1")
		stdin, _ := child.StdinPipe()
		stdout, _ := child.StdoutPipe()
		require.NoError(t, child.Start())
		await := func() { _, err := stdout.Read(make([]byte, 1)); require.NoError(t, err) }
		await()
		require.NoError(t, child.Process.Signal(signals[0]))
		if await(); len(signals) > 1 {
			require.NoError(t, child.Process.Signal(signals[1]))
		} else {
			stdin.Close()
		}
		_ = child.Wait() // its code is checked
		assert.Equal(t, want, child.ProcessState.ExitCode())
	}
}
