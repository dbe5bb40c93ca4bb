package encode

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/diag"
)

// Selection is the properties that a client has asked for, each with those inside it. Nil is all of them.
// It passes through lists, maps, pointers and unions.
type Selection map[string]Selection

// Has reports whether anything at or below a path of names is selected.
func (s Selection) Has(path ...string) bool {
	for _, name := range path {
		if s == nil {
			return true
		}
		inner, ok := s[name]
		if !ok {
			return false
		}
		s = inner
	}
	return true
}

// Outline is the names that can be selected in one struct. It is immutable once made.
type Outline struct{ inside map[string][]*Outline }

// Outlines returns those of the structs that values of the types are, or are lists and maps of.
func (c *Cache) Outlines(types ...reflect.Type) (all []*Outline) {
	made := map[reflect.Type]*Outline{}
	for _, t := range types {
		all = append(all, c.outlines(t, made, nil)...)
	}
	return all
}

func (c *Cache) outlines(t reflect.Type, made map[reflect.Type]*Outline, through []reflect.Type) (all []*Outline) {
	switch kind, u := gotype.Encoding(t), c.Unions[t]; {
	case slices.Contains(through, t):
	case u != nil:
		all = []*Outline{{map[string][]*Outline{u.Property: nil}}}
		for _, one := range u.Cases {
			all = append(all, c.outlines(one.Type, made, nil)...)
		}
	case kind.Wraps() || kind.IsList() || kind == gotype.Map:
		return c.outlines(gotype.Elem(t), made, append(through, t))
	case kind == gotype.Struct && made[t] == nil:
		made[t] = &Outline{map[string][]*Outline{}}
		for _, f := range gotype.Fields(t) {
			if !f.Tag.Has("writeOnly") {
				made[t].inside[f.Name] = c.outlines(f.Type, made, nil)
			}
		}
		fallthrough
	case kind == gotype.Struct:
		return []*Outline{made[t]}
	}
	return all
}

// The limits of a selection.
const (
	MaxSelectionLength = 2048
	MaxSelectionDepth  = 16
)

// Select reads text such as "orders{id,lines{sku}},next_cursor". Its error goes on from the name of
// the parameter.
func Select(text string, outlines []*Outline) (Selection, error) {
	if len(text) > MaxSelectionLength {
		return nil, fmt.Errorf("must have at most %d characters, not %d", MaxSelectionLength, len(text))
	}
	s := Selection{}
	rest, err := s.read(text, outlines, nil)
	if err == nil && rest != "" {
		err = fmt.Errorf("has %q where a comma or the end belongs", diag.Cut(rest, 20))
	}
	return s, err
}

// read adds a list of names to s, and returns what follows it.
func (s Selection) read(text string, outlines []*Outline, path []string) (rest string, err error) {
	for more := true; more; text, more = strings.CutPrefix(strings.TrimLeft(text, " "), ",") {
		end := strings.IndexAny(text+",", ",{}")
		name := strings.TrimSpace(text[:end])
		inside, err := lookUp(name, outlines, path)
		if err != nil {
			return "", err
		}
		inner, isKnown := s[name]
		after, opens := strings.CutPrefix(text[end:], "{")
		if text = after; !opens {
			s[name] = nil
			continue
		}
		if len(path)+1 >= MaxSelectionDepth {
			return "", fmt.Errorf("is nested more than %d levels deep", MaxSelectionDepth)
		}
		if inner == nil {
			inner = Selection{}
		}
		if !isKnown { // if the whole of it was named before, that stands
			s[name] = inner
		}
		if text, err = inner.read(text, inside, append(path, name)); err != nil {
			return "", err
		}
		if text, opens = strings.CutPrefix(text, "}"); !opens {
			return "", fmt.Errorf("has no } to close the { after %q", name)
		}
	}
	return text, nil
}

func lookUp(name string, outlines []*Outline, path []string) (inside []*Outline, err error) {
	found := false
	for _, o := range outlines {
		below, ok := o.inside[name]
		found = found || ok
		for _, inner := range below {
			if !slices.Contains(inside, inner) {
				inside = append(inside, inner)
			}
		}
	}
	where := strings.Join(path, ".")
	switch {
	case found:
		return inside, nil
	case name == "":
		return nil, errors.New("has an empty name; write it like id,lines{sku}")
	case outlines == nil:
		return nil, fmt.Errorf("selects inside %q, which has no fields", where)
	case where != "":
		where = fmt.Sprintf(" in %q", where)
	}
	var names []string
	for _, o := range outlines {
		names = slices.AppendSeq(names, maps.Keys(o.inside))
	}
	slices.Sort(names)
	hint := diag.SuggestOrList(name, slices.Compact(names))
	if first, _, isDotted := strings.Cut(name, "."); isDotted && slices.Contains(names, first) {
		hint = "; nest with braces, as in " + first + "{…}"
	}
	return nil, fmt.Errorf("has the unknown name %q%s%s", diag.Cut(name, 100), where, hint)
}
