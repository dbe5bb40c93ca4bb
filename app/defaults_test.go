package app_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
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

func TestTheServerTimesHeadersAndIdleConnectionsButNoWholeRequest(t *testing.T) {
	a, _ := testkit.App(testkit.Loopback, resource.GET("a", "/", func(c *stage.Context, _ *struct{}) (string, error) {
		s := c.Context().Value(http.ServerContextKey).(*http.Server)
		return fmt.Sprint(s.ReadHeaderTimeout, s.IdleTimeout, s.ReadTimeout, s.WriteTimeout), nil
	}))
	body, err := testkit.Run(t, a).Get("/")
	require.NoError(t, err)
	assert.Equal(t, `"10s 2m0s 0s 0s"`, body)
}

func TestEachStepOfTheShutdownHasAGracePeriodOfItsOwn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release, began := make(chan struct{}), time.Now()
		defer close(release)
		a, _ := testkit.App(app.Config{}, blocking(make(chan struct{}), release))
		var ended []time.Duration
		wait := func(ctx context.Context) error {
			<-ctx.Done()
			ended = append(ended, time.Since(began))
			return nil
		}
		handler, err := a.OnPreShutdown(wait).OnPostShutdown(wait).Start(t.Context())
		require.NoError(t, err)
		go handler.ServeHTTP(httptest.NewRecorder(), testkit.Request("GET", "/", ""))
		require.ErrorContains(t, a.Stop(t.Context()), "1 request still running")
		assert.Equal(t, []time.Duration{30 * time.Second, 90 * time.Second}, ended)
	})
}

func TestRunClosesTheCallersListenerAlsoAfterAFailedStart(t *testing.T) {
	for _, failure := range []error{nil, assert.AnError} {
		listener, err := net.Listen("tcp", testkit.Loopback.Addr)
		require.NoError(t, err)
		ctx, cancel := context.WithCancel(t.Context())
		a, _ := testkit.App(app.Config{Listener: listener})
		require.ErrorIs(t, a.OnStart(func(context.Context) error { cancel(); return failure }).Run(ctx), failure)
		assert.ErrorIs(t, listener.Close(), net.ErrClosed)
	}
}

func TestBuildFiresOnInitAlone(t *testing.T) {
	var j journal
	a, _ := testkit.App(app.Config{})
	a.OnInit(func(ctx context.Context, _ *app.Config) error { return j.event("init", nil)(ctx) }).
		OnStart(j.event("start", nil)).OnPreShutdown(j.event("pre", nil)).OnPostShutdown(j.event("post", nil))
	_, err := a.Build()
	require.NoError(t, err)
	assert.Equal(t, journal{"init"}, j)
}

func TestARequestIDOf64PlainCharactersIsKept(t *testing.T) {
	a, _ := testkit.App(app.Config{RequestID: true})
	id := strings.Repeat("aZ09-_.x", 8)
	assert.Equal(t, id, apptest.New(t, a).Do(testkit.Request("GET", "/", "", "X-Request-Id: "+id)).Header.Get("X-Request-Id"))
}

func TestTheAccessLogMarksAReplyThatBrokeOff(t *testing.T) {
	a, log := testkit.App(app.Config{AccessLog: true}, testkit.Replying("a", func(*stage.Context) *response.Response { panic(http.ErrAbortHandler) }))
	apptest.New(t, a).Get("/a")
	assert.Regexp(t, `msg=request .* aborted=`, log.String())
}

func TestTheForwardedHeaderIsNotBelievedEvenFromAProxy(t *testing.T) {
	a, _ := testkit.App(app.Config{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}})
	reply := apptest.New(t, a).Do(testkit.Request("GET", "/", "", "Forwarded: for=198.51.100.1"))
	assert.Equal(t, "192.0.2.1", reply.Context.ClientIP().String())
}

func TestAVersionHasAtMost64CharactersAndOutlivesItsSunset(t *testing.T) {
	name := strings.Repeat("v", 64)
	a, _ := testkit.App(app.Config{}, resource.GET("a", "/", testkit.OK))
	assert.Equal(t, 200, apptest.New(t, a.Versions(app.Version{Name: name, Sunset: time.Unix(1, 0)})).Get("/?api_version="+name).Status)
	_, err := app.New(app.Config{}).Versions(app.Version{Name: name + "v"}).Build()
	assert.ErrorContains(t, err, "is no name")
}
