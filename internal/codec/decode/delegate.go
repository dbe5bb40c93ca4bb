package decode

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"

	validator "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/response"
)

// delegate hands a subtree to the general validator, and then fills the Go value without checks.
type delegate struct {
	schemas    []*schema.Compiled
	fill       *Node
	byLocation map[string]*schema.Compiled // to word the validator's errors like our own
}

func newDelegate(schemas []*schema.Compiled, fill *Node) *delegate {
	g := &delegate{schemas, fill, map[string]*schema.Compiled{}}
	g.index(schemas...)
	return g
}

func (g *delegate) index(schemas ...*schema.Compiled) {
	for _, s := range schemas {
		if s == nil || g.byLocation[s.Location] != nil {
			continue
		}
		g.byLocation[s.Location] = s
		g.index(s.Ref, s.RecursiveRef, s.DynamicRef, s.Not, s.If, s.Then, s.Else, s.PropertyNames,
			s.UnevaluatedProperties, s.Items2020, s.Contains, s.UnevaluatedItems)
		g.index(slices.Concat(s.AllOf, s.AnyOf, s.OneOf, s.PrefixItems, additional([]*schema.Compiled{s}))...)
		g.index(slices.Collect(maps.Values(s.Properties))...)
		g.index(slices.Collect(maps.Values(s.PatternProperties))...)
		g.index(slices.Collect(maps.Values(s.DependentSchemas))...)
	}
}

func (d *Decoder) delegated(g *delegate, v reflect.Value) {
	raw, err := d.j.Raw()
	if !d.ok(err) {
		return
	}
	var value any
	before := len(d.Faults)
	if d.within(raw, func() { value = d.tree(asBounded) }); len(d.Faults) > before || d.halted {
		return
	}
	for _, s := range g.schemas {
		err := s.Validate(value)
		if failed, ok := errors.AsType[*validator.ValidationError](err); ok {
			for _, fault := range g.faults(d, failed, value, d.limits.Errors+1) {
				d.Refuse(fault)
			}
			return
		} else if err != nil {
			panic(err) // the schema refers to itself without end
		}
	}
	d.within(raw, func() { d.value(g.fill, v) })
}

// faults turns a tree of errors into at most limit faults, in the order of the document's names.
func (g *delegate) faults(d *Decoder, failed *validator.ValidationError, root any, limit int) []response.FieldError {
	s, keyword := g.locate(failed.AbsoluteKeywordLocation)
	causes := failed.Causes
	switch {
	case keyword == "anyOf" && isNullable(s):
		causes = causes[:1]
	case keyword == "anyOf" || keyword == "oneOf" || keyword == "minContains" || len(causes) == 0:
		return g.word(d, failed, s, keyword, root, limit)
	}
	slices.SortStableFunc(causes, func(a, b *validator.ValidationError) int {
		return cmp.Or(cmp.Compare(len(a.InstanceLocation), len(b.InstanceLocation)), cmp.Compare(a.InstanceLocation, b.InstanceLocation))
	})
	var faults []response.FieldError
	for _, cause := range causes {
		if len(faults) < limit {
			faults = append(faults, g.faults(d, cause, root, limit-len(faults))...)
		}
	}
	return faults
}

// locate splits the location of a keyword into its schema and its name.
func (g *delegate) locate(location string) (*schema.Compiled, string) {
	for keyword := ""; ; {
		if s := g.byLocation[location]; s != nil && (keyword != "" || s.Always != nil) {
			return s, keyword
		}
		cut := strings.LastIndexByte(location, '/')
		if cut < 0 {
			return nil, ""
		}
		location, keyword = location[:cut], location[cut+1:]
	}
}

func (g *delegate) word(d *Decoder, failed *validator.ValidationError, s *schema.Compiled, keyword string, root any, limit int) []response.FieldError {
	at, value := d.follow(root, failed.InstanceLocation)
	fault := response.FieldError{At: at, Rule: cmp.Or(keyword, "not")}
	members, _ := value.(map[string]any)
	switch {
	case s == nil:
		fault.Detail = "is not valid: " + d.cut(failed.Message)
	case strings.Contains(failed.KeywordLocation, "/propertyNames/"):
		fault.Rule, fault.Detail = "propertyNames", "is not a valid name here: it "+cmp.Or(demand(keyword, s), "is not allowed")
	case keyword == "": // the schema is false
		if fault.Detail = "is not allowed"; strings.HasPrefix(path.Base(failed.KeywordLocation), "unevaluated") {
			fault.Rule = path.Base(failed.KeywordLocation)
		}
	case keyword == "not":
		fault.Detail = demand(keyword, s)
	case keyword == "required":
		return d.each(fault, s.Required, limit, func(name string) string {
			if _, present := members[name]; present {
				return ""
			}
			return "is required"
		})
	case keyword == "dependentRequired": // the location ends in /NAME/INDEX
		present := unescapeToken(path.Base(path.Dir(failed.KeywordLocation)))
		if i, err := strconv.Atoi(path.Base(failed.KeywordLocation)); err == nil && i < len(s.DependentRequired[present]) {
			fault.At += d.step(s.DependentRequired[present][i])
		}
		fault.Detail = "is required when " + present + " is present"
	case keyword == "additionalProperties":
		known := slices.Sorted(maps.Keys(s.Properties))
		return d.each(fault, slices.Sorted(maps.Keys(members)), limit, func(name string) string {
			if s.Properties[name] != nil || matchesPattern(s, name) {
				return ""
			}
			return unknownWords(name, known)
		})
	case keyword == "anyOf" || keyword == "oneOf":
		fault.Detail = g.alternatives(d, failed, root, at)
	case keyword == "type":
		fault.Detail = demand(keyword, s) + ", not " + d.describe(value)
	case demand(keyword, s) != "":
		fault.Detail = demand(keyword, s) + d.found(keyword, value)
	default:
		fault.Detail = "is not valid: " + d.cut(failed.Message)
	}
	return []response.FieldError{fault}
}

func matchesPattern(s *schema.Compiled, name string) bool {
	for pattern := range s.PatternProperties {
		if pattern.MatchString(name) {
			return true
		}
	}
	return false
}

// each returns a fault for every member for which detail has words.
func (d *Decoder) each(parent response.FieldError, names []string, limit int, detail func(string) string) []response.FieldError {
	var faults []response.FieldError
	for _, name := range names {
		if len(faults) == limit {
			break
		}
		if words := detail(name); words != "" {
			faults = append(faults, response.FieldError{At: parent.At + d.step(name), Rule: parent.Rule, Detail: words})
		}
	}
	return faults
}

// alternatives tells for each alternative the first reason that it does not match.
func (g *delegate) alternatives(d *Decoder, failed *validator.ValidationError, root any, at string) string {
	if len(failed.Causes) == 0 {
		return "must match exactly one alternative, but matches several"
	}
	var reasons []string
	for i, cause := range failed.Causes[:min(len(failed.Causes), 8)] {
		for _, fault := range g.faults(d, cause, root, 1) {
			where := cmp.Or(strings.TrimPrefix(fault.At, at), "it")
			reasons = append(reasons, fmt.Sprintf("(%d) %s %s", i+1, where, diag.Cut(fault.Detail, 200)))
		}
	}
	return "matches none of its alternatives: " + strings.Join(reasons, "; ")
}

// found words what was sent, as the checks of this package do.
func (d *Decoder) found(keyword string, value any) string {
	count := 0
	switch value := value.(type) {
	case string:
		if count = len([]rune(value)); !strings.HasSuffix(keyword, "Length") {
			return ", not " + d.echo(value)
		}
	case []any:
		count = len(value)
	case map[string]any:
		count = len(value)
	case fmt.Stringer:
		return ", not " + d.cut(value.String())
	}
	if strings.HasPrefix(keyword, "m") && !strings.HasSuffix(keyword, "Contains") {
		return ", not " + strconv.Itoa(count)
	}
	return ""
}

// follow finds the value at one of the validator's locations, and returns its JSON Pointer too.
func (d *Decoder) follow(value any, location string) (pointer string, found any) {
	for _, token := range strings.Split(location, "/")[1:] {
		token = unescapeToken(token)
		pointer += d.step(token)
		switch parent := value.(type) {
		case map[string]any:
			value = parent[token]
		case []any:
			if i, err := strconv.Atoi(token); err == nil && i < len(parent) {
				value = parent[i]
			}
		}
	}
	return pointer, value
}

// unescapeToken reads one step of a location, which the validator escapes as a pointer and as a URL.
func unescapeToken(token string) string {
	token, _ = url.PathUnescape(token)
	return pointerUnescapes.Replace(token)
}
