// Package openapi writes an app's contract as OpenAPI 3.1, from the schemas that are enforced.
package openapi

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/web/access"
	"github.com/praxis-go/praxis/internal/web/route"
)

// Document gathers the operations of one app.
type Document struct {
	Title, Version, Description string
	Schemas                     *schema.Set
	Schemes                     map[string]access.Scheme
	// Encodings lists the media types that a typed result can be sent in.
	Encodings       []string
	RendersProblems bool

	operations []*Operation
	bodies     map[reflect.Type]body
	used       []*schema.Schema
}

// object is a JSON object. encoding/json sorts its names, which makes the output deterministic.
type object = map[string]any

// set adds a member unless its value is the zero one.
func set[T comparable](o object, name string, value T) {
	if zero := *new(T); value != zero {
		o[name] = value
	}
}

// JSON returns the document.
func (d *Document) JSON() ([]byte, error) {
	info := object{"title": cmp.Or(d.Title, "API"), "version": cmp.Or(d.Version, "0")}
	set(info, "description", d.Description)
	paths := d.paths()
	components, err := d.components()
	if err != nil {
		return nil, err
	}
	encoded, err := json.MarshalIndent(struct {
		OpenAPI    string            `json:"openapi"`
		Info       object            `json:"info"`
		Paths      map[string]object `json:"paths"`
		Components object            `json:"components"`
	}{"3.1.1", info, paths, components}, "", "  ")
	return append(encoded, '\n'), err
}

func (d *Document) paths() map[string]object {
	paths, spellings := map[string]object{}, map[string]route.Pattern{}
	for _, op := range d.operations {
		// OpenAPI allows one spelling of a templated path, so the first names the parameters for all.
		key := strings.ReplaceAll(op.Pattern.Key(), "/*", "/:")
		if _, ok := spellings[key]; !ok {
			spellings[key] = op.Pattern
		}
		path := strings.ReplaceAll(spellings[key].Text, "...}", "}")
		if paths[path] == nil {
			paths[path] = object{}
		}
		// A {rest...} cannot be told from a plain parameter, which the path then describes better.
		if method := strings.ToLower(op.Method); paths[path][method] == nil || key == op.Pattern.Key() {
			paths[path][method] = d.operation(op, spellings[key].Captures)
		}
	}
	return paths
}
