// Package lint finds what builds, but hardly does what its author meant: mostly the habits of gin
// and huma. Most have a sound use too, as in a type that another tool shares, so none is an error.
package lint

import (
	"fmt"
	"mime/multipart"
	"reflect"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/web/bind"
	"github.com/praxis-go/praxis/response"
)

// Finder looks at each type once. The zero value is ready to use.
type Finder struct {
	seen  map[use]bool
	found []string
}

type use struct {
	t    reflect.Type
	role string
}

// Action returns the warnings about an action's route and types that no earlier action has raised.
func (f *Finder) Action(route string, in, out reflect.Type) []string {
	f.found = nil
	for segment := range strings.SplitSeq(route, "/") {
		if strings.HasPrefix(segment, ":") || strings.HasPrefix(segment, "*") {
			f.add(route, "%q matches only itself; a parameter is written {name}, and the rest of a path {name...}", segment)
		}
	}
	f.input(in)
	f.result(out)
	return f.found
}

func (f *Finder) add(label, format string, args ...any) {
	f.found = append(f.found, label+": "+fmt.Sprintf(format, args...))
}

func (f *Finder) isNew(t reflect.Type, role string) bool {
	if f.seen == nil {
		f.seen = map[use]bool{}
	}
	seen := f.seen[use{t, role}]
	f.seen[use{t, role}] = true
	return !seen
}

func (f *Finder) input(t reflect.Type) {
	if t.Kind() != reflect.Struct || !f.isNew(t, "input") {
		return
	}
	f.checkMethod(t)
	for sf := range t.Fields() {
		switch label := gotype.Label(t, sf); {
		case sf.Name == "payload":
			f.add(label, "is not exported, so the body is not bound; name it Payload")
		case sf.Name == "Payload" || len(gotype.SourcesOf(sf.Tag)) > 0:
			f.rules(label, sf)
			f.value(sf.Type)
		case sf.Anonymous:
			f.input(gotype.Unwrap(sf.Type))
		}
	}
}

// value looks at a type that is decoded.
func (f *Finder) value(t reflect.Type) {
	if !f.isNew(t, "value") {
		return
	}
	f.checkMethod(t)
	switch kind := gotype.Decoding(t); {
	case t == reflect.TypeFor[multipart.FileHeader]():
		f.add(t.String(), "takes no upload; use resource.File")
	case kind.Wraps() || kind.IsList() || kind == gotype.Map:
		f.value(gotype.Elem(t))
	case kind == gotype.Struct:
		for sf := range t.Fields() {
			f.property(gotype.Label(t, sf), sf)
		}
	}
}

func (f *Finder) property(label string, sf reflect.StructField) {
	tag, tagged := sf.Tag.Lookup("json")
	switch sources := gotype.SourcesOf(sf.Tag); {
	case tag == "-":
		return
	case !sf.IsExported() && !sf.Anonymous:
		if tagged {
			f.add(label, "is not exported, so it is not bound")
		}
		return
	case !tagged && len(sources) > 0:
		f.add(label, "is inside a value, where its %s tag does nothing; move it to the input struct", sources[0])
	case !tagged && sf.Tag.Get("form") != "":
		f.add(label, "the form tag is not read; a form's fields have their json names")
	}
	options := []string{"omitempty", "omitzero", "string"}
	for _, option := range strings.Split(tag, ",")[1:] {
		if hint := diag.Suggest(option, options); hint != "" && !slices.Contains(options, option) {
			f.add(label, "the json option %q does nothing%s", option, hint)
		}
	}
	f.rules(label, sf)
	f.value(sf.Type)
}

// foreignRules are the tags that hold rules for gin, go-playground/validator and huma.
var foreignRules = []string{
	"binding", "validate", "required", "default", "enum", "format", "pattern", "minLength", "maxLength",
	"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf",
	"minItems", "maxItems", "uniqueItems", "minProperties", "maxProperties", "dependentRequired",
}

func (f *Finder) rules(label string, sf reflect.StructField) {
	if _, ok := sf.Tag.Lookup("jsonschema"); ok {
		return
	}
	for _, key := range foreignRules {
		if _, ok := sf.Tag.Lookup(key); ok {
			f.add(label, "the %s tag is not enforced; put the rule in a jsonschema tag, or add an empty one if it is for another tool", key)
		}
	}
}

func (f *Finder) checkMethod(t reflect.Type) {
	if _, ok := reflect.PointerTo(t).MethodByName("Check"); ok && !bind.IsChecker(t) {
		f.add(t.String(), "its Check method is not called; for that it has to be Check() []response.FieldError")
	}
}

func (f *Finder) result(t reflect.Type) {
	if t == reflect.TypeFor[*struct{}]() {
		f.add(t.String(), "is sent as JSON; return struct{} for a 204")
	}
	if t = gotype.Unwrap(t); gotype.Encoding(t) != gotype.Struct || t == reflect.TypeFor[response.Response]() || !f.isNew(t, "result") {
		return
	}
	for sf := range t.Fields() {
		if _, tagged := sf.Tag.Lookup("json"); !tagged && (sf.Name == "Body" || sf.Tag.Get("header") != "") {
			f.add(gotype.Label(t, sf), "is sent as the property %q; return the body itself, or a *response.Response with headers", sf.Name)
		}
	}
}
