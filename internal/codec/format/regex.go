package format

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	// maxRegex keeps an expression below the limits that package regexp sets on size and depth.
	maxRegex = 1000
	// maxCopies is regexp's limit on a counted repeat, multiplied by those inside it.
	maxCopies = 1000
)

// isRegex reports whether package regexp can compile s. It only reads the syntax. regexp's own parser spends kilobytes
// on \pL, milliseconds on a wide range under (?i), and quadratic time on alternatives that start alike.
func isRegex(s string) bool {
	if len(s) > maxRegex || !utf8.ValidString(s) {
		return false
	}
	p := regexParser{rest: s, afterPOSIX: len(s) - strings.LastIndex(s, ":]")}
	_, ok := p.alternatives()
	return ok && p.rest == ""
}

type regexParser struct {
	rest       string
	afterPOSIX int // the length of rest at the last ":]", so that no search for one is in vain
}

func (p *regexParser) eat(prefix string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, prefix)
	return ok
}

// until consumes up to and including end, and returns what came before it.
func (p *regexParser) until(end string) (text string, found bool) {
	text, p.rest, found = strings.Cut(p.rest, end)
	return text, found
}

// take consumes the members of set that come next.
func (p *regexParser) take(set *charset) (text string) {
	n := set.span(p.rest)
	text, p.rest = p.rest[:n], p.rest[n:]
	return text
}

// alternatives reads up to a closing parenthesis or the end. copies is the most that anything in them is repeated.
func (p *regexParser) alternatives() (copies int, ok bool) {
	last, repeated := 0, false // the copies of what a repeat would apply to, or 0 if there is nothing
	for p.rest != "" && p.rest[0] != ')' {
		if least, most, isRepeat := p.repeat(); isRepeat {
			if last == 0 || repeated || least > most || last*most > maxCopies {
				return 0, false
			}
			p.eat("?")
			last, repeated = max(1, last*most), true
			continue
		}
		repeated = false
		if p.eat("|") {
			copies, last = max(copies, last), 0
		} else if n, ok := p.atom(); !ok {
			return 0, false
		} else if n > 0 {
			copies, last = max(copies, last), n
		}
	}
	return max(1, copies, last), true
}

// repeat consumes a repeat, if one is next. An open end counts as its minimum, or as 1.
func (p *regexParser) repeat() (least, most int, ok bool) {
	if p.eat("*") || p.eat("+") || p.eat("?") {
		return 0, 1, true
	}
	ahead := *p
	if !ahead.eat("{") {
		return 0, 0, false
	}
	least, ok = ahead.count()
	if most = least; ok && ahead.eat(",") {
		if most = max(1, least); !strings.HasPrefix(ahead.rest, "}") {
			most, ok = ahead.count()
		}
	}
	if ok = ok && ahead.eat("}"); ok {
		*p = ahead
	}
	return least, most, ok
}

func (p *regexParser) count() (n int, ok bool) {
	if _, ok = cutInteger(p.rest); !ok {
		return 0, false
	}
	n, _ = strconv.Atoi(p.take(digits)) // one that overflows comes out as the largest int
	return min(n, maxCopies+1), true
}

// atom reads what a repeat may follow. copies is 0 for flags and for an empty quotation, which a repeat sees through.
func (p *regexParser) atom() (copies int, ok bool) {
	switch {
	case p.eat("("):
		return p.group()
	case p.eat("["):
		return 1, p.class()
	case p.eat(`\Q`):
		quoted, _ := p.until(`\E`)
		return min(1, len(quoted)), true
	case p.eat(`\A`), p.eat(`\z`), p.eat(`\b`), p.eat(`\B`):
		return 1, true
	}
	found, ok := p.classEscape()
	if !found {
		_, ok = p.char()
	}
	return 1, ok
}

var flagChars = newCharset("imsU")

func (p *regexParser) group() (copies int, ok bool) {
	switch {
	case p.eat("?P<"), p.eat("?<"):
		if p.take(wordChars) == "" || !p.eat(">") {
			return 0, false
		}
	case p.eat("?"):
		if p.take(flagChars); p.eat("-") && p.take(flagChars) == "" {
			return 0, false
		}
		if !p.eat(":") {
			return 0, p.eat(")")
		}
	}
	copies, ok = p.alternatives()
	return copies, ok && p.eat(")")
}
