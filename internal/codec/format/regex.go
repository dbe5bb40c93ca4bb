package format

import (
	"maps"
	"regexp/syntax"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// maxRegex bounds the parser, which takes quadratic time on nested groups and on alternatives that start alike.
const maxRegex = 1000

// isRegex reports whether package regexp can compile s. It only parses, so repeats are never expanded.
func isRegex(s string) bool { return len(s) <= maxRegex && parses(cheapen(s)) }

func parses(expr string) bool {
	_, err := syntax.Parse(expr, syntax.Perl)
	return err == nil
}

// cheapen returns an expression that is valid exactly if s is, without the two things that cost the parser far more
// than their length: it copies kilobytes for a class like \pL, and under (?i) it visits each character of a range.
func cheapen(s string) string {
	var out strings.Builder
	out.Grow(len(s))
	for s != "" {
		n, token := cheapToken(s)
		out.WriteString(token)
		s = s[n:]
	}
	return out.String()
}

var flagChars = newCharset("imsU-")

// cheapToken returns what stands in for the first n bytes of s.
func cheapToken(s string) (n int, token string) {
	switch {
	case strings.HasPrefix(s, `\Q`):
		quoted, _, _ := strings.Cut(s, `\E`)
		n = len(quoted)
	case len(s) > 2 && (s[:2] == `\p` || s[:2] == `\P`):
		name, n := s[2:3], 3
		if name == "{" {
			name, _, _ = strings.Cut(s[3:], "}")
			n += len(name) + 1
		}
		if n <= len(s) && unicodeClasses()[foldClassName(strings.TrimPrefix(name, "^"))] {
			return n, `\d`
		}
		return len(s), `\p`
	case s[0] == '\\':
		n = min(2, len(s))
	case strings.HasPrefix(s, "(?"):
		// Inside brackets these bytes are no flags, and may hold a range. Putting m for i keeps a range in order or out
		// of it, except for m-i and for an end between the two letters. As flags, neither of those turns folding on.
		n = 2 + flagChars.span(s[2:])
		if n < len(s) && (s[n] == ':' || s[n] == ')') && !strings.Contains(s[:n], "m-i") {
			return n, strings.ReplaceAll(s[:n], "i", "m")
		}
	default:
		n = 1
	}
	return n, s[:n]
}

// unicodeClasses has the folded names that the parser accepts after \p.
var unicodeClasses = sync.OnceValue(func() map[string]bool {
	names := []string{"Any", "Assigned", "ASCII"}
	names = slices.AppendSeq(names, maps.Keys(unicode.Categories))
	names = slices.AppendSeq(names, maps.Keys(unicode.CategoryAliases))
	names = slices.AppendSeq(names, maps.Keys(unicode.Scripts))
	known := make(map[string]bool, len(names))
	for _, name := range names {
		known[foldClassName(name)] = parses(`\p{` + name + `}`)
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
