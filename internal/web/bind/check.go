package bind

import (
	"reflect"

	"github.com/praxis-go/praxis/internal/codec/decode"
	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/rule"
	"github.com/praxis-go/praxis/response"
)

// checker is a type with checks across its fields.
type checker interface{ Check() []response.FieldError }

// IsChecker reports whether t or its pointer has checks across its fields.
func IsChecker(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[checker]())
}

func checkOf(t reflect.Type) decode.CheckFunc {
	if !IsChecker(t) {
		return nil
	}
	return check
}

func check(pointer any) (faults []rule.Fault) {
	for _, fault := range pointer.(checker).Check() {
		if fault.In == gotype.InPayload {
			fault.In = ""
		}
		if fault.Rule == "" {
			fault.Rule = "check"
		}
		faults = append(faults, rule.Fault(fault))
	}
	return faults
}
