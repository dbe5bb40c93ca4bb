package compress

import (
	"iter"
	"net/http"
	"strconv"
	"strings"
)

// elements yields the items of a header that is a list, trimmed and in lower case.
func elements(lines []string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, line := range lines {
			for element := range strings.SplitSeq(line, ",") {
				if !yield(strings.ToLower(strings.TrimSpace(element))) {
					return
				}
			}
		}
	}
}

func lists(lines []string, wanted string) bool {
	for element := range elements(lines) {
		if element == wanted {
			return true
		}
	}
	return false
}

// prefersGzip reports whether the client takes gzip, and likes it no less than no encoding. The wildcard
// stands for either if it is not named (RFC 9110, section 12.5.3).
func prefersGzip(acceptEncoding []string) bool {
	const unnamed = -1.0
	gzip, identity, wildcard := unnamed, unnamed, unnamed
	for element := range elements(acceptEncoding) {
		coding, weight, _ := strings.Cut(element, ";")
		switch strings.TrimSpace(coding) {
		case "gzip", "x-gzip":
			if gzip == unnamed {
				gzip = quality(weight)
			}
		case "identity":
			identity = quality(weight)
		case "*":
			wildcard = quality(weight)
		}
	}
	if gzip == unnamed {
		gzip = wildcard
	}
	if identity == unnamed {
		identity = wildcard
	}
	return gzip > 0 && gzip >= identity
}

// quality reads a weight such as "q=0.5". None counts as 1, and a malformed one as 0.
func quality(weight string) float64 {
	if weight == "" {
		return 1
	}
	if q, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(weight), "q="), 64); err == nil && q > 0 {
		return min(q, 1)
	}
	return 0
}

// mayCompress judges a reply by all but its size.
func mayCompress(status int, header http.Header) bool {
	switch status {
	case http.StatusNoContent, http.StatusResetContent, http.StatusPartialContent, http.StatusNotModified:
		return false
	}
	// Each of these describes the bytes as they are.
	for _, name := range [...]string{"Content-Encoding", "Content-Range", "Content-Digest", "Repr-Digest"} {
		if len(header[name]) > 0 {
			return false
		}
	}
	return isCompressible(header.Get("Content-Type")) && !lists(header["Cache-Control"], "no-transform")
}

func isCompressible(contentType string) bool {
	essence, _, _ := strings.Cut(contentType, ";")
	switch essence = strings.ToLower(strings.TrimSpace(essence)); essence {
	case "text/event-stream": // each idle client would hold a compressor's memory
		return false
	case "application/json", "application/x-ndjson", "application/ndjson", "application/jsonl", "application/json-seq",
		"application/xml", "application/yaml", "application/x-yaml", "application/toml",
		"application/javascript", "application/x-javascript", "application/wasm",
		"font/ttf", "font/otf", "image/bmp", "image/x-icon", "image/vnd.microsoft.icon":
		return true
	}
	_, suffix, _ := strings.Cut(essence, "+")
	return strings.HasPrefix(essence, "text/") || suffix == "json" || suffix == "xml" || suffix == "yaml"
}
