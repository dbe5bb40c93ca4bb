package format

import (
	"strings"
	"unicode/utf8"
)

// nameChars are the unreserved characters and the sub-delims of RFC 3986.
const nameChars = alnumChars + "-._~" + "!$&'()*+,;="

var (
	schemeChars       = newCharset(alnumChars + "+-.")
	hostChars         = newCharset(nameChars)
	userChars         = newCharset(nameChars + ":")
	firstSegmentChars = newCharset(nameChars + "@")
	pathChars         = newCharset(nameChars + ":@/")
	queryChars        = newCharset(nameChars + ":@/?")
)

// A grammar is that of RFC 3986 or of RFC 3987. They differ only in the characters that they allow beyond ASCII.
type grammar struct {
	wide      func(rune) bool // nil allows none
	wideQuery func(rune) bool
}

var (
	uri = &grammar{}
	iri = &grammar{wide: isUCS, wideQuery: isUCSOrPrivate}
)

func (g *grammar) isAbsolute(s string) bool {
	rest, ok := cutScheme(s)
	return ok && g.isAfterScheme(rest)
}

func (g *grammar) isReference(s string) bool {
	if rest, ok := cutScheme(s); ok {
		return g.isAfterScheme(rest)
	}
	return !strings.HasPrefix(skipEncoded(s, firstSegmentChars, g.wide), ":") && g.isAfterScheme(s)
}

func cutScheme(s string) (rest string, ok bool) {
	if s == "" || !letters[s[0]] {
		return "", false
	}
	return strings.CutPrefix(schemeChars.skip(s), ":")
}

func (g *grammar) isAfterScheme(s string) bool {
	if strings.HasPrefix(s, "//") {
		if s = g.skipAuthority(s[2:]); !endsAuthority(s) {
			return false
		}
	}
	s = skipEncoded(s, pathChars, g.wide)
	if strings.HasPrefix(s, "?") {
		s = skipEncoded(s, queryChars, g.wideQuery)
	}
	if strings.HasPrefix(s, "#") {
		s = skipEncoded(s[1:], queryChars, g.wide)
	}
	return s == ""
}

func endsAuthority(s string) bool { return s == "" || s[0] == '/' || s[0] == '?' || s[0] == '#' }

func (g *grammar) skipAuthority(s string) string {
	rest := g.skipHostAndPort(s)
	if endsAuthority(rest) {
		return rest
	}
	if host, ok := strings.CutPrefix(skipEncoded(s, userChars, g.wide), "@"); ok {
		return g.skipHostAndPort(host)
	}
	return rest
}

func (g *grammar) skipHostAndPort(s string) string {
	if !strings.HasPrefix(s, "[") {
		s = skipEncoded(s, hostChars, g.wide)
	} else if literal, rest, ok := strings.Cut(s[1:], "]"); ok && (isIPvFuture(literal) || isIPv6(literal)) {
		s = rest
	}
	if strings.HasPrefix(s, ":") {
		return digits.skip(s[1:])
	}
	return s
}

func isIPvFuture(s string) bool {
	version, addr, _ := strings.Cut(s, ".")
	return len(version) > 1 && version[0]|0x20 == 'v' && hexDigits.all(version[1:]) && addr != "" && userChars.all(addr)
}

// skipEncoded returns s without the members of set, percent-encoded bytes and wide characters that it starts with.
func skipEncoded(s string, set *charset, wide func(rune) bool) string {
	for {
		switch s = set.skip(s); {
		case len(s) >= 3 && s[0] == '%' && hexDigits[s[1]] && hexDigits[s[2]]:
			s = s[3:]
		case s == "" || wide == nil:
			return s
		default:
			r, size := utf8.DecodeRuneInString(s)
			if !wide(r) {
				return s
			}
			s = s[size:]
		}
	}
}

// isUCS is the ucschar of RFC 3987. It leaves out U+FFFD, and so invalid UTF-8.
func isUCS(r rune) bool {
	if r <= 0xffff {
		return 0xa0 <= r && r <= 0xd7ff || 0xf900 <= r && r <= 0xfdcf || 0xfdf0 <= r && r <= 0xffef
	}
	return r&0xffff <= 0xfffd && (r < 0xe0000 || 0xe1000 <= r && r < 0xf0000)
}

// isUCSOrPrivate adds the iprivate of RFC 3987.
func isUCSOrPrivate(r rune) bool {
	return isUCS(r) || 0xe000 <= r && r <= 0xf8ff || r >= 0xf0000 && r&0xffff <= 0xfffd
}
