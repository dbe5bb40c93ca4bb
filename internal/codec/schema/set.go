package schema

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// DefsPrefix starts every reference to a definition.
const DefsPrefix = "#/$defs/"

// Set holds the named definitions and the formats of one app. Only Build uses it.
type Set struct {
	formats
	dynamic
	validatorFormats map[string]func(any) bool
	matchers         map[string]matcher
	byType           map[use]*definition
	byName           map[string]*definition
	compiled         map[string]*Compiled
}

type use struct {
	t reflect.Type
	v Variant
}

type definition struct {
	name     string
	document any // decoded JSON; nil while it is being made
	encoded  json.RawMessage
	mistakes []error
}

// NewSet returns a set that knows the standard formats and the given ones.
func NewSet(own map[string]func(string) bool) *Set {
	formats := newFormats(own)
	return &Set{
		formats:          formats,
		dynamic:          dynamic{map[string]map[string]*Compiled{}, map[string]bool{}},
		validatorFormats: formats.ValidatorFormats(),
		matchers:         map[string]matcher{},
		byType:           map[use]*definition{},
		byName:           map[string]*definition{},
		compiled:         map[string]*Compiled{},
	}
}

// isDefined reports whether t gets a definition of its own. Every type that can be recursive does.
func isDefined(t reflect.Type, kind gotype.Kind) bool {
	return t.Name() != "" && (kind.IsList() || kind.IsObject()) || ownSchema(t) != nil || hasHook(t)
}

func hasHook(t reflect.Type) bool {
	_, extends := reflect.PointerTo(t).MethodByName("JSONSchemaExtend")
	_, aliases := reflect.PointerTo(t).MethodByName("JSONSchemaAlias")
	return extends || aliases
}

func (r *reflection) reference(t reflect.Type, label string, v Variant) *Schema {
	key := use{t, Variant{
		Reply: v.Reply && differsInReplies(t),
		Open:  v.Open && gotype.Contains(t, func(t reflect.Type) bool { return gotype.Decoding(t) == gotype.Struct }),
	}}
	def := r.byType[key]
	if def == nil {
		def = r.reserve(namesFor(key))
		r.byType[key] = def
		inner := reflection{Set: r.Set}
		encoded, err := json.Marshal(inner.body(t, label, key.v))
		if err = errors.Join(err, def.fill(encoded, ownSchema(t) != nil)); err != nil {
			inner.fail(t.String(), "its schema is not valid JSON: %v", err)
		}
		def.mistakes = inner.mistakes
	}
	r.mistakes = append(r.mistakes, def.mistakes...)
	return &Schema{Ref: DefsPrefix + def.name}
}

// differsInReplies reports whether t is sent in another form than it is accepted in.
func differsInReplies(t reflect.Type) bool {
	return gotype.Contains(t, func(t reflect.Type) bool {
		kind := gotype.Decoding(t)
		return kind != gotype.Encoding(t) || kind == gotype.Unsupported ||
			kind == gotype.Struct && slices.ContainsFunc(gotype.Fields(t), func(f gotype.Field) bool {
				return f.Tag.Has("writeOnly") || len(f.Tag.Conditions) > 0 || !f.Settable(t)
			})
	})
}

var (
	packagePath = regexp.MustCompile(`[^\[\],*\s]*\.|·\d+`)
	nonName     = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// namesFor returns the preferred name of a definition, and one qualified by its package.
func namesFor(u use) (plain, qualified string) {
	plain = Identifier(strings.ReplaceAll(packagePath.ReplaceAllString(u.t.Name(), ""), "[]", " ListOf "))
	if u.v.Reply {
		plain += "Reply"
	}
	if u.v.Open {
		plain += "Open"
	}
	return plain, nonName.ReplaceAllString(path.Base(u.t.PkgPath()), "_") + "." + plain
}

// Identifier joins the ASCII words of text in upper camel case.
func Identifier(text string) string {
	var b strings.Builder
	for _, word := range nonName.Split(text, -1) {
		if word != "" {
			b.WriteRune(unicode.ToUpper(rune(word[0])))
			b.WriteString(word[1:])
		}
	}
	if b.Len() == 0 {
		return "Type"
	}
	return b.String()
}

func (s *Set) reserve(plain, qualified string) *definition {
	name := plain
	for n := 1; s.byName[name] != nil; n++ {
		if name = qualified; n > 1 {
			name += "_" + strconv.Itoa(n)
		}
	}
	def := &definition{name: name}
	s.byName[name] = def
	return def
}

// Document adds a schema that the user wrote as JSON, and returns a reference to it.
func (s *Set) Document(name string, document []byte) (*Schema, error) {
	def := s.reserve(Identifier(name), Identifier(name))
	if err := def.fill(document, true); err != nil {
		return nil, fmt.Errorf("the payload schema is not valid JSON: %w", err)
	}
	return &Schema{Ref: DefsPrefix + def.name}, nil
}

// fill stores a definition's JSON. In a standalone document, pointers start at the document's own
// root, so they are rewritten to start at the definition.
func (d *definition) fill(encoded []byte, standalone bool) (err error) {
	d.encoded = encoded
	if d.document, err = Parse(encoded); err != nil || !standalone {
		return err
	}
	moved := false
	RewriteRefs(d.document, func(ref string) string {
		if ref != "#" && !strings.HasPrefix(ref, "#/") {
			return ref
		}
		moved = true
		return DefsPrefix + d.name + ref[1:]
	})
	if moved {
		d.encoded, err = json.Marshal(d.document)
	}
	return err
}

// Parse decodes JSON as the validator wants it, with exact numbers.
func Parse(data []byte) (any, error) {
	if !json.Valid(data) {
		return nil, json.Unmarshal(data, new(any))
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var value any
	err := decoder.Decode(&value)
	return value, err
}

// Definitions returns the JSON of every definition that the given schemas reach, by name.
func (s *Set) Definitions(roots ...*Schema) (map[string]json.RawMessage, error) {
	found := map[string]json.RawMessage{}
	var follow func(ref string) string
	follow = func(ref string) string {
		name, _, _ := strings.Cut(strings.TrimPrefix(ref, DefsPrefix), "/")
		if def := s.byName[name]; def != nil && found[name] == nil {
			found[name] = def.encoded
			RewriteRefs(def.document, follow)
		}
		return ref
	}
	encoded, err := json.Marshal(roots)
	if err != nil {
		return nil, err
	}
	document, err := Parse(encoded)
	RewriteRefs(document, follow)
	return found, err
}
