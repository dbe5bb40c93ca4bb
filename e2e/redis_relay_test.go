package e2e_test

import (
	"io"
	"net"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/plugins/session"
	"github.com/praxis-go/praxis/stage"
)

// redisRelay passes connections on to Redis, and can lose an answer.
type redisRelay struct {
	addr string

	mu        sync.Mutex
	countdown int
	meanwhile func()
}

func redisStartRelay(t *testing.T, redisAddr string) *redisRelay {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	r := &redisRelay{addr: listener.Addr().String()}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go r.pass(conn, redisAddr)
		}
	}()
	return r
}

// lose has the relay call meanwhile in place of passing on the nth answer from now, and hang up.
func (r *redisRelay) lose(nth int, meanwhile func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.countdown, r.meanwhile = nth, meanwhile
}

func (r *redisRelay) hasLost() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.countdown <= 0
}

func (r *redisRelay) losesNext() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.countdown--; r.countdown == 0 {
		r.meanwhile()
	}
	return r.countdown == 0
}

func (r *redisRelay) pass(client net.Conn, redisAddr string) {
	defer client.Close()
	server, err := net.Dial("tcp", redisAddr)
	if err != nil {
		return
	}
	go func() { _, _ = io.Copy(server, client); _ = server.Close() }()
	for answer := make([]byte, 4096); ; {
		n, err := server.Read(answer)
		if err != nil || r.losesNext() {
			return
		}
		_, _ = client.Write(answer[:n])
	}
}

// redisRelayedApps returns two replicas, of which the first reaches Redis through the relay. It has its
// connection and Redis has the scripts, so each further answer is that to one command of the store.
func redisRelayedApps(t *testing.T, server *redisServer) (relay *redisRelay, relayed, direct *redisApp) {
	t.Helper()
	relay = redisStartRelay(t, server.addr)
	client := redis.NewClient(&redis.Options{Addr: relay.addr, ContextTimeoutEnabled: true})
	t.Cleanup(func() { assert.NoError(t, client.Close()) })
	config := session.Config{StoreTimeout: time.Minute}
	relayed = redisNewApp(t, &redisServer{client: client}, config)
	relayed.do(relayed.logIn(), relayed.Logout)
	return relay, relayed, redisNewApp(t, server, config)
}

func TestRedisSessionOutlastsTheLossOfAnyAnswer(t *testing.T) {
	server := redisStart(t)
	relay, a, direct := redisRelayedApps(t, server)
	logIn := func(c *stage.Context) error { return a.Login(c, "admin") }
	for name, test := range map[string]struct {
		work      func(*stage.Context) error
		anonymous bool
		commands  []string
		subject   string
		flashes   []string
	}{
		"first login": {work: logIn, anonymous: true, commands: []string{"create"}, subject: "admin"},
		"change":      {work: a.flash("once"), commands: []string{"load", "swap"}, subject: "member", flashes: []string{"once"}},
		"renew":       {work: a.Renew, commands: []string{"load", "reload", "create", "delete"}, subject: "member"},
		"next login":  {work: logIn, commands: []string{"load", "reload", "create", "delete"}, subject: "admin"},
		"logout":      {work: a.Logout, commands: []string{"load", "delete"}},
	} {
		for i, command := range test.commands {
			t.Run(name+"/"+command, func(t *testing.T) {
				require.NoError(t, server.client.FlushAll(t.Context()).Err())
				var cookie string
				if !test.anonymous {
					cookie = direct.logIn()
				}
				relay.lose(i+1, func() {})
				status, set := a.do(cookie, test.work)
				require.True(t, relay.hasLost())
				assert.Equal(t, http.StatusNoContent, status)
				if set != "" {
					assert.Empty(t, direct.subject(cookie), "the old ID")
					cookie = set
				}
				assert.Equal(t, test.subject, direct.subject(cookie))
				assert.Equal(t, test.flashes, direct.flashes(cookie))
				assert.Len(t, server.sessions(), min(len(test.subject), 1))
			})
		}
	}
}

func TestRedisChangeWhoseAnswerIsLostIsMadeOnceWhateverHappensMeanwhile(t *testing.T) {
	server := redisStart(t)
	relay, a, direct := redisRelayedApps(t, server)
	flashWhile := func(meanwhile func(cookie string)) string {
		cookie := direct.logIn()
		relay.lose(2, func() { meanwhile(cookie) })
		status, _ := a.do(cookie, a.flash("first"))
		require.True(t, relay.hasLost())
		assert.Equal(t, http.StatusNoContent, status)
		return cookie
	}

	cookie := flashWhile(func(cookie string) { direct.do(cookie, direct.flash("second")) })
	assert.Equal(t, []string{"first", "second"}, direct.flashes(cookie))

	cookie = flashWhile(func(cookie string) { assert.Equal(t, []string{"first"}, direct.flashes(cookie)) })
	assert.Empty(t, direct.flashes(cookie), "it was shown, and the session is as it was before")

	cookie = flashWhile(func(cookie string) { direct.do(cookie, direct.Logout) })
	assert.Empty(t, direct.subject(cookie))
}

func TestRedisLogoutWinsOverARenewalWhoseAnswerIsLost(t *testing.T) {
	server := redisStart(t)
	relay, a, direct := redisRelayedApps(t, server)
	cookie := direct.logIn()
	relay.lose(3, func() { direct.do(cookie, direct.Logout) })
	status, set := a.do(cookie, a.Renew)
	require.True(t, relay.hasLost())
	assert.Equal(t, http.StatusNoContent, status)
	assert.Empty(t, set)
	assert.Empty(t, server.sessions())
}
