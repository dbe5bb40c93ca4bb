package format

import (
	"maps"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// class reads what follows an opening bracket.
func (p *regexParser) class() bool {
	p.eat("^")
	for p.classMember() {
		if p.eat("]") {
			return true
		}
	}
	return false
}

var posixClasses = strings.Fields("alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit")

func (p *regexParser) classMember() bool {
	if len(p.rest)-len("[:") >= p.afterPOSIX && p.eat("[:") {
		name, _ := p.until(":]")
		return slices.Contains(posixClasses, strings.TrimPrefix(name, "^"))
	}
	if found, ok := p.classEscape(); found {
		return ok
	}
	low, ok := p.char()
	if !ok || strings.HasPrefix(p.rest, "-]") || !p.eat("-") {
		return ok
	}
	high, ok := p.char()
	return ok && low <= high
}

var perlClasses = newCharset("dDsSwW")

// classEscape consumes a class like \d, \pL or \p{Greek}, if one is next.
func (p *regexParser) classEscape() (found, ok bool) {
	var name string
	switch s := p.rest; {
	case len(s) < 2 || s[0] != '\\':
		return false, false
	case perlClasses[s[1]]:
		p.rest = s[2:]
		return true, true
	case p.eat(`\p{`), p.eat(`\P{`):
		name, ok = p.until("}")
	case len(s) > 2 && (s[1] == 'p' || s[1] == 'P'):
		name, p.rest, ok = s[2:3], s[3:], true
	default:
		return false, false
	}
	return true, ok && unicodeClasses()[foldClassName(strings.TrimPrefix(name, "^"))]
}

var octalDigits = newCharset("01234567")

// char reads one character, plain or escaped.
func (p *regexParser) char() (r rune, ok bool) {
	escaped := p.eat(`\`)
	s := p.rest
	r, size := utf8.DecodeRuneInString(s)
	if p.rest = s[size:]; !escaped || s == "" {
		return r, s != ""
	}
	if n := octalDigits.span(s[:min(3, len(s))]); n > 1 || r == '0' {
		p.rest = s[n:]
		return codePoint(s[:n], 8)
	}
	switch control := strings.IndexRune("afnrtv", r); {
	case control >= 0:
		return rune("\a\f\n\r\t\v"[control]), true
	case r == 'x' && p.eat("{"):
		r, ok = codePoint(p.take(hexDigits), 16)
		return r, ok && p.eat("}")
	case r == 'x' && len(s) >= 3:
		p.rest = s[3:]
		return codePoint(s[1:3], 16)
	}
	return r, r < utf8.RuneSelf && !letters[r] && !digits[r]
}

func codePoint(number string, base int) (r rune, ok bool) {
	n, err := strconv.ParseUint(number, base, 32)
	if err != nil || n > unicode.MaxRune {
		return 0, false
	}
	return rune(n), true
}

// unicodeClasses has the folded names that the parser accepts after \p.
var unicodeClasses = sync.OnceValue(func() map[string]bool {
	names := []string{"Any", "Assigned", "ASCII"}
	names = slices.AppendSeq(names, maps.Keys(unicode.Categories))
	names = slices.AppendSeq(names, maps.Keys(unicode.CategoryAliases))
	names = slices.AppendSeq(names, maps.Keys(unicode.Scripts))
	known := make(map[string]bool, len(names))
	for _, name := range names {
		_, err := syntax.Parse(`\p{`+name+`}`, syntax.Perl)
		known[foldClassName(name)] = err == nil
	}
	return known
})

// foldClassName drops what the parser ignores in the name of a class.
func foldClassName(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '_', r == '-', r == ' ':
			return -1
		case 'A' <= r && r <= 'Z':
			return r + 'a' - 'A'
		}
		return r
	}, name)
}
