package decode

import (
	"strings"

	"github.com/praxis-go/praxis/internal/codec/rule"
)

// refuse records a fault that left the value at an offset unset.
func (d *Decoder) refuse(offset int, fault rule.Fault) {
	d.unbound++
	d.Add(offset, fault)
}

// Refuse records a fault outside any document, which left a value unset.
func (d *Decoder) Refuse(fault rule.Fault) {
	d.refuse(0, fault)
	d.Place("")
}

// Name gives the faults from index first on to a parameter.
func (d *Decoder) Name(first int, in, name string) {
	for i := first; i < len(d.Faults); i++ {
		fault := &d.Faults[i]
		fault.In, fault.At, fault.Detail = in, name, inBrackets(fault.At)+fault.Detail
	}
}

var pointerUnescapes = strings.NewReplacer("~0", "~", "~1", "/")

// inBrackets turns the pointer /a/0 into "[a][0] ", and an empty one into nothing.
func inBrackets(pointer string) string {
	if pointer == "" {
		return ""
	}
	return "[" + pointerUnescapes.Replace(strings.ReplaceAll(pointer[1:], "/", "][")) + "] "
}

// Check runs the checks across the fields of a whole input, unless one of its values is unset.
func (d *Decoder) Check(check CheckFunc, input any) {
	if d.unbound == 0 && !d.Halted {
		d.runCheck(check, input, 0)
		d.Place("")
	}
}

func (d *Decoder) runCheck(check CheckFunc, pointer any, offset int) {
	if len(d.Faults) > 0 {
		// The method may count on a rule that is broken here, and the client is to hear of that.
		defer func() { _ = recover() }()
	}
	for _, fault := range check(pointer) {
		d.Add(offset, fault)
	}
}
