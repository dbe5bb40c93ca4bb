package list

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// TimeFormat is how a column holds times. With it a filter compares them as times, even if its own are
// finer than the column's. In a slice, times count as cut to the same precision.
type TimeFormat struct {
	precision   time.Duration
	layout      string // empty for an integer
	native      bool   // PostgreSQL has a type for it
	first, last value
	mistake     error
}

var (
	precisions = []time.Duration{time.Nanosecond, time.Microsecond, time.Millisecond, time.Second}
	firstTime  = time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)
	lastTime   = time.Date(9999, 12, 31, 23, 59, 59, 999_999_999, time.UTC)
)

func newFormat(precision time.Duration, layout string, first, last time.Time) TimeFormat {
	return TimeFormat{precision: precision, layout: layout, first: timeValue(first), last: timeValue(last.Truncate(precision))}
}

// Unix is an integer that counts seconds, milliseconds, microseconds or nanoseconds since 1970.
func Unix(unit time.Duration) TimeFormat {
	switch {
	case !slices.Contains(precisions, unit):
		return TimeFormat{mistake: fmt.Errorf("list.Unix takes time.Second, Millisecond, Microsecond or Nanosecond, not %v", unit)}
	case unit == time.Nanosecond:
		return newFormat(unit, "", time.Unix(0, math.MinInt64), time.Unix(0, math.MaxInt64))
	default:
		return newFormat(unit, "", firstTime, lastTime)
	}
}

// Timestamp is a timestamptz on PostgreSQL, to the second, the millisecond or the microsecond. SQLite has
// no such type, so there it is RFC 3339 text in UTC with all the digits of that precision, such as
// "2026-03-01T09:00:00.500Z".
func Timestamp(precision time.Duration) TimeFormat {
	fraction, ok := map[time.Duration]string{time.Second: "", time.Millisecond: ".000", time.Microsecond: ".000000"}[precision]
	if !ok {
		return TimeFormat{mistake: fmt.Errorf("list.Timestamp takes time.Second, Millisecond or Microsecond, not %v", precision)}
	}
	f := Layout("2006-01-02T15:04:05" + fraction + "Z")
	f.native = true
	return f
}

// Layout is text in UTC, in a layout of package time, such as time.DateTime. The text has to sort as the
// times do, which that of time.RFC3339Nano does not.
func Layout(layout string) TimeFormat {
	probe := time.Date(2345, 11, 22, 13, 44, 55, 123_456_789, time.UTC)
	read, err := time.Parse(layout, probe.Format(layout))
	all := slices.Concat(precisions, []time.Duration{time.Minute, time.Hour, 24 * time.Hour})
	i := slices.IndexFunc(all, func(p time.Duration) bool { return read.Equal(probe.Truncate(p)) })
	if err != nil || i < 0 || !sortsAsTime(layout, all[i:]) {
		return TimeFormat{mistake: fmt.Errorf("text in the layout %q does not sort as its times do; go from the year downwards in digits "+
			"of a fixed width, to the day or finer, with a fraction of .000, .000000 or .000000000", layout)}
	}
	return newFormat(all[i], layout, firstTime, lastTime)
}

// sortsAsTime counts through each part of a time, far enough for it to gain a digit and to carry.
func sortsAsTime(layout string, steps []time.Duration) bool {
	for _, step := range steps {
		t := time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)
		for range 1001 {
			before := t.Format(layout)
			if t = t.Add(step); t.Format(layout) <= before {
				return false
			}
		}
	}
	return true
}

// nearest is field.nearest for times.
func (f *TimeFormat) nearest(v value) (value, int) {
	switch {
	case v.compare(f.first) < 0:
		return f.first, -1
	case v.compare(f.last) > 0:
		return f.last, +1
	}
	held := timeValue(v.time().Truncate(f.precision))
	return held, v.compare(held)
}

// count returns a time that the column can hold, in its units since 1970.
func (f *TimeFormat) count(v value) int64 {
	return v.whole*int64(time.Second/f.precision) + int64(v.real)/int64(f.precision)
}
