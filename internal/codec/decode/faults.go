package decode

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/praxis-go/praxis/response"
)

// Checker is a type with checks across its fields.
type Checker interface{ Check() []response.FieldError }

// IsChecker reports whether t or its pointer is a Checker.
func IsChecker(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[Checker]())
}

// Add records a fault, or notes that there are too many.
func (d *Decoder) Add(fault response.FieldError) {
	if len(d.Faults) >= d.limits.Errors {
		d.Truncated, d.halted = true, true
		return
	}
	if d.Faults == nil {
		d.Faults = make([]response.FieldError, 0, 4)
	}
	d.Faults = append(d.Faults, fault)
}

// Refuse records a fault that left a value unset.
func (d *Decoder) Refuse(fault response.FieldError) {
	d.unbound++
	d.Add(fault)
}

func (d *Decoder) fail(rule, detail string) { d.Add(response.FieldError{Rule: rule, Detail: detail}) }

func (d *Decoder) refuse(rule, detail string) { d.refuseAt("", rule, detail) }

func (d *Decoder) refuseAt(at, rule, detail string) {
	d.Refuse(response.FieldError{At: at, Rule: rule, Detail: detail})
}

// underName moves the faults from index first on into the named member.
func (d *Decoder) underName(first int, name string) { d.under(first, d.step(name)) }

func (d *Decoder) underIndex(first, index int) { d.under(first, "/"+strconv.Itoa(index)) }

func (d *Decoder) under(first int, step string) {
	for i := first; i < len(d.Faults); i++ {
		if fault := &d.Faults[i]; fault.In == "" {
			fault.At = step + fault.At
		}
	}
}

// Name gives the faults from index first on to a parameter.
func (d *Decoder) Name(first int, in, name string) {
	for i := first; i < len(d.Faults); i++ {
		fault := &d.Faults[i]
		fault.In, fault.At, fault.Detail = in, name, inBrackets(fault.At)+fault.Detail
	}
}

// Check runs the checks across the fields of a whole input, unless one of its values is unset.
func (d *Decoder) Check(input Checker) {
	if d.unbound == 0 && !d.halted {
		d.check(input)
	}
}

func (d *Decoder) check(value Checker) {
	if len(d.Faults) > 0 {
		// The method may count on a rule that is broken here, and the client is to hear of that.
		defer func() { _ = recover() }()
	}
	for _, fault := range value.Check() {
		if fault.In == "payload" {
			fault.In = ""
		}
		if fault.Rule == "" {
			fault.Rule = "check"
		}
		d.Add(fault)
	}
}

// dropBelow removes the faults from index first on that lie at or below one of the given ones.
func (d *Decoder) dropBelow(first int, causes []response.FieldError) {
	kept := slices.DeleteFunc(d.Faults[first:], func(fault response.FieldError) bool {
		return slices.ContainsFunc(causes, func(cause response.FieldError) bool {
			n := len(cause.At)
			return len(fault.At) >= n && fault.At[:n] == cause.At && (len(fault.At) == n || fault.At[n] == '/')
		})
	})
	d.Faults = d.Faults[:first+len(kept)]
}
