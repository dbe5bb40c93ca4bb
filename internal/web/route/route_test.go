package route_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
)

func TestALiteralWinsAndFallsBack(t *testing.T) {
	client := testkit.Routed(t, app.Config{})
	for target, want := range map[string]string{
		"/u/me": "me{}", "/u/%6De": "me{}", "/u/mel": "user{mel}", "/u/me/posts": "posts{me}", "/u/me/settings": "settings{}", "/u/x": "user{x}", "/v/x": "any{v}",
		"/u/a%2Fb": "user{a/b}", "/u/a%252Fb": "user{a%2Fb}", "/u/a:b*+c": "user{a:b*+c}", "/jobs/all:cancel": "cancel{}", "/jobs/all%3acancel": "cancel{}",
		"/f/": "file{}", "/f/a/b%20c/d/e/": "file{a/b c/d/e/}", "/f/a/readme": "readme{a}", "/f/a/readme/x": "file{a/readme/x}", "/caf%C3%A9*/": "dir{}",
		"/u/a|%2Fposts": "user{a|/posts}", "/u/é%2Fb": "user{é/b}",
	} {
		assert.Equal(t, want, apptest.Decode[string](client.Get(target)), target)
	}
	assert.Equal(t, "remove{me}", apptest.Decode[string](client.Send("DELETE", "/u/me", nil)))
	for _, target := range []string{"/", "/u", "/u/", "/u//posts", "/jobs/allx", "/u/me/posts/1"} {
		assert.Equal(t, 404, client.Get(target).Problem().Status, target)
	}
}

func TestHeadFollowsGet(t *testing.T) {
	client := testkit.Routed(t, app.Config{})
	reply := client.Send("HEAD", "/u/me", nil)
	assert.Equal(t, []any{200, "6", ""}, []any{reply.Status, reply.Header.Get("Content-Length"), string(reply.Body)})
	assert.Equal(t, 202, client.Send("HEAD", "/both", nil).Status)
	assert.Empty(t, client.Send("HEAD", "/missing", nil).Body)
}

func TestAutomaticRepliesCanEachBeTurnedOff(t *testing.T) {
	describe := func(config app.Config, method, target string) string {
		reply := testkit.Routed(t, config).Send(method, target, nil)
		return strings.TrimSpace(fmt.Sprint(reply.Status, " ", reply.Header.Get("Allow"), reply.Header.Get("Location")))
	}
	assert.Equal(t, "204 DELETE, GET, HEAD, OPTIONS", describe(app.Config{}, "OPTIONS", "/u/me"))
	assert.Equal(t, "204 DELETE, GET, HEAD, OPTIONS", describe(app.Config{}, "OPTIONS", "*"))
	assert.Equal(t, "200", describe(app.Config{}, "OPTIONS", "/own"))
	assert.Equal(t, "405 DELETE, GET, HEAD", describe(app.Config{DisableAutoOptions: true}, "OPTIONS", "/u/me"))
	assert.Equal(t, "405 GET, HEAD, OPTIONS", describe(app.Config{}, "POST", "/both"))
	assert.Equal(t, "404", describe(app.Config{DisableMethodNotAllowed: true}, "POST", "/both"))
	assert.Equal(t, "308 /u/a%2Fb?x=1", describe(app.Config{}, "DELETE", "/u/a%2Fb/?x=1"))
	assert.Equal(t, "308 /f/", describe(app.Config{}, "GET", "/f"))
	assert.Equal(t, "404", describe(app.Config{DisableSlashRedirect: true}, "GET", "/both/"))
}

func TestASlashRedirectStaysOnThisSite(t *testing.T) {
	client := testkit.Routed(t, app.Config{})
	for target, want := range map[string]string{`/\other.test/x/`: "/%5Cother.test/x", "/%2Fother.test/x/": "/%2Fother.test/x", "//x/": "", "http://other.test/both/": "/both"} {
		assert.Equal(t, want, client.Get(target).Header.Get("Location"), target)
	}
}
