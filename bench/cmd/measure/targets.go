package main

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/praxis-go/praxis/bench/internal/report"
)

// target is an upper limit on one figure.
type target struct {
	what            string
	measured, limit float64
	decimals        int
}

// linear is how much more Build may take for each of 1,000 actions than for each of 100. Quadratic
// growth would give 10.
const linear = 1.5

// ownLimits are the shares of ogen's time for the requests that have a target of their own.
var ownLimits = map[string]float64{"get": 0.6, "post3": 0.55, "post500": 0.42, "invalid": 0.35}

func targets(r *results) []target {
	ratio := func(what, name, base string, limit float64) target {
		return target{what, r.ratio(name, base), limit, 3}
	}
	ofOgen := func(group string, limit float64) target {
		return target{group + ": time, of ogen's", r.ofOgen(group), limit, 3}
	}
	noMore := func(what, name, base, unit string) target {
		return target{what, r.median(name, unit), r.median(base, unit), 0}
	}

	var all []target
	for _, group := range slices.Sorted(maps.Keys(ownLimits)) {
		all = append(all, ofOgen(group, ownLimits[group]))
	}
	for _, group := range r.otherShapes() {
		all = append(all, ofOgen(group, 0.65))
	}
	all = append(all,
		target{"The other request shapes: geometric mean", r.geometricMean(r.otherShapes()), 0.5, 3},
		ratio("post500: time, of goccy's decoding alone", "post500/praxis", "post500/goccy", 1),
		ratio("webhook: time, of json.Unmarshal's", "webhook/praxis", "webhook/unmarshal", 1.5),
		target{
			"form500: ns a byte, against 40 MB/s or half of JSON's speed",
			1e3 / r.median("form500/form", speed), 1e3 / min(40, r.median("form500/json", speed)/2), 1,
		},
		target{"get: allocations", r.median("get/praxis", allocations), 6, 0},
	)
	for _, group := range []string{"post3", "post500"} {
		all = append(all,
			noMore(group+": bytes, against ogen's", group+"/praxis", group+"/ogen", bytes),
			noMore(group+": allocations, against ogen's", group+"/praxis", group+"/ogen", allocations),
		)
	}
	all = append(all,
		ofOgen("reply500", 1.2),
		ratio("Ten callbacks and three stages: time, of plain get's", "callbacks/ten", "callbacks/none", 1.1),
		noMore("Ten callbacks and three stages: allocations, against plain get's", "callbacks/ten", "callbacks/none", allocations),
		ratio("1,000 actions: time of a request, of that with 10", "actions/1000", "actions/10", 1.2),
	)
	for _, group := range []string{"build-params", "build-one-payload", "build-own-payloads"} {
		large, small := r.median(group+"/1000", nanoseconds), r.median(group+"/100", nanoseconds)
		all = append(all,
			target{group + ": time for each of 1,000 actions, of that for each of 100", large / small / 10, linear, 3},
			target{group + ": seconds for 1,000 actions", large / 1e9, 1, 3},
		)
	}
	return all
}

func printTargets(w io.Writer, r *results) {
	var rows [][]string
	all := targets(r)
	for _, t := range all {
		if !math.IsNaN(t.measured) && !math.IsNaN(t.limit) {
			rows = append(rows, []string{
				t.what, fmt.Sprintf("%.*f", t.decimals, t.measured), fmt.Sprint(math.Round(t.limit*100) / 100), report.Verdict(t.measured <= t.limit),
			})
		}
	}
	if len(rows) > 0 {
		report.Table(w, []string{"Target", "Measured", "At most", "Verdict"}, rows)
	}
	if len(rows) < len(all) {
		fmt.Fprintf(w, "%d of %d targets were not measured.\n", len(all)-len(rows), len(all))
	}
}
