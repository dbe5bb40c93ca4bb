package route

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The kinds of segment. Their order is that of specificity.
const (
	literal = 'a'
	single  = 'b'
	rest    = 'c'
)

// Pattern is a parsed route, such as /orders/{id}.
type Pattern struct {
	Text     string
	Captures []string

	shape  string // the kind of each segment
	routed string // as httprouter spells it, with parameters named by position
}

var placeholder = regexp.MustCompile(`^\{([A-Za-z_][A-Za-z0-9_-]*)(\.\.\.)?\}$`)

// Parse reads a route.
func Parse(text string) (Pattern, error) {
	p := Pattern{Text: text}
	if !strings.HasPrefix(text, "/") {
		return p, fmt.Errorf("the path %q has to start with a slash", text)
	}
	segments := strings.Split(text[1:], "/")
	for i, segment := range segments {
		if err := p.add(segment, i == len(segments)-1); err != nil {
			return p, fmt.Errorf("the path %q %w", text, err)
		}
	}
	return p, nil
}

func (p *Pattern) add(segment string, last bool) error {
	m := placeholder.FindStringSubmatch(segment)
	position := strconv.Itoa(len(p.shape))
	switch {
	case segment == "" && !last:
		return fmt.Errorf("has an empty segment after %q", p.routed)
	case m == nil && strings.ContainsAny(segment, "{}"):
		return fmt.Errorf("has the segment %q; a parameter is a whole segment, such as {id} or {rest...}", segment)
	case m == nil && strings.ContainsAny(segment, "?#"):
		return fmt.Errorf("has a query or a fragment in %q; bind a query with the query tag", segment)
	case m == nil:
		p.shape, p.routed = p.shape+string(literal), p.routed+"/"+canonicalSegment(segment)
		return nil
	case slices.Contains(p.Captures, m[1]):
		return fmt.Errorf("names {%s} twice", m[1])
	case m[2] == "":
		p.shape, p.routed = p.shape+string(single), p.routed+"/:"+position
	case last:
		p.shape, p.routed = p.shape+string(rest), p.routed+"/*"+position
	default:
		return fmt.Errorf("goes on after %s, which takes the whole rest", segment)
	}
	p.Captures = append(p.Captures, m[1])
	return nil
}

// Key is the same for patterns that match the same paths.
func (p Pattern) Key() string { return p.routed }

// special escapes what httprouter would take as syntax, and the escape character itself.
var special = strings.NewReplacer("%", "%25", "/", "%2F", ":", "%3A", "*", "%2A")

// canonicalSegment gives every spelling of a segment one form.
func canonicalSegment(escaped string) string {
	if plain, err := url.PathUnescape(escaped); err == nil {
		escaped = plain
	}
	return special.Replace(escaped)
}

// Path is a request's path, ready to be matched.
type Path struct {
	text     string
	segments int
}

// PathOf reads the path of u.
func PathOf(u *url.URL) Path {
	slashes, plain := 0, u.RawPath == ""
	for i := range len(u.Path) {
		switch u.Path[i] {
		case '/':
			slashes++
		case '%', ':', '*':
			plain = false
		}
	}
	if plain {
		return Path{u.Path, slashes}
	}
	segments := strings.Split(Escaped(u), "/")
	for i, segment := range segments {
		segments[i] = canonicalSegment(segment)
	}
	return Path{strings.Join(segments, "/"), len(segments) - 1}
}

// Escaped is u.EscapedPath, but keeps an escaped slash also where the client left some other
// character unescaped. The method would start afresh from the unescaped path then.
func Escaped(u *url.URL) string {
	escaped := u.EscapedPath()
	if plain, err := url.PathUnescape(u.RawPath); u.RawPath == "" || escaped == u.RawPath || err != nil || plain != u.Path {
		return escaped
	}
	segments := strings.Split(u.RawPath, "/")
	for i, segment := range segments {
		segment, _ = url.PathUnescape(segment) // the whole was valid
		segments[i] = url.PathEscape(segment)
	}
	return strings.Join(segments, "/")
}

// ToggleSlash returns p without its trailing slash, or with one.
func (p Path) ToggleSlash() Path {
	if text, had := strings.CutSuffix(p.text, "/"); had {
		return Path{text, p.segments - 1}
	}
	return Path{p.text + "/", p.segments + 1}
}

// Rest returns p without its first segment.
func (p Path) Rest() Path {
	if p.segments < 2 {
		return Path{}
	}
	return Path{p.text[1+strings.IndexByte(p.text[1:], '/'):], p.segments - 1}
}
