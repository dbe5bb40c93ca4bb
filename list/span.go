package list

import "slices"

// span is the values of one key that a row may have: those of a list, or else those between two bounds.
// The zero span has all, and null too.
//
// Filters and the cursor narrow the same span, so a column never gets two bounds on one side. SQLite
// would seek to either of them, and scan from there to the other.
type span struct {
	listed    bool
	values    []value // in order
	low, high bound
}

// bound is one end of a span.
type bound struct {
	value
	set, strict bool
}

func (s span) has(v value) bool {
	if s.listed {
		_, found := slices.BinarySearchFunc(s.values, v, value.compare)
		return found
	}
	return s.low.admits(v, +1) && s.high.admits(v, -1)
}

// admits reports whether v is on the inner side of b, which is +1 for a low bound and -1 for a high one.
func (b bound) admits(v value, inner int) bool {
	side := v.compare(b.value)
	return !b.set || side == inner || side == 0 && !b.strict
}

func (s span) isEmpty() bool { return s.listed && len(s.values) == 0 }

// among keeps only the given values, which are in order.
func (s span) among(values ...value) span {
	return span{listed: true, values: slices.DeleteFunc(slices.Clone(values), func(v value) bool { return !s.has(v) })}
}

func (s span) above(v value, strict bool) span {
	if s.listed {
		return span{low: bound{v, true, strict}}.among(s.values...)
	}
	if s.low.admits(v, +1) {
		s.low = bound{v, true, strict}
	}
	return s
}

func (s span) below(v value, strict bool) span {
	if s.listed {
		return span{high: bound{v, true, strict}}.among(s.values...)
	}
	if s.high.admits(v, -1) {
		s.high = bound{v, true, strict}
	}
	return s
}

func (s span) withoutNull() span { return s.above(value{}, true) }
