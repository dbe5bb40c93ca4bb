package decode

import (
	"encoding/json"
	"reflect"
	"slices"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/diag"
)

type objectRules struct {
	fields []field
	names  []string
	byName map[string]int
	closed bool // unknown properties are refused
	// readOnly tells that some field is to be emptied again after it was checked.
	readOnly bool
}

type field struct {
	name       string
	step       string // its name as a JSON Pointer
	index      []int
	direct     bool    // it is a scalar with a quick way, and not in an embedded struct
	offset     uintptr // in the struct, if direct
	node       *Node
	required   bool
	readOnly   bool
	fallback   []byte // the default, as JSON
	conditions []condition
}

// condition makes a field required. It is either on a parameter or on a sibling.
type condition struct {
	detail  string
	bit     uint64 // of Decoder.Holds
	sibling int
	values  []reflect.Value // nil when presence is enough
}

func (c *Compiler) fillStruct(n *Node, src source, flat []*schema.Compiled) {
	declared := gotype.Fields(n.typ)
	o := &n.object
	o.names, o.byName, o.fields = schema.Names(declared), map[string]int{}, make([]field, len(declared))
	o.closed = src.checked && slices.ContainsFunc(flat, func(s *schema.Compiled) bool { return s.AdditionalProperties == false })
	for i, f := range declared {
		below := src.below(f.Type, gather(flat, func(s *schema.Compiled) *schema.Compiled { return s.Properties[f.Name] }))
		if f.Quoted {
			below.quoted = &declared[i]
		}
		o.byName[f.Name] = i
		o.fields[i] = field{
			name:     f.Name,
			step:     "/" + pointerEscapes.Replace(f.Name),
			index:    f.Index,
			node:     c.node(below),
			required: slices.ContainsFunc(flat, func(s *schema.Compiled) bool { return slices.Contains(s.Required, f.Name) }),
			readOnly: slices.ContainsFunc(below.schemas, func(s *schema.Compiled) bool { return s.ReadOnly }),
		}
		if len(f.Index) == 1 {
			o.fields[i].direct, o.fields[i].offset = o.fields[i].node.isDirectScalar(), n.typ.Field(f.Index[0]).Offset
		}
		o.fields[i].fallback = c.fallback(f, o.fields[i].node, below.schemas)
		o.readOnly = o.readOnly || o.fields[i].readOnly
		if !src.checked && len(below.schemas) > 0 {
			c.checkDelegatedDefault(f, o.fields[i].fallback, below.schemas)
		}
	}
	c.pending = append(c.pending, func() {
		for i, f := range declared {
			for _, cond := range f.Tag.Conditions {
				o.fields[i].conditions = append(o.fields[i].conditions, c.condition(cond, f, o, declared))
			}
		}
	})
}

// checkDelegatedDefault holds a default to its rules where the field's node does not check them.
func (c *Compiler) checkDelegatedDefault(f gotype.Field, fallback []byte, schemas []*schema.Compiled) {
	for _, s := range schemas {
		if err := schema.Check(s, fallback); fallback != nil && err != nil {
			c.fail(f, "the default %s breaks its own rules %v", fallback, err)
		}
	}
}

func (c *Compiler) condition(cond gotype.Condition, f gotype.Field, o *objectRules, declared []gotype.Field) condition {
	compiled := condition{detail: "is required when " + cond.String(), sibling: -1}
	if cond.In != "" && cond.In != gotype.InPayload {
		var err error
		if compiled.bit, err = c.Condition(cond, f); err != nil {
			c.fail(f, "%v", err)
		}
		return compiled
	}
	sibling, known := o.byName[cond.Name]
	if !known {
		c.fail(f, "required_if names %q, which is no sibling property%s", cond.Name, diag.SuggestOrList(cond.Name, o.names))
		return compiled
	}
	compiled.sibling = sibling
	compiled.values = c.Constants(f, declared[sibling], o.fields[sibling].node, cond.Values)
	return compiled
}

// Constants decodes the values that f's required_if tag compares another field with.
func (c *Compiler) Constants(f, other gotype.Field, n *Node, texts []string) []reflect.Value {
	var values []reflect.Value
	for _, text := range texts {
		literal, err := schema.Literal(other, text)
		if err != nil {
			c.fail(f, "required_if: %v", err)
			continue
		}
		encoded, _ := json.Marshal(literal) // a decoded JSON value
		value, err := n.constant(encoded)
		if err != nil {
			c.fail(f, "required_if compares with %q, but %s %v", text, other.Name, err)
		}
		values = append(values, value)
	}
	return values
}

// Among reports whether v equals one of values.
func Among(v reflect.Value, values []reflect.Value) bool {
	return slices.ContainsFunc(values, func(value reflect.Value) bool { return reflect.DeepEqual(v.Interface(), value.Interface()) })
}
