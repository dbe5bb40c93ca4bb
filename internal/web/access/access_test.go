package access_test

import (
	"cmp"
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestTheWholeTruthTableOfAnOrOfAnds(t *testing.T) {
	a, _ := testkit.WithSchemes(testkit.Secured("a", auth.Require("bearer", "key"), auth.Require("basic", "key")))
	client := apptest.New(t, a)
	states := []string{"", "good", "bad", "down"}
	for i := range 4 * 4 * 4 {
		bearer, basic, key := states[i%4], states[i/4%4], states[i/16]
		want := http.StatusUnauthorized
		switch sent := map[string]bool{bearer: true, basic: true, key: true}; {
		case sent["down"]:
			want = http.StatusServiceUnavailable
		case !sent["bad"] && key == "good" && (bearer == "good" || basic == "good"):
			want = http.StatusOK
		}
		reply := client.Do(testkit.Credentials("/a", bearer, basic, key))
		assert.Equal(t, want, reply.Status, "bearer=%q basic=%q key=%q", bearer, basic, key)
		assert.Equal(t, want == http.StatusUnauthorized, len(reply.Header.Values("WWW-Authenticate")) == 3)
	}
}

func TestA401SaysWhatToSend(t *testing.T) {
	a, _ := testkit.WithSchemes(testkit.Secured("a", auth.Require("bearer", "key"), auth.Require("basic")))
	client := apptest.New(t, a)
	assert.Equal(t, "credentials are required: send a bearer token and the header X-Key, or a user name and password", client.Get("/a").Problem().Detail)
	assert.Equal(t, []string{
		`Bearer realm="shop", error="invalid_token"`, `APIKey realm="shop", in="header", name="X-Key"`, `Basic realm="shop", charset="UTF-8"`,
	}, client.Do(testkit.Credentials("/a", "bad", "", "")).Header.Values("WWW-Authenticate"))
	for _, malformed := range [][]string{{"Authorization: Basic !!"}, {"Authorization: Bearer"}, {"X-Key: good", "X-Key: bad", "Authorization: Bearer good"}} {
		assert.Contains(t, client.Do(testkit.Request("GET", "/a", "", malformed...)).Problem().Detail, "is not valid", malformed)
	}
}

func TestAnOutageIsLoggedAndNeverMapped(t *testing.T) {
	a, log := testkit.WithSchemes(testkit.Secured("a", auth.Require("key"), auth.Anyone()))
	a.MapError(func(error) *response.Response { return response.New(200, "mapped") })
	reply := apptest.New(t, a).Do(testkit.Credentials("/a", "", "", "down"))
	assert.Equal(t, 503, reply.Status)
	assert.NotContains(t, string(reply.Body), "db.internal")
	assert.Contains(t, log.String(), "db.internal")
}

func TestAMissingRoleScopeOrPermissionIsA403(t *testing.T) {
	bearer := auth.Require("bearer")
	a, _ := testkit.WithSchemes(
		testkit.Secured("role", bearer.Roles("bearer", "admin")), testkit.Secured("scope", bearer.Scopes("read", "write")),
		testkit.Secured("permission", bearer.Permissions("orders:write")), testkit.Secured("held", bearer.Roles("bearer").Scopes("read").Permissions("orders:read:7")),
		testkit.Secured("second", bearer.Roles("admin"), auth.Require("key").Roles("key")),
	)
	client := apptest.New(t, a)
	for target, want := range map[string]string{"/role": `role "admin"`, "/scope": `scope "write"`, "/permission": `permission "orders:write"`} {
		problem := client.Do(testkit.Credentials(target, "good", "", "")).Problem()
		assert.Equal(t, []any{403, "the " + want + " is required", "auth.authorize"}, []any{problem.Status, problem.Detail, problem.Stage})
	}
	assert.Contains(t, client.Do(testkit.Credentials("/scope", "good", "", "")).Header.Get("WWW-Authenticate"), `error="insufficient_scope", scope="read write"`)
	assert.Equal(t, 200, client.Do(testkit.Credentials("/held", "good", "", "")).Status)
	reply := client.Do(testkit.Credentials("/second", "good", "", "good"))
	assert.Equal(t, "key", apptest.Decode[string](reply))
	assert.Equal(t, "bearer", auth.SubjectBy(reply.Context, "bearer").ID)
}

func TestAShorterGrantCoversLongerPermissions(t *testing.T) {
	subject := &auth.Subject{Permissions: []string{"users", "orders:read,write:*", "orders:ship:7", "orders:bill:7", "*:audit", "", "a::b"}}
	for permission, want := range map[string]bool{
		"users:delete:1": true, "orders:read": true, "orders:write:9:lines": true, "orders:read,write:9": true, "orders:ship,bill:7": true, "logs:audit": true,
		"orders": false, "orders:ship": false, "orders:ship:8": false, "orders:read,delete": false, "orders:*": false, "Users": false, "user": false, "": false, "a::b": false,
	} {
		assert.Equal(t, want, subject.Can(permission), permission)
	}
	assert.False(t, (*auth.Subject)(nil).Can("users") || (*auth.Subject)(nil).HasRole("admin"))
}

func TestASchemesOwn401HasAChallengeAndAHangUpIsNoOutage(t *testing.T) {
	a, log := testkit.App(app.Config{}, testkit.Secured("a", auth.Require("token")))
	client := apptest.New(t, a.Scheme(auth.Bearer("token", func(c *stage.Context, _ string) (*auth.Subject, error) {
		return nil, cmp.Or(c.Context().Err(), response.Errorf(401, "the token has expired"))
	})))
	reply := client.Do(testkit.Credentials("/a", "old", "", ""))
	assert.Equal(t, "the token has expired", reply.Problem().Detail)
	assert.Equal(t, `Bearer realm="api", error="invalid_token"`, reply.Header.Get("WWW-Authenticate"))

	gone, hangUp := context.WithCancel(t.Context())
	hangUp()
	assert.Equal(t, 499, client.Do(testkit.Credentials("/a", "old", "", "").WithContext(gone)).Status)
	assert.Empty(t, log.String())
}

func TestAnActionsOwn401HasAChallengeAndAKeyIsInVary(t *testing.T) {
	expired := testkit.Replying("a", testkit.Always(response.Problem(401, "expired")))
	a, _ := testkit.WithSchemes(expired.With(resource.Secure(auth.Require("bearer"))), testkit.Secured("b", auth.Require("key")))
	client := apptest.New(t, a)
	assert.Equal(t, []string{`Bearer realm="shop"`}, client.Do(testkit.Credentials("/a", "good", "", "")).Header.Values("WWW-Authenticate"))
	assert.Equal(t, []string{"X-Key"}, client.Do(testkit.Credentials("/b", "", "", "good")).Header.Values("Vary"))
}
