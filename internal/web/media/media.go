// Package media matches media types against Content-Type and Accept headers.
package media

import (
	"mime"
	"strconv"
	"strings"
)

// The media types that the library handles itself.
const (
	JSON      = "application/json"
	Problem   = "application/problem+json"
	Form      = "application/x-www-form-urlencoded"
	Multipart = "multipart/form-data"
	Events    = "text/event-stream"
	Any       = "*/*"
)

// Essence returns a media type in lower case and without its parameters.
func Essence(mediaType string) string {
	essence, _, _ := strings.Cut(mediaType, ";")
	return strings.ToLower(strings.TrimSpace(essence))
}

// Valid reports whether mediaType has the form "type/subtype", with or without parameters.
func Valid(mediaType string) bool {
	essence, _, err := mime.ParseMediaType(mediaType)
	return err == nil && strings.Contains(essence, "/")
}

// IsJSON reports whether essence is application/json or has the +json suffix.
func IsJSON(essence string) bool {
	return essence == JSON || strings.HasSuffix(essence, "+json")
}

// Specificity tells how closely pattern matches essence: 3 exactly, 2 as "type/*", 1 as "*/*",
// and 0 not at all.
func Specificity(pattern, essence string) int {
	switch {
	case pattern == essence:
		return 3
	case pattern == Any:
		return 1
	case strings.HasSuffix(pattern, "/*") && strings.HasPrefix(essence, pattern[:len(pattern)-1]):
		return 2
	}
	return 0
}

// Choose returns the index of the offer that the Accept header lines prefer, the earliest on a
// tie, or -1 if they refuse all. A header without one valid range accepts anything.
func Choose(accept, offers []string) int {
	chosen, best := -1, 0.0
	for i, offer := range offers {
		if q := quality(accept, offer); q > best {
			chosen, best = i, q
		}
	}
	return chosen
}

// quality returns the weight of the most specific range that matches offer (RFC 9110, 12.5.1).
func quality(accept []string, offer string) float64 {
	q, closest, ranges := 0.0, 0, 0
	for _, line := range accept {
		for item := range strings.SplitSeq(line, ",") {
			pattern := Essence(item)
			if strings.Contains(pattern, "/") {
				ranges++
			}
			if s := Specificity(pattern, offer); s > closest {
				q, closest = weight(item), s
			} else if s == closest && s > 0 { // they differ in parameters, which offers do not have
				q = max(q, weight(item))
			}
		}
	}
	if ranges == 0 {
		return 1
	}
	return q
}

func weight(item string) float64 {
	for parameter := range strings.SplitSeq(item, ";") {
		name, value, _ := strings.Cut(strings.TrimSpace(parameter), "=")
		if !strings.EqualFold(name, "q") {
			continue
		}
		if q, err := strconv.ParseFloat(value, 64); err == nil {
			return q
		}
	}
	return 1
}
