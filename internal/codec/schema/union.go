package schema

import (
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// UnionComment marks the schema of a union. Its oneOf has the cases in their order.
const UnionComment = "union"

// tagging makes a struct the case of a union.
type tagging struct{ union, property, name string }

func (r *reflection) union(u *gotype.Union, label string, v Variant) *Schema {
	s, mapping := &Schema{Comments: UnionComment}, map[string]string{}
	for _, c := range u.Cases {
		v.tagging = tagging{u.Type.Name(), u.Property, c.Name}
		ref := r.reference(c.Struct(), label, v)
		s.OneOf, mapping[c.Name] = append(s.OneOf, ref), ref.Ref
	}
	setExtra(s, "discriminator", map[string]any{"propertyName": u.Property, "mapping": mapping})
	return s
}

// speltOut follows the aliases of a case, since the struct that one refers to has no place for the property.
func (r *reflection) speltOut(s *Schema, label string, v Variant) *Schema {
	for range len(r.byKey) { // they may go in a circle
		def := r.byKey[strings.TrimPrefix(s.Ref, DefsPrefix)]
		if def == nil || def.schema == nil {
			break
		}
		s = r.body(def.t, label, v)
	}
	return s
}

// addTo puts the property that names the case first in the schema of its struct.
func (t tagging) addTo(s *Schema) {
	s.Type, s.Properties = "object", cloneProperties(s)
	property := &Schema{Type: "string", Enum: []any{t.name}}
	if field, ok := s.Properties.Get(t.property); ok {
		property.Description = field.Description
	}
	s.Properties.Set(t.property, property)
	_ = s.Properties.MoveToFront(t.property) // it is there
	if !slices.Contains(s.Required, t.property) {
		s.Required = slices.Insert(slices.Clip(s.Required), 0, t.property)
	}
}
