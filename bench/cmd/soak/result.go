package main

import (
	"fmt"
	"io"
	"sync"

	"github.com/praxis-go/praxis/bench/internal/report"
)

// heapAllowance is the growth that still counts as flat. The runtime keeps a little for the most
// goroutines and connections that it has seen. Over half a million requests, a byte from each is more.
const heapAllowance = 256 << 10

type result struct {
	mu       sync.Mutex
	sent     map[string]int // by kind
	wrong    int
	examples []error

	samples      []sample
	unfinished   int64
	loggedPanics int64
	httpPanics   int64
}

func (r *result) count(kind string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sent[kind]++
	if err != nil {
		r.wrong++
		if len(r.examples) < 10 {
			r.examples = append(r.examples, err)
		}
	}
}

func (r *result) requests() (total int) {
	for _, n := range r.sent {
		total += n
	}
	return total
}

// growth compares the median of the last quarter of the samples with that of the second. The first
// quarter is for warming up.
func (r *result) growth(of func(sample) float64) float64 {
	values := make([]float64, len(r.samples))
	for i, s := range r.samples {
		values[i] = of(s)
	}
	quarter := len(values) / 4
	return report.Median(values[3*quarter:]) - report.Median(values[quarter:2*quarter])
}

// check is an upper limit on one figure.
type check struct {
	what            string
	measured, limit float64
}

func (c check) holds() bool { return c.measured <= c.limit }

func (r *result) checks() []check {
	unsent := 0
	for _, k := range kinds() {
		if r.sent[k.name] == 0 {
			unsent++
		}
	}
	unlogged := float64(r.sent[panicking]) - float64(r.loggedPanics)
	return []check{
		{"Wrong replies", float64(r.wrong), 0},
		{"Growth of the heap, in bytes", r.growth(func(s sample) float64 { return s.heap }), heapAllowance},
		{"Growth of the goroutines", r.growth(func(s sample) float64 { return s.goroutines }), 0},
		{"Requests whose finally callback did not run once", float64(max(r.unfinished, -r.unfinished)), 0},
		{"Panics that were not logged once", max(unlogged, -unlogged), 0},
		{"Panics that reached net/http", float64(r.httpPanics), 0},
		{"Kinds of request that were never sent", float64(unsent), 0},
	}
}

func (r *result) misses() (names []string) {
	for _, c := range r.checks() {
		if !c.holds() {
			names = append(names, c.what)
		}
	}
	return names
}

func (r *result) print(w io.Writer) {
	var sent, samples, checks [][]string
	for _, k := range kinds() {
		sent = append(sent, []string{k.name, fmt.Sprint(r.sent[k.name])})
	}
	for _, s := range r.samples {
		samples = append(samples, []string{fmt.Sprint(s.requests), fmt.Sprintf("%.0f", s.heap/1024), fmt.Sprint(s.goroutines)})
	}
	for _, c := range r.checks() {
		checks = append(checks, []string{c.what, fmt.Sprintf("%.0f", c.measured), fmt.Sprint(c.limit), report.Verdict(c.holds())})
	}
	report.Table(w, []string{"Kind", "Requests"}, sent)
	report.Table(w, []string{"After requests", "Live heap in KiB", "Goroutines"}, samples)
	report.Table(w, []string{"Target", "Measured", "At most", "Verdict"}, checks)
	for _, err := range r.examples {
		fmt.Fprintln(w, "-", err)
	}
}
