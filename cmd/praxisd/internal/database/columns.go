package database

import "strings"

// TimeLayout is how created_at is written, in UTC. With all of its digits, the text sorts as the time does.
const TimeLayout = "2006-01-02T15:04:05.000Z"

// Text is a client's string as the columns customer and note hold it. PostgreSQL's text cannot have a
// NUL, so in both databases U+0000 is stored as U+0001 U+0001, and U+0001 as U+0001 U+0002. That keeps
// the order of any two strings, and leaves all other text as it is.
type Text string

var (
	escaper   = strings.NewReplacer("\x00", "\x01\x01", "\x01", "\x01\x02")
	unescaper = strings.NewReplacer("\x01\x01", "\x00", "\x01\x02", "\x01")
)

// TextOf returns what is stored for plain.
func TextOf(plain string) Text { return Text(escaper.Replace(plain)) }

// Plain undoes [TextOf].
func (t Text) Plain() string {
	if !strings.Contains(string(t), "\x01") { // spares a copy
		return string(t)
	}
	return unescaper.Replace(string(t))
}

// UnmarshalText reads plain text, such as a filter's.
func (t *Text) UnmarshalText(plain []byte) error {
	*t = TextOf(string(plain))
	return nil
}
