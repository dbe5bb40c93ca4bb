package format

import "strings"

// isDuration follows appendix A of RFC 3339, which has no fractions, no sign, and no gap between two units.
func isDuration(s string) bool {
	s, ok := strings.CutPrefix(s, "P")
	if !ok {
		return false
	}
	date, clock, hasClock := strings.Cut(s, "T")
	if !hasClock {
		return isAmounts(date, "YMD") || isAmounts(date, "W")
	}
	return (date == "" || isAmounts(date, "YMD")) && isAmounts(clock, "HMS")
}

// isAmounts reports whether s is one or more numbers, each with a unit, and those units are a run of the given ones.
func isAmounts(s, units string) bool {
	for first := true; ; first = false {
		n := digits.span(s)
		if n == 0 || n == len(s) {
			return false
		}
		at := strings.IndexByte(units, s[n])
		if at < 0 || at > 0 && !first {
			return false
		}
		if s, units = s[n+1:], units[at+1:]; s == "" {
			return true
		}
	}
}

// isPeriod follows appendix A of RFC 3339: two ends, or one end and a duration.
func isPeriod(s string) bool {
	start, end, _ := strings.Cut(s, "/")
	if isDateTime(start) {
		return isDateTime(end) || isDuration(end)
	}
	return isDuration(start) && isDateTime(end)
}
