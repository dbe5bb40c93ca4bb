package rule

import (
	"slices"

	"github.com/praxis-go/praxis/internal/codec/scan"
)

// Each check in this package has two moods. Asked for a verdict, it allocates nothing and stops at
// the first failure. Asked to explain, which happens only to a value that has failed, it reports
// every fault.

type mood bool

const (
	verdict mood = false
	explain mood = true
)

// outcome is how one check stands so far.
type outcome struct {
	mood
	failed bool
}

// fail notes a failure, and reports whether to word it.
func (o *outcome) fail() bool {
	o.failed = true
	return o.mood == explain
}

// over reports whether nothing more is to be learnt.
func (o *outcome) over() bool { return o.failed && o.mood == verdict }

// Check holds the value at k, which was vetted, to r. It reports the faults, and whether there are none.
func (d *Document) Check(r *Rule, k int) bool {
	o := outcome{mood: explain}
	before := len(d.Faults)
	if d.apply(&o, r, k); o.failed && len(d.Faults) == before {
		d.Add(d.at(k), Fault{Rule: "not", Detail: "is not allowed"})
	}
	return !o.failed && !d.Halted
}

func (d *Document) at(k int) int { return int(d.Tokens[k].Start) }

// apply makes the result of r on the value at k part of o.
func (d *Document) apply(o *outcome, r *Rule, k int) {
	if r == nil || d.holds(r, k) || !o.fail() || d.Halted {
		return
	}
	if r.secret {
		d.Secrets++
		defer func() { d.Secrets-- }()
	}
	d.check(&outcome{mood: explain}, r, k)
}

// holds gives a verdict. Those that took work are remembered for a rule that more than one way
// leads to, which is what keeps recursive alternatives linear.
func (d *Document) holds(r *Rule, k int) bool {
	if !d.Spend(1) || r.kinds&d.Tokens[k].Kind == 0 {
		return false
	}
	var o outcome
	if !r.shared {
		d.check(&o, r, k)
		return !o.failed
	}
	if known, ok := d.recall(r, k); ok {
		return known == 1
	}
	began, passed := d.Steps, uint64(1)
	if d.check(&o, r, k); o.failed {
		passed = 0
	}
	d.remember(r, k, passed, began)
	return !o.failed
}

func (d *Document) check(o *outcome, r *Rule, k int) {
	t := &d.Tokens[k]
	if r.types&t.Kind == 0 || r.never {
		d.mistyped(o, r, k)
		return
	}
	switch t.Kind {
	case scan.String:
		if text := d.Value(k); !r.text.Passes(d.Report, text, t.Form) && o.fail() {
			r.text.Explain(d.Report, int(t.Start), text)
		}
	case scan.Number:
		d.checkNumber(o, r, k)
	default:
		d.checkListed(o, r, k)
		if t.Kind == scan.Array && r.array != nil && !o.over() {
			d.checkArray(o, r.array, k)
		} else if t.Kind == scan.Object && r.object != nil && !o.over() {
			d.checkObject(o, r.object, k)
		}
	}
	for _, part := range r.all {
		if o.over() {
			return
		}
		if d.apply(o, part, k); part.kinds&t.Kind == 0 {
			return // the others would only say the same
		}
	}
	if r.choices != nil || r.not != nil || r.when != nil || r.unevaluatedItems != nil || r.unevaluatedMembers != nil {
		d.checkLogic(o, r, k)
	}
}

func (d *Document) mistyped(o *outcome, r *Rule, k int) {
	switch {
	case !o.fail():
	case r.never:
		d.Add(d.at(k), Fault{Rule: "not", Detail: "is not allowed"})
	default:
		d.Mistype(d.at(k), r.expected, d.Tokens[k].Kind, d.Value(k))
	}
}

func (d *Document) checkNumber(o *outcome, r *Rule, k int) {
	if !r.whole && r.number.IsEmpty() {
		return
	}
	literal := d.Value(k)
	d.Steps += int64(len(literal) / 4)
	switch n, _ := ParseDecimal(literal); {
	case r.whole && !n.IsWhole():
		d.mistyped(o, r, k)
	case !r.number.Passes(n) && o.fail():
		r.number.Explain(d.Report, d.at(k), n, literal)
	}
}

func (d *Document) checkListed(o *outcome, r *Rule, k int) {
	for i := range r.listed {
		if l := &r.listed[i]; !slices.ContainsFunc(l.values, func(value any) bool { return d.is(k, value) }) && o.fail() {
			d.Break(d.at(k), l.Demand, d.Tokens[k].Kind, d.Value(k))
		}
	}
}

func (d *Document) checkLogic(o *outcome, r *Rule, k int) {
	for _, c := range r.choices {
		if !o.over() {
			d.checkChoice(o, c, k)
		}
	}
	if r.not != nil && !o.over() && d.holds(r.not, k) && o.fail() {
		d.Add(d.at(k), Fault{Rule: "not", Detail: "matches a form that is not allowed"})
	}
	if r.when != nil && !o.over() {
		d.apply(o, d.branch(r, k), k)
	}
	if !o.failed { // what a failed keyword looked at does not count, and would all be reported again
		d.checkUnevaluated(o, r, k)
	}
}

// branch returns the then or the else of r, which may be nil.
func (d *Document) branch(r *Rule, k int) *Rule {
	if d.holds(r.when, k) {
		return r.then
	}
	return r.otherwise
}
