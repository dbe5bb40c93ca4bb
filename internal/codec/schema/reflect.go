// Package schema makes the one JSON Schema that is both published and enforced for a Go type.
//
// invopop/jsonschema reflects each type on its own, and this package joins the results, because
// it has to correct field resolution, nullability, ranges, names and tags on the way.
// santhosh-tekuri/jsonschema compiles the outcome.
package schema

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"

	"github.com/invopop/jsonschema"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// Schema is a schema before it is compiled.
type Schema = jsonschema.Schema

// Variant is the use that a schema describes. The zero value is a JSON payload.
type Variant struct {
	Reply bool // what is sent, not what is accepted
	Open  bool // unknown properties are allowed
	Text  bool // a parameter, which cannot be null
}

func (v Variant) kind(t reflect.Type) gotype.Kind {
	if v.Reply {
		return gotype.Encoding(t)
	}
	return gotype.Decoding(t)
}

// reflection makes one schema, and gathers the mistakes that it meets.
type reflection struct {
	*Set
	mistakes []error
}

func (r *reflection) fail(label, format string, args ...any) {
	r.mistakes = append(r.mistakes, fmt.Errorf("%s: %s", label, fmt.Sprintf(format, args...)))
}

// Field returns the schema of f, with the rules of its tag.
func (s *Set) Field(f gotype.Field, v Variant) (*Schema, []error) {
	r := reflection{Set: s}
	schema := r.field(f, v)
	return schema, r.mistakes
}

func (r *reflection) field(f gotype.Field, v Variant) *Schema {
	for _, err := range f.Tag.Mistakes {
		r.fail(f.Label, "%v", err)
	}
	t := gotype.Unwrap(f.Type)
	s := r.value(t, f.Label, v)
	r.constrain(s, t, f, v)
	if f.Quoted && v.kind(t) != gotype.Custom && v.kind(t) != gotype.Text {
		s = quoted(s, t)
	}
	if !v.Text && (t != f.Type || f.Tag.Has("nullable")) {
		s = nullable(s)
	}
	r.annotate(s, f)
	return s
}

// value returns a schema for t that the caller may add to.
func (r *reflection) value(t reflect.Type, label string, v Variant) *Schema {
	kind := v.kind(t)
	switch {
	case kind == gotype.Unsupported:
		r.fail(label, "%s cannot be %s", t, map[bool]string{false: "bound from a request", true: "encoded in a reply"}[v.Reply])
		return &Schema{}
	case kind.Wraps() && v.Text:
		return r.value(gotype.Elem(t), label, v)
	case kind.Wraps():
		return nullable(r.value(gotype.Elem(t), label, v))
	case isDefined(t, kind):
		return r.reference(t, label, v)
	}
	return r.body(t, label, v)
}

// body spells out the schema of t, where value may only refer to it.
func (r *reflection) body(t reflect.Type, label string, v Variant) *Schema {
	if own := ownSchema(t); own != nil {
		return own
	}
	if alias, ok := reflect.New(t).Interface().(interface{ JSONSchemaAlias() any }); ok {
		return r.value(reflect.TypeOf(alias.JSONSchemaAlias()), label, v)
	}
	kind := v.kind(t)
	s := skeleton(t, kind, v)
	switch {
	case kind == gotype.Struct:
		r.addProperties(s, t, v)
	case kind == gotype.Map:
		s.AdditionalProperties = r.value(t.Elem(), label, v)
		s.PatternProperties, s.PropertyNames = nil, keyNames(t.Key())
	case kind.IsList():
		s.Items = r.value(t.Elem(), label, v)
	}
	if extender, ok := reflect.New(t).Interface().(interface{ JSONSchemaExtend(*Schema) }); ok {
		extender.JSONSchemaExtend(s)
	}
	return s
}

// ownSchema returns a private copy of what t's JSONSchema method says, if it has one.
func ownSchema(t reflect.Type) *Schema {
	if own, ok := reflect.New(t).Interface().(interface{ JSONSchema() *Schema }); ok {
		if s := own.JSONSchema(); s != nil {
			clone := *s
			return &clone
		}
	}
	return nil
}

// skeleton returns the schema of t without its elements and properties.
func skeleton(t reflect.Type, kind gotype.Kind, v Variant) *Schema {
	switch kind {
	case gotype.Any, gotype.Custom:
		return &Schema{}
	case gotype.Text:
		return &Schema{Type: "string"}
	case gotype.Number:
		return &Schema{Type: "number"}
	case gotype.File:
		return &Schema{Type: "string", Format: "binary", ContentMediaType: "application/octet-stream"}
	case gotype.Duration:
		if v.Text {
			return &Schema{Type: "string", Format: DurationFormat}
		}
		return &Schema{Format: DurationFormat, Extras: map[string]any{"type": []string{"integer", "string"}}}
	default:
	}
	reflector := jsonschema.Reflector{Anonymous: true, DoNotReference: true, AllowAdditionalProperties: v.Open}
	s := reflector.ReflectFromType(standIn(t, kind))
	s.Version, s.Definitions = "", nil
	addRange(s, t, kind)
	return s
}

// standIn returns a type of the same shape as t, with no methods and nothing inside.
func standIn(t reflect.Type, kind gotype.Kind) reflect.Type {
	switch kind {
	case gotype.Bool:
		return reflect.TypeFor[bool]()
	case gotype.Int, gotype.Uint:
		return reflect.TypeFor[int]()
	case gotype.Float:
		return reflect.TypeFor[float64]()
	case gotype.String:
		return reflect.TypeFor[string]()
	case gotype.Bytes:
		return reflect.TypeFor[[]byte]()
	case gotype.Slice:
		return reflect.TypeFor[[]any]()
	case gotype.Array:
		return reflect.ArrayOf(t.Len(), reflect.TypeFor[any]())
	case gotype.Map:
		return reflect.TypeFor[map[string]any]()
	case gotype.Struct:
		return reflect.TypeFor[struct{}]()
	default:
		return t
	}
}

// addRange says what a number type can hold. The 64-bit ranges are given as formats, since many
// tools read a bound as a float and would round it.
func addRange(s *Schema, t reflect.Type, kind gotype.Kind) {
	switch {
	case kind == gotype.Float:
		s.Format = map[int]string{32: "float", 64: "double"}[t.Bits()]
	case kind == gotype.Int && t.Bits() == 64:
		s.Format = "int64"
	case kind == gotype.Uint && t.Bits() == 64:
		s.Format, s.Minimum = "uint64", "0"
	case kind == gotype.Int:
		s.Minimum, s.Maximum = number(-1<<(t.Bits()-1)), number(1<<(t.Bits()-1)-1)
	case kind == gotype.Uint:
		s.Minimum, s.Maximum = "0", number(1<<t.Bits()-1)
	}
}

func number(n int64) json.Number { return json.Number(strconv.FormatInt(n, 10)) }

const (
	signedPattern   = `^-?(0|[1-9][0-9]*)$`
	unsignedPattern = `^(0|[1-9][0-9]*)$`
)

func keyNames(key reflect.Type) *Schema {
	switch zero := reflect.Zero(key); {
	case reflect.PointerTo(key).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return nil
	case zero.CanInt():
		return &Schema{Pattern: signedPattern}
	case zero.CanUint():
		return &Schema{Pattern: unsignedPattern}
	}
	return nil
}

// quoted describes a field with the ",string" option: JSON inside a JSON string.
func quoted(inner *Schema, t reflect.Type) *Schema {
	s := &Schema{Type: "string", ContentMediaType: "application/json", ContentSchema: inner}
	switch zero := reflect.Zero(t); {
	case zero.CanInt():
		s.Pattern = signedPattern
	case zero.CanUint():
		s.Pattern = unsignedPattern
	case zero.CanFloat():
		s.Pattern = `^-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?$`
	case t.Kind() == reflect.Bool:
		s.Pattern = `^(true|false)$`
	}
	return s
}

// nullable returns s, widened to accept null.
func nullable(s *Schema) *Schema {
	if reflect.DeepEqual(s, &Schema{}) {
		return s
	}
	if s.Type == "" || s.Const != nil || s.OneOf != nil || s.AnyOf != nil {
		return &Schema{AnyOf: []*Schema{s, {Type: "null"}}}
	}
	setExtra(s, "type", []string{s.Type, "null"})
	s.Type = ""
	if s.Enum != nil {
		s.Enum = append(s.Enum, nil)
	}
	return s
}

func setExtra(s *Schema, keyword string, value any) {
	if s.Extras == nil {
		s.Extras = map[string]any{}
	}
	s.Extras[keyword] = value
}
