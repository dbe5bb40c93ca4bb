package body

import (
	"net/http"
	"strings"
)

// CountCookies counts the cookies with a name, also those that net/http drops as malformed.
func CountCookies(r *http.Request, name string) (count int) {
	for _, line := range r.Header["Cookie"] {
		for pair := range strings.SplitSeq(line, ";") {
			if strings.HasPrefix(strings.TrimSpace(pair), name+"=") {
				count++
			}
		}
	}
	return count
}
