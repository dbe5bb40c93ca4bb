package compress

import (
	"net/http"
	"slices"
	"strings"
)

// A strong ETag stands for exact bytes, so the compressed ones get their own: "v1" goes out as
// "v1+gzip". Making it weak would be simpler, but then no If-Match could ever succeed.
const tagEnd = `+gzip"`

// gzipTag returns the ETag of the compressed body. A weak one holds for both.
func gzipTag(etag string) string {
	if len(etag) < 2 || etag[0] != '"' || etag[len(etag)-1] != '"' {
		return etag
	}
	return etag[:len(etag)-1] + tagEnd
}

func mentions(lines []string, text string) bool {
	return slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, text) })
}

// withPlainTags returns r with the ETags in its conditions as the app wrote them. Those on a range
// are left to fail, because a part of the plain body cannot continue a compressed one.
func withPlainTags(r *http.Request, accepted bool) *http.Request {
	if r.Method != http.MethodGet || r.Header["Range"] == nil {
		r = withPlainTagsIn(r, "If-Match")
	}
	// To a client that reads without gzip, a cached gzip body is of no use.
	if accepted || r.Method != http.MethodGet && r.Method != http.MethodHead {
		r = withPlainTagsIn(r, "If-None-Match")
	}
	return r
}

func withPlainTagsIn(r *http.Request, name string) *http.Request {
	if !mentions(r.Header[name], tagEnd) {
		return r
	}
	r = r.Clone(r.Context())
	for i, line := range r.Header[name] {
		r.Header[name][i] = strings.ReplaceAll(line, tagEnd, `"`)
	}
	return r
}
