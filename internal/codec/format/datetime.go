package format

import (
	"sync/atomic"
	"time"
)

const (
	dateLen       = len("2006-01-02")
	minutesPerDay = 24 * 60
	secondsPerDay = minutesPerDay * 60
	year10000     = 253402300800 // in Unix time
)

// ParseDateTime reads an RFC 3339 date-time. It accepts what the date-time format accepts, except a leap second that
// ends the year 9999, which [time.Time.MarshalText] could not write back. Any other leap second becomes the second
// after it, and digits beyond nanoseconds are dropped.
//
// The location is the one that [time.Time.UnmarshalText] picks: UTC for Z, Local if that has the offset at that
// instant, and otherwise a fixed zone. Only the first use of each fixed zone allocates.
func ParseDateTime(text string) (time.Time, bool) {
	var c clock
	if !hasT(text) || !c.read(text[dateLen+1:]) {
		return time.Time{}, false
	}
	year, month, day, ok := readDate(text[:dateLen])
	wall := unixDay(year, month, day)*secondsPerDay + int64(c.second)
	if !ok || wall >= year10000 {
		return time.Time{}, false
	}
	t := time.Unix(wall-int64(c.offset)*60, int64(c.nanosecond))
	if c.zulu {
		return t.UTC(), true
	}
	if _, local := t.Zone(); local == c.offset*60 {
		return t.Local(), true
	}
	return t.In(fixedZone(c.offset)), true
}

// fixedZones has a place for each offset from -23:59 to +23:59.
var fixedZones [2 * minutesPerDay]atomic.Pointer[time.Location]

func fixedZone(minutes int) *time.Location {
	place := &fixedZones[minutesPerDay+minutes]
	zone := place.Load()
	if zone == nil {
		zone = time.FixedZone("", minutes*60)
		place.Store(zone)
	}
	return zone
}

// unixDay counts the days from 1970-01-01 to a date.
func unixDay(year, month, day int) int64 {
	// Years that start in March have their leap day last. One more cycle of 400 keeps the year 0 positive.
	const daysTo1970 = 719468 + 146097
	year += 400
	if month -= 3; month < 0 {
		year, month = year-1, month+12
	}
	return int64(year*365 + year/4 - year/100 + year/400 + (153*month+2)/5 + day - 1 - daysTo1970)
}

func isDateTime(s string) bool { return hasT(s) && isDate(s[:dateLen]) && isTime(s[dateLen+1:]) }

func hasT(s string) bool { return len(s) > dateLen && (s[dateLen] == 'T' || s[dateLen] == 't') }

func isDate(s string) bool {
	_, _, _, ok := readDate(s)
	return ok
}

func isTime(s string) bool {
	var c clock
	return c.read(s)
}

// longestMonths has February of a leap year.
var longestMonths = [...]int{1: 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

// readDate reads the full-date of RFC 3339.
func readDate(s string) (year, month, day int, ok bool) {
	if len(s) != dateLen || s[4] != '-' || s[7] != '-' {
		return 0, 0, 0, false
	}
	year, month, day = twoDigits(s[0], s[1])*100+twoDigits(s[2], s[3]), twoDigits(s[5], s[6]), twoDigits(s[8], s[9])
	if year >= notDigits || month > 12 || day < 1 || day > longestMonths[month] {
		return 0, 0, 0, false
	}
	return year, month, day, month != 2 || day != 29 || year%4 == 0 && (year%100 != 0 || year%400 == 0)
}

// notDigits is beyond the range of every field, the year included.
const notDigits = 10000

func twoDigits(tens, ones byte) int {
	if tens-'0' > 9 || ones-'0' > 9 {
		return notDigits
	}
	return int(tens-'0')*10 + int(ones-'0')
}

// A clock is the full-time of RFC 3339.
type clock struct {
	second     int // of the day
	nanosecond int
	offset     int // in minutes east of UTC
	zulu       bool
}

func (c *clock) read(s string) bool {
	if len(s) < len("15:04:05Z") || s[2] != ':' || s[5] != ':' {
		return false
	}
	hour, minute, second := twoDigits(s[0], s[1]), twoDigits(s[3], s[4]), twoDigits(s[6], s[7])
	if hour > 23 || minute > 59 || second > 60 {
		return false
	}
	minute += hour * 60
	c.second = minute*60 + second
	if s = s[8:]; s[0] == '.' {
		n := c.readFraction(s[1:])
		if n == 0 {
			return false
		}
		s = s[1+n:]
	}
	if c.zulu = s == "Z" || s == "z"; !c.zulu && !c.readOffset(s) {
		return false
	}
	// A leap second ends a day in UTC.
	return second < 60 || (minute+1-c.offset)%minutesPerDay == 0
}

// digitWorth is in nanoseconds, by place after the point.
var digitWorth = [...]int{1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}

// readFraction reads the digits that s starts with, and counts them.
func (c *clock) readFraction(s string) (n int) {
	for ; n < len(s) && s[n]-'0' <= 9; n++ {
		if n < len(digitWorth) {
			c.nanosecond += int(s[n]-'0') * digitWorth[n]
		}
	}
	return n
}

func (c *clock) readOffset(s string) bool {
	if len(s) != len("+07:00") || s[0] != '+' && s[0] != '-' || s[3] != ':' {
		return false
	}
	hour, minute := twoDigits(s[1], s[2]), twoDigits(s[4], s[5])
	if c.offset = hour*60 + minute; s[0] == '-' {
		c.offset = -c.offset
	}
	return hour <= 23 && minute <= 59
}
