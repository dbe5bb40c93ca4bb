package ratelimit

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/praxis-go/praxis/stage"
)

// Store keeps counts where several apps find them. It is safe for concurrent use. This interface will
// not grow.
//
// A key has a debt under each policy, which starts at zero and shrinks as time passes.
type Store interface {
	// Check returns what is wrong with the store's configuration, for Build. It does not connect.
	Check() error
	// Take returns the key's debt under each policy. In the same atomic step it adds each policy's
	// Interval to its debt, unless that would take any of them above Limit times Interval. The key may be
	// long, and may hold a secret.
	Take(ctx context.Context, key string, policies []Policy) (debts []time.Duration, err error)
}

// askStore lets one request at a time try a store that has failed, so the others do not wait for it.
func (l *limiter) askStore(c *stage.Context, who client) ([]time.Duration, bool) {
	if l.outage.ongoing.Load() {
		if !l.outage.trying.TryLock() {
			l.outage.unchecked.Add(1)
			return nil, false
		}
		defer l.outage.trying.Unlock()
	}
	// A client that hangs up must not look like an outage.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(c.Context()), l.StoreTimeout)
	defer cancel()
	debts, err := l.Store.Take(ctx, string(l.Name)+" "+who.String(), l.Policies)
	if err == nil && len(debts) != len(l.Policies) {
		err = fmt.Errorf("the store gave %d debts for %d policies", len(debts), len(l.Policies))
	}
	if err != nil {
		l.outage.fail(c, l.Name, err)
		return nil, false
	}
	l.outage.end(c, l.Name)
	return debts, true
}

// outage logs a store's failures at most once a minute, and the end of those that it logged.
type outage struct {
	ongoing   atomic.Bool
	trying    sync.Mutex
	unchecked atomic.Int64 // requests since the last line in the log

	mu       sync.Mutex
	loggedAt time.Time
	logged   bool
}

func (o *outage) fail(c *stage.Context, limit stage.Path, err error) {
	o.ongoing.Store(true)
	o.unchecked.Add(1)
	o.mu.Lock()
	defer o.mu.Unlock()
	if time.Since(o.loggedAt) >= time.Minute {
		o.loggedAt, o.logged = time.Now(), true
		c.Logger().ErrorContext(c.Context(), "the rate limit's store fails", "limit", limit, "error", err, "unchecked", o.unchecked.Swap(0))
	}
}

func (o *outage) end(c *stage.Context, limit stage.Path) {
	if !o.ongoing.CompareAndSwap(true, false) {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.logged {
		o.logged = false
		c.Logger().InfoContext(c.Context(), "the rate limit's store works again", "limit", limit, "unchecked", o.unchecked.Swap(0))
	}
}
