package access

import (
	"slices"
	"strings"
)

// Permits reports whether grants cover a permission such as orders:read,write:7. Each of its
// combinations may be covered by another grant.
func Permits(grants []string, permission string) bool {
	wanted := parts(permission)
	if !wellFormed(wanted) {
		return false
	}
	var parsed [][][]string
	for _, grant := range grants {
		if granted := parts(grant); wellFormed(granted) {
			parsed = append(parsed, granted)
		}
	}
	return covered(parsed, wanted)
}

func covered(grants [][][]string, wanted [][]string) bool {
	if len(wanted) == 0 { // a longer grant covers it only if the rest is wildcards
		return slices.ContainsFunc(grants, func(rest [][]string) bool {
			return !slices.ContainsFunc(rest, func(part []string) bool { return !slices.Contains(part, "*") })
		})
	}
	for _, word := range wanted[0] {
		var remaining [][][]string
		for _, grant := range grants {
			if len(grant) == 0 {
				return true
			} else if slices.Contains(grant[0], word) || slices.Contains(grant[0], "*") {
				remaining = append(remaining, grant[1:])
			}
		}
		if len(remaining) == 0 || !covered(remaining, wanted[1:]) {
			return false
		}
	}
	return true
}

func parts(permission string) [][]string {
	var all [][]string
	for part := range strings.SplitSeq(permission, ":") {
		words := strings.Split(part, ",")
		for i := range words {
			words[i] = strings.TrimSpace(words[i])
		}
		all = append(all, words)
	}
	return all
}

func wellFormed(permission [][]string) bool {
	return !slices.ContainsFunc(permission, func(words []string) bool { return slices.Contains(words, "") })
}
