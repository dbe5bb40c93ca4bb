package encode

import (
	"reflect"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/scan"
)

// A type's own MarshalJSON knows nothing of writeOnly. It is still given the whole value, since it may
// derive something from a secret, and the secrets are then taken out of what it wrote.

// secrets is what a value holds, as far as reflect can see.
type secrets struct {
	names   map[string]use
	values  map[string]bool // those that are strings
	seen    map[visit]bool
	shallow bool // only the outermost object is censored
}

type visit struct {
	address uintptr
	t       reflect.Type
}

type use struct{ secret, public bool }

// layout is the fields of a struct as [secrets] needs them.
type layout struct {
	fields []gotype.Field
	others []int // those that JSON does not show
}

type layoutOf struct{ reflect.Type }

func (c *Cache) layout(t reflect.Type) *layout {
	known, ok := c.plans.Load(layoutOf{t})
	if !ok {
		l := &layout{fields: gotype.Fields(t)}
		for i := range t.NumField() {
			if !slices.ContainsFunc(l.fields, func(f gotype.Field) bool { return f.Index[0] == i }) {
				l.others = append(l.others, i)
			}
		}
		known, _ = c.plans.LoadOrStore(layoutOf{t}, l)
	}
	return known.(*layout)
}

func (c *Cache) gather(s *secrets, v reflect.Value, depth int) {
	if depth > maxDepth || v.Kind() == reflect.Slice && v.Type().Elem().Kind() <= reflect.Complex128 {
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		if key := (visit{v.Pointer(), v.Type()}); !s.seen[key] {
			s.seen[key] = true
			c.gather(s, v.Elem(), depth+1)
		}
	case reflect.Interface:
		c.gather(s, v.Elem(), depth+1)
	case reflect.Slice, reflect.Array, reflect.Map:
		for key, item := range v.Seq2() {
			if key.Kind() == reflect.String {
				s.names[key.String()] = use{s.names[key.String()].secret, true}
			}
			c.gather(s, item, depth+1)
		}
	case reflect.Struct:
		c.gatherFields(s, v, depth)
	default:
	}
}

func (c *Cache) gatherFields(s *secrets, v reflect.Value, depth int) {
	l := c.layout(v.Type())
	for _, f := range l.fields {
		value, _ := v.FieldByIndexErr(f.Index) // it is not valid behind a nil pointer
		earlier := s.names[f.Name]
		if !f.Tag.Has("writeOnly") {
			s.names[f.Name] = use{earlier.secret, true}
			c.gather(s, value, depth+1)
			continue
		}
		s.names[f.Name] = use{true, earlier.public}
		if value = reflect.Indirect(value); value.IsValid() && gotype.Encoding(value.Type()) == gotype.Optional {
			value = value.Field(gotype.OptionalValue)
		}
		if value.Kind() == reflect.String && value.Len() > 0 {
			s.values[value.String()] = true
		}
	}
	for _, i := range l.others {
		if c.mayHoldSecrets(v.Field(i).Type()) {
			c.gather(s, v.Field(i), depth+1)
		}
	}
}

// hides reports whether the member with a name and the given JSON shows a secret. A name that is also
// public elsewhere in the value stays only with a string that is none.
func (s *secrets) hides(u use, value string) bool {
	isText := value[0] == '"' && len(value) > 2
	return u.secret && (!u.public || !isText) ||
		isText && (u.secret || !u.public) && s.values[string(scan.Unescape(nil, value[1:len(value)-1]))]
}

// appendCensored appends what a method wrote for v, less v's secrets.
func (c *Cache) appendCensored(b, written []byte, v reflect.Value) []byte {
	s := &secrets{names: map[string]use{}, values: map[string]bool{}, seen: map[visit]bool{}}
	c.gather(s, v, 0)
	for _, u := range s.names {
		if u.secret {
			return s.censor(b, written)
		}
	}
	return append(b, written...)
}

func (s *secrets) censor(b, written []byte) []byte {
	var x scan.Index
	text := strings.ToValidUTF8(string(written), "\uFFFD")
	if _, stop := x.Read(text, 0, maxDepth, func(int) bool { return true }); stop != scan.Done {
		panic(failure{errTooDeep})
	}
	return s.copy(b, text, &x, 0)
}

func (s *secrets) copy(b []byte, text string, x *scan.Index, k int) []byte {
	raw := func(k int) string { return text[x.Tokens[k].Start:x.Tokens[k].End] }
	kind := x.Tokens[k].Kind
	if kind&scan.Scalar != 0 || s.shallow && k > 0 {
		return append(b, raw(k)...)
	}
	b = append(b, raw(k)[0])
	for j := k + 1; j < x.Next(k); j = x.Next(j) {
		switch {
		case kind == scan.Array && s.hides(use{}, raw(j)):
			b = append(b, "null,"...)
		case kind == scan.Array:
			b = append(s.copy(b, text, x, j), ',')
		default:
			name := raw(j)
			if j++; !s.hides(s.names[string(scan.Unescape(nil, name[1:len(name)-1]))], raw(j)) {
				b = append(s.copy(append(append(b, name...), ':'), text, x, j), ',')
			}
		}
	}
	return closeWith(b, raw(k)[0]+2) // a closing bracket is two above its opening one
}
