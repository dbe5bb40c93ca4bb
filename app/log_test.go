package app_test

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func TestTheZeroConfigLogsNothingAndHasNoIDs(t *testing.T) {
	a, log := testkit.App(app.Config{}, resource.GET("a", "/", testkit.OK))
	assert.Empty(t, apptest.New(t, a).Do(testkit.Request("GET", "/", "", "X-Request-Id: abc")).Header.Get("X-Request-Id")+log.String())
}

func TestTheAccessLogHasTheRouteAndNoCredential(t *testing.T) {
	type input struct {
		ID int `path:"id"`
	}
	a, log := testkit.App(app.Config{AccessLog: true, RequestID: true}, resource.GET("a", "/u/{id}", func(c *stage.Context, _ *input) (string, error) {
		c.Logger().Info("own line")
		return "ok", nil
	}))
	client := apptest.New(t, a)
	client.Do(testkit.Request("GET", "/u/1?key=secret", "", "X-Request-Id: abc-1", "Authorization: Bearer secret", "Cookie: s=secret"))
	client.Get("/u/secret")
	client.Get("/secret")
	assert.Contains(t, log.String(), `msg="own line" request_id=abc-1 action=r.a`)
	assert.Regexp(t, `msg=request request_id=abc-1 action=r.a method=GET route=/u/{id} status=200 bytes=4 duration=\S+ client=192.0.2.1\n`, log.String())
	assert.Regexp(t, `status=400 .* shortcut=validate.headers_and_params\n.* status=404 .* shortcut=routing\n`, log.String())
	assert.NotContains(t, log.String(), "secret")

	for _, id := range []string{"", "a b", "é", strings.Repeat("a", 65)} {
		assert.Regexp(t, `^[A-Z2-7]{26}$`, client.Do(testkit.Request("GET", "/", "", "X-Request-Id: "+id)).Header.Get("X-Request-Id"))
	}
}

func TestForwardedAddressesCountOnlyFromTrustedProxies(t *testing.T) {
	a, _ := testkit.App(app.Config{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}})
	client := apptest.New(t, a)
	for _, tt := range [][3]string{
		{"192.0.2.1:1", "198.51.100.1", "192.0.2.1"}, {"10.0.0.1:1", "198.51.100.1", "198.51.100.1"}, {"10.0.0.1:1", "nonsense", "10.0.0.1"},
		{"[::ffff:10.0.0.1]:1", "203.0.113.9, 198.51.100.1:80, 10.0.0.2", "198.51.100.1"},
	} {
		r := testkit.Request("GET", "/", "", "X-Forwarded-For: "+tt[1])
		r.RemoteAddr = tt[0]
		assert.Equal(t, tt[2], client.Do(r).Context.ClientIP().String())
	}
}

func TestForwardedAddressesThatDoNotCountCostNoMemory(t *testing.T) {
	a, _ := testkit.App(app.Config{TrustedProxies: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}})
	r := testkit.Request("GET", "/", "")
	r.RemoteAddr, r.Header["X-Forwarded-For"] = "10.0.0.1:1", []string{strings.Repeat(",", 1<<19) + "198.51.100.1:80", "10.0.0.3:1, 10.0.0.2:1"}
	c := apptest.New(t, a).Do(r).Context
	assert.Equal(t, "198.51.100.1", c.ClientIP().String())
	assert.Zero(t, testing.AllocsPerRun(10, func() { c.ClientIP() }))
}
