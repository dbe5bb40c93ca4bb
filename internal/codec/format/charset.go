package format

const (
	digitChars    = "0123456789"
	letterChars   = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	alnumChars    = letterChars + digitChars
	hexDigitChars = digitChars + "abcdefABCDEF"
)

var (
	digits    = newCharset(digitChars)
	letters   = newCharset(letterChars)
	hexDigits = newCharset(hexDigitChars)
	wordChars = newCharset(alnumChars + "_")
)

// A charset says which bytes belong to it.
type charset [256]bool

func newCharset(members string) *charset {
	var set charset
	for i := range len(members) {
		set[members[i]] = true
	}
	return &set
}

// andNonASCII returns the set with every byte of a multi-byte character added.
func (set charset) andNonASCII() *charset {
	for c := 0x80; c < len(set); c++ {
		set[c] = true
	}
	return &set
}

// span returns the number of members that s starts with.
func (set *charset) span(s string) int {
	for i := range len(s) {
		if !set[s[i]] {
			return i
		}
	}
	return len(s)
}

// skip returns s without the members that it starts with.
func (set *charset) skip(s string) string { return s[set.span(s):] }

// all reports whether s has only members.
func (set *charset) all(s string) bool { return set.span(s) == len(s) }
