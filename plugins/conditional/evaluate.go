package conditional

import (
	"net/http"
	"strings"
	"time"

	"github.com/praxis-go/praxis/response"
)

// state is what a request's conditions are compared with.
type state struct {
	exists   bool
	tag      tag
	modified time.Time // zero if unknown
}

// failedCondition returns the name of the first header that does not hold, or "".
func (s state) failedCondition(r *http.Request) string {
	same := tag.isOfEntity
	if isRead(r.Method) {
		same = tag.isSame
	}
	if lines := r.Header["If-Match"]; lines != nil {
		if !s.isListed(lines, func(t tag) bool { return !t.weak && !s.tag.weak && same(t, s.tag) }) {
			return "If-Match"
		}
	} else if since, ok := s.date(r, "If-Unmodified-Since"); ok && s.modified.After(since) {
		return "If-Unmodified-Since"
	}
	if lines := r.Header["If-None-Match"]; lines != nil {
		if s.isListed(lines, func(t tag) bool { return same(t, s.tag) }) {
			return "If-None-Match"
		}
	} else if since, ok := s.date(r, "If-Modified-Since"); ok && isRead(r.Method) && !s.modified.After(since) {
		return "If-Modified-Since"
	}
	return ""
}

func (s state) isListed(lines []string, matches func(tag) bool) bool {
	for _, rest := range lines {
		if rest == "*" {
			return s.exists
		}
		for rest != "" {
			var t tag
			if t, rest = cutTag(strings.TrimLeft(rest, ", \t")); t.quoted != "" && matches(t) {
				return true
			}
		}
	}
	return false
}

// date returns the date in a request's header, if it is one and there is another to compare it with.
func (s state) date(r *http.Request, name string) (time.Time, bool) {
	date := dateIn(r.Header, name)
	return date, !date.IsZero() && !s.modified.IsZero()
}

func dateIn(header http.Header, name string) (date time.Time) {
	if lines := header[name]; len(lines) == 1 {
		date, _ = http.ParseTime(lines[0]) // a malformed one is ignored (RFC 9110, 13.1.3)
	}
	return date
}

func preconditionFailed(r *http.Request, name string) *response.Response {
	detail := name + " does not hold; get the current state, and decide again"
	if text := r.Header.Get(name); name == "If-Match" && text != "*" && !strings.HasPrefix(text, `"`) {
		detail = "If-Match needs a strong ETag as it was sent, with its quotes"
	}
	return response.Problem(http.StatusPreconditionFailed, detail)
}
