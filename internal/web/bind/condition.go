package bind

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/decode"
	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/diag"
)

// condition is a required_if on a parameter. Its index is its bit in Decoder.Holds.
type condition struct {
	text   string
	param  int
	values []reflect.Value // nil when presence is enough
}

// requirement makes a parameter or the whole payload required when its bit is set.
type requirement struct {
	bit    uint64
	detail string
}

func (c *compilation) addParamConditions() {
	for i := range c.Params {
		p := &c.Params[i]
		for _, cond := range p.field.Tag.Conditions {
			p.requiredIf = append(p.requiredIf, c.requirement(cond, p.field))
		}
	}
}

func (c *compilation) requirement(cond gotype.Condition, f gotype.Field) requirement {
	bit, err := c.bit(cond, f)
	if err != nil {
		c.fail(f.Label, "%v", err)
	}
	return requirement{bit, "is required when " + cond.String()}
}

func (c *compilation) payloadCondition(cond gotype.Condition, f gotype.Field) (uint64, error) {
	c.payloadNeedsParams = true
	return c.bit(cond, f)
}

func (c *compilation) bit(cond gotype.Condition, f gotype.Field) (uint64, error) {
	if i := slices.IndexFunc(c.conditions, func(known condition) bool { return known.text == cond.String() }); i >= 0 {
		return 1 << i, nil
	}
	param, err := c.findParam(cond)
	if err != nil {
		return 0, err
	}
	if len(c.conditions) == 64 {
		return 0, errors.New("an input can have at most 64 different conditions on its parameters")
	}
	compiled := condition{text: cond.String(), param: param}
	if p := c.Params[param]; p.node != nil {
		compiled.values = c.Constants(f, p.field, p.node, cond.Values)
	}
	c.conditions = append(c.conditions, compiled)
	return 1 << (len(c.conditions) - 1), nil
}

func (c *compilation) findParam(cond gotype.Condition) (int, error) {
	var matches []int
	var names []string
	for i, p := range c.Params {
		names = append(names, p.In+"."+p.Name)
		if (cond.In == "" || cond.In == p.In) && (p.Name == cond.Name || p.In == gotype.InHeader && strings.EqualFold(p.Name, cond.Name)) {
			matches = append(matches, i)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return 0, fmt.Errorf("required_if names %q, which may be %s or %s", cond.Name, names[matches[0]], names[matches[1]])
	case cond.In == gotype.InPayload || cond.In == "" && c.isPayloadProperty(cond.Name):
		return 0, fmt.Errorf("required_if names the payload's %q, but parameters are checked before the payload; use a Check method", cond.Name)
	}
	return 0, fmt.Errorf("required_if names %q, which no field of the input binds%s", cond.Name, diag.SuggestOrList(cond.Name, names))
}

func (c *compilation) isPayloadProperty(name string) bool {
	payload, ok := c.t.FieldByName("Payload")
	return ok && gotype.Decoding(gotype.Unwrap(payload.Type)) == gotype.Struct &&
		slices.ContainsFunc(gotype.Fields(gotype.Unwrap(payload.Type)), func(f gotype.Field) bool { return f.Name == name })
}

// holding evaluates every condition on the bound parameters.
func (in *Input) holding(v reflect.Value, slots []slot) (holds uint64) {
	for i, c := range in.conditions {
		p := &in.Params[c.param]
		met := slots[c.param].present
		if c.values != nil {
			met = (met || p.fallback != "") && decode.Among(decode.Field(v, p.field.Index), c.values)
		}
		if met {
			holds |= 1 << i
		}
	}
	return holds
}

// firstMet returns the words of the first requirement that is in force, or "".
func firstMet(requirements []requirement, holds uint64) string {
	for _, r := range requirements {
		if holds&r.bit != 0 {
			return r.detail
		}
	}
	return ""
}
