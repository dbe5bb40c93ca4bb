package e2e_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/plugins/session"
	"github.com/praxis-go/praxis/stage"
)

// allowOnly leaves the default user only some commands, on the keys with a prefix.
func (s *redisServer) allowOnly(prefix, commands string) {
	rules := []any{"ACL", "SETUSER", "default", "resetkeys", "~" + prefix + "*", "-@all"}
	for command := range strings.FieldsSeq(commands) {
		rules = append(rules, "+"+command)
	}
	require.NoError(s.t, s.client.Do(s.t.Context(), rules...).Err())
}

func TestSessionsNeedOnlyTheListedRedisCommands(t *testing.T) {
	server := redisStart(t)
	server.allowOnly("session:", "GETEX GET SET DEL EVAL EVALSHA")
	a := redisNewApp(t, server, session.Config{StoreTimeout: time.Minute})
	cookie := a.logIn()
	for _, work := range []func(*stage.Context) error{a.flash("Saved."), a.Logout} {
		status, _ := a.do(cookie, work)
		assert.Equal(t, http.StatusNoContent, status)
	}
	assert.Empty(t, a.subject(cookie))
}

func TestARateLimitNeedsOnlyTheListedRedisCommands(t *testing.T) {
	server := redisStart(t)
	server.allowOnly("ratelimit:", "EVAL EVALSHA TIME GET SET HGET HSET PTTL PEXPIRE")
	a := limitedStart(t, server.addr, ratelimit.Config{Policies: []ratelimit.Policy{limitedYearly("api", 1)}, FailClosed: true})
	assert.Equal(t, []int{200, 429}, []int{a.status(), a.status()})
	changed := limitedStart(t, server.addr, ratelimit.Config{Policies: []ratelimit.Policy{limitedYearly("api", 2)}, FailClosed: true})
	assert.Equal(t, []int{200, 200, 429}, []int{changed.status(), changed.status(), changed.status()}, "a changed policy starts afresh")
}
