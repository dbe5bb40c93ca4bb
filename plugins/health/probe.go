package health

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// probe is the checks of one route, by name.
type probe []*check

func newProbe(checks Checks, timeout time.Duration) (p probe) {
	for _, name := range slices.Sorted(maps.Keys(checks)) {
		p = append(p, &check{name: name, run: checks[name], timeout: timeout})
	}
	return p
}

// run returns nil if every check passes.
func (p probe) run(c *stage.Context) *response.Response {
	calls := make([]*call, len(p))
	for i, check := range p {
		calls[i] = check.start()
	}
	var failing []string
	for i, check := range p {
		<-calls[i].settled
		if check.note(c, calls[i].err); calls[i].err != nil {
			failing = append(failing, check.name)
		}
	}
	if failing == nil {
		return nil
	}
	return response.Problem(http.StatusServiceUnavailable, "these checks fail: "+strings.Join(failing, ", "))
}

// check has at most one call under way. So a flood of probes, which nothing limits, does not multiply
// the work, and a function that hangs holds one goroutine.
type check struct {
	name    string
	run     func(context.Context) error
	timeout time.Duration

	current atomic.Pointer[call]
	failing atomic.Bool
}

type call struct {
	settled chan struct{} // closed once err is set: when the function returns, or its time is up
	err     error
}

// start returns the call that is under way, or a new one.
func (k *check) start() *call {
	next := &call{settled: make(chan struct{})}
	for !k.current.CompareAndSwap(nil, next) {
		if current := k.current.Load(); current != nil {
			return current
		}
	}
	go k.perform(next)
	return next
}

func (k *check) perform(c *call) {
	var once sync.Once
	settle := func(err error) { once.Do(func() { c.err = err; close(c.settled) }) }
	ctx, cancel := context.WithTimeout(context.Background(), k.timeout)
	defer cancel()
	context.AfterFunc(ctx, func() { settle(fmt.Errorf("no answer within %v", k.timeout)) })
	var err error
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
		k.current.Store(nil)
		settle(err)
	}()
	err = k.run(ctx)
}

// note logs a change of the verdict, and not each probe.
func (k *check) note(c *stage.Context, err error) {
	switch failed := k.failing.Swap(err != nil); {
	case err != nil && !failed:
		c.Logger().ErrorContext(c.Context(), "a health check fails", "check", k.name, "error", err)
	case err == nil && failed:
		c.Logger().InfoContext(c.Context(), "a health check passes again", "check", k.name)
	}
}
