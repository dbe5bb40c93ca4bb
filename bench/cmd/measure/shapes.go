package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// requests returns the groups that were measured beside ogen, but for those that time a reply.
func (r *results) requests() (groups []string) {
	for _, name := range r.names {
		if group, ok := strings.CutSuffix(name, "/praxis"); ok && !strings.Contains(group, "reply") && !math.IsNaN(r.ofOgen(group)) {
			groups = append(groups, group)
		}
	}
	return groups
}

// otherShapes returns the requests that have no target of their own.
func (r *results) otherShapes() []string {
	return slices.DeleteFunc(r.requests(), func(group string) bool { return ownLimits[group] != 0 })
}

func (r *results) ofOgen(group string) float64 { return r.ratio(group+"/praxis", group+"/ogen") }

// geometricMean is that of the groups' shares of ogen's time, and NaN for no groups.
func (r *results) geometricMean(groups []string) float64 {
	var sum float64
	for _, group := range groups {
		sum += math.Log(r.ofOgen(group))
	}
	return math.Exp(sum / float64(len(groups)))
}

func printShapes(w io.Writer, r *results) {
	groups := r.requests()
	if len(groups) == 0 {
		return
	}
	slices.SortFunc(groups, func(a, b string) int { return cmp.Compare(r.ofOgen(a), r.ofOgen(b)) })
	best, worst := groups[0], groups[len(groups)-1]
	fmt.Fprintf(w, "Of ogen's time, over all %d request shapes: worst %.2f (%s), best %.2f (%s), geometric mean %.2f.\n",
		len(groups), r.ofOgen(worst), worst, r.ofOgen(best), best, r.geometricMean(groups))
}
