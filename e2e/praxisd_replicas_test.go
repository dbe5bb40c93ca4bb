package e2e_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/e2e/internal/rig"
)

func TestPraxisdReplicasBehaveAsOne(t *testing.T) {
	p := praxisdOnPostgres{rig.Build(t, "cmd/praxisd"), rig.Postgres(t)}
	t.Run("a rolling restart fails no request", p.restartsInTurn)
	t.Run("kill -9 of a replica loses and doubles nothing", p.outlastsKills)
	t.Run("a crash of PostgreSQL loses and doubles nothing", p.outlastsACrash)
	t.Run("one rate limit holds across both", p.sharesTheLimit)
	t.Run("one of many writers wins", p.letsOneWriterWin)
}

// cluster starts two replicas behind nginx, as cmd/praxisd/deploy has them.
func (p praxisdOnPostgres) cluster(t *testing.T, env ...string) (proxy ordersClient, replicas []*replica) {
	db := p.server.NewDatabase(t)
	for range 2 {
		replicas = append(replicas, newReplica(t, p.binary, db, append(env, "PRAXIS_API_KEY="+contractKey)...).start())
	}
	url, client := rig.Nginx(t, func(addr, dir string) string {
		return strings.NewReplacer("127.0.0.1:8081", replicas[0].addr, "127.0.0.1:8082", replicas[1].addr, "listen 443", "listen "+addr, "/etc/praxisd", dir).
			Replace(praxisdFile(t, "deploy/nginx.conf"))
	})
	return ordersClient{t, url, client}, replicas
}

// ordersLoad is clients that each make an order and read it back, again and again.
type ordersLoad struct {
	proxy   ordersClient
	clients sync.WaitGroup
	stop    func()
	made    atomic.Int64

	mu       sync.Mutex
	told     map[string][]string // the Location of each 201, by customer
	failures map[int]int         // by status
	replays  int
}

// startLoad sends at most 1,600 orders a second, for at most three minutes. With keys, a client sends its
// order until it gets a 201. Without, it has one try.
func startLoad(proxy ordersClient, keys bool) *ordersLoad {
	ctx, stop := context.WithTimeout(proxy.t.Context(), 3*time.Minute)
	l := &ordersLoad{proxy: proxy, stop: stop, told: map[string][]string{}, failures: map[int]int{}}
	proxy.t.Cleanup(l.clients.Wait)
	for client := range 16 {
		l.clients.Go(func() {
			pace := time.Tick(10 * time.Millisecond)
			for i := 0; ctx.Err() == nil; i++ {
				customer := fmt.Sprint(client, "-", i)
				for tries := 6000; tries > 0 && proxy.t.Context().Err() == nil; tries-- {
					if <-pace; l.order(customer, keys) || !keys {
						break
					}
				}
			}
		})
	}
	return l
}

func (l *ordersLoad) order(customer string, keyed bool) (made bool) {
	var header []string
	if keyed {
		header = []string{"Idempotency-Key", customer}
	}
	created := l.proxy.post(customer, header...)
	last, location := created, created.header.Get("Location")
	if made = created.status == 201; made {
		last = l.proxy.get(location)
		l.made.Add(1)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if made {
		l.told[customer] = []string{location}
		l.replays += len(created.header["Idempotent-Replayed"])
	}
	if last.status != 200 {
		l.failures[last.status]++
	}
	return made
}

// goOn returns after a hundred more orders.
func (l *ordersLoad) goOn() {
	goal := l.made.Load() + 100
	require.Eventually(l.proxy.t, func() bool { return l.made.Load() >= goal }, time.Minute, time.Millisecond)
}

// finish checks that the stored orders are exactly those that got a 201, and returns the failures.
func (l *ordersLoad) finish() map[int]int {
	l.goOn()
	l.stop()
	l.clients.Wait()
	stored := l.proxy.locations("acme")
	l.proxy.t.Logf("%d orders, %d replayed, failures by status: %v", len(l.told), l.replays, l.failures)
	assert.Len(l.proxy.t, stored, len(l.told))
	for customer, location := range l.told {
		assert.Equal(l.proxy.t, location, stored[customer], customer)
	}
	return l.failures
}

func (p praxisdOnPostgres) restartsInTurn(t *testing.T) {
	proxy, replicas := p.cluster(t)
	load := startLoad(proxy, false)
	for i := range 6 {
		load.goOn()
		require.Zero(t, replicas[i%2].end(syscall.SIGTERM))
		replicas[i%2].start()
	}
	assert.Empty(t, load.finish())
}

func (p praxisdOnPostgres) outlastsKills(t *testing.T) {
	for _, keys := range []bool{true, false} { // without them, the proxy's keys have to do
		proxy, replicas := p.cluster(t)
		load := startLoad(proxy, keys)
		for i := range 6 {
			load.goOn()
			replicas[i%2].end(syscall.SIGKILL)
			replicas[i%2].start()
		}
		assert.Empty(t, load.finish())
	}
}

func (p praxisdOnPostgres) outlastsACrash(t *testing.T) {
	defer p.server.Start()
	proxy, replicas := p.cluster(t)
	load := startLoad(proxy, true)
	for range 2 {
		load.goOn()
		p.server.Crash()
		for _, r := range replicas {
			for _, reply := range []ordersReply{r.get("/orders"), r.post("never")} {
				assert.Equal(t, []any{503, "1"}, []any{reply.status, reply.header.Get("Retry-After")})
				assert.Contains(t, reply.body, "the database is unavailable", "it must not wait for the deadline")
			}
			r.await("/readyz", 503)
		}
		p.server.Start()
		for _, r := range replicas {
			r.await("/readyz", 200)
		}
	}
	assert.Equal(t, []int{503}, slices.Collect(maps.Keys(load.finish())))
}

func (p praxisdOnPostgres) sharesTheLimit(t *testing.T) {
	redis := redisStart(t)
	proxy, replicas := p.cluster(t, "PRAXIS_RATE_LIMIT=30/24h", "PRAXIS_REDIS=redis://"+redis.addr)
	counted := 0 // on a slow machine, a request can pass uncounted since Redis took too long
	for i := 0; i < 100; i++ {
		reply := []ordersClient{proxy, replicas[0].ordersClient, replicas[1].ordersClient}[i%3].get("/orders")
		if reply.status == 200 && reply.header.Get("RateLimit") != "" {
			counted++
		}
	}
	if strings.Contains(replicas[0].log()+replicas[1].log(), `"level":"ERROR"`) {
		assert.LessOrEqual(t, counted, 30)
	} else {
		assert.Equal(t, 30, counted)
	}
	for _, c := range []ordersClient{proxy, replicas[0].ordersClient, replicas[1].ordersClient} {
		c.await("/orders", 429)
	}
	assert.Equal(t, 200, proxy.get("/orders", "X-Tenant", "other").status)
	redis.stop()
	assert.Equal(t, 200, proxy.get("/orders").status, "orders do not depend on Redis")
}

func (p praxisdOnPostgres) letsOneWriterWin(t *testing.T) {
	proxy, replicas := p.cluster(t)
	etag := proxy.post("Corner Shop").header.Get("ETag")
	for range 10 {
		assert.Equal(t, map[int]int{200: 1, 412: 19}, ordersTogether(20, func(i int) ordersReply {
			return proxy.call("PATCH", "/orders/1", fmt.Sprintf(`{"note":"%d"}`, i), "If-Match", etag)
		}))
		etag = proxy.get("/orders/1").header.Get("ETag")
	}
	for _, r := range replicas {
		assert.Contains(t, r.log(), `"status":412`, "both replicas have to take part")
	}
}
