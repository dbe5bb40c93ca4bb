package ratelimit

import (
	"fmt"
	"strings"
	"time"
)

// Policy allows Limit requests in a Period, which may all come at once.
type Policy struct {
	// Name stands for the policy in the headers. The default is the stage's name.
	Name string
	// Limit is at least 1.
	Limit int
	// Period is a whole number of seconds. The default is a minute.
	Period time.Duration
}

// Interval is the time in which a client earns one request: Period over Limit, cut to whole
// microseconds so that every store counts alike.
func (p Policy) Interval() time.Duration {
	return (p.Period / time.Duration(max(p.Limit, 1))).Truncate(time.Microsecond)
}

func (p Policy) check() error {
	const longest = 10 * 366 * 24 * time.Hour
	switch {
	case strings.ContainsFunc(p.Name, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }):
		return fmt.Errorf("the name %q has to be printable ASCII, without quotes and backslashes", p.Name)
	case p.Limit < 1:
		return fmt.Errorf("the Limit is %d; it has to be at least 1", p.Limit)
	case p.Period < time.Second || p.Period > longest || p.Period%time.Second != 0:
		return fmt.Errorf("the Period is %v; it has to be whole seconds, from one second to ten years", p.Period)
	case p.Interval() == 0:
		return fmt.Errorf("%d in %v is more than a million a second, which cannot be counted", p.Limit, p.Period)
	}
	return nil
}

// rate is a policy in GCRA's terms. Each request adds an interval to its client's debt, and time pays
// that off.
type rate struct{ interval, mostDebt time.Duration }

func (p Policy) rate() rate { return rate{p.Interval(), p.Interval() * time.Duration(p.Limit)} }

// wait returns how long a client with this debt has to wait for its turn.
func (r rate) wait(debt time.Duration) time.Duration { return max(debt+r.interval-r.mostDebt, 0) }

// standing returns how many requests remain, and how long it is until there is one more.
func (r rate) standing(debt time.Duration) (remaining int64, next time.Duration) {
	whole := max(r.mostDebt-debt, 0) / r.interval
	return int64(whole), min(debt, debt-r.mostDebt+(whole+1)*r.interval)
}

// seconds rounds up, so that a client which waits as it is told gets in.
func seconds(d time.Duration) int64 { return int64((d + time.Second - 1) / time.Second) }
