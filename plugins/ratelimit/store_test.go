package ratelimit_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/ratelimit"
)

// flakyStore refuses every request, or is silent.
type flakyStore struct{ silent atomic.Bool }

func (*flakyStore) Check() error { return nil }

func (s *flakyStore) Take(ctx context.Context, _ string, policies []ratelimit.Policy) ([]time.Duration, error) {
	if s.silent.Load() {
		<-ctx.Done()
	}
	return []time.Duration{policies[0].Period}, ctx.Err()
}

func TestAnOutageIsLoggedSparinglyAndHoldsOneRequestAtATime(t *testing.T) {
	for failClosed, want := range map[bool]int{false: 200, true: 503} {
		synctest.Test(t, func(t *testing.T) {
			store := new(flakyStore)
			a, log := limited(ratelimit.Config{Store: store, FailClosed: failClosed, StoreTimeout: time.Second})
			client := apptest.New(t, a)
			store.silent.Store(true)
			for range 90 {
				reply := client.Get("/")
				assert.Equal(t, want, reply.Status)
				assert.Equal(t, failClosed, reply.Header.Get("Retry-After") == "1")
				assert.Empty(t, reply.Header.Get("RateLimit"))
			}
			assert.Equal(t, 2, strings.Count(log.String(), "level=ERROR"), "in 90 seconds")

			go client.Get("/")
			synctest.Wait()
			began := time.Now()
			assert.Equal(t, want, client.Get("/").Status)
			assert.Zero(t, time.Since(began))

			time.Sleep(2 * time.Second)
			store.silent.Store(false)
			assert.Equal(t, 429, client.Get("/").Status)
			assert.Contains(t, log.String(), `works again" action=r.ok limit=rate_limit unchecked=31`)
		})
	}
}

func TestAClientThatHangsUpIsNoOutage(t *testing.T) {
	a, log := limited(ratelimit.Config{Store: new(flakyStore), StoreTimeout: time.Hour})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, 429, apptest.New(t, a).Do(testkit.Request("GET", "/", "").WithContext(ctx)).Status)
	assert.Empty(t, log.String())
}
