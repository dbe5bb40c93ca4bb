package encode

import (
	"reflect"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// Redact returns value with its writeOnly fields emptied, and those that are not selected, for an
// encoder that knows neither. It copies what it changes.
func (c *Cache) Redact(value any, selected Selection) (redacted any, err error) {
	if value == nil {
		return nil, nil
	}
	defer catch(&err)
	return c.redact(reflect.ValueOf(value), place{selected: selected}).Interface(), nil
}

type secrecy struct{ reflect.Type }

// mayHoldSecrets reports whether a value of t can have a writeOnly field inside.
func (c *Cache) mayHoldSecrets(t reflect.Type) bool {
	known, ok := c.plans.Load(secrecy{t})
	if !ok {
		known = gotype.Reaches(t, func(t reflect.Type) bool {
			for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
				if gotype.ParseTag(t.Field(i).Tag).Has("writeOnly") {
					return true
				}
			}
			return t.Kind() == reflect.Interface
		})
		c.plans.Store(secrecy{t}, known)
	}
	return known.(bool)
}

func (c *Cache) redact(v reflect.Value, at place) reflect.Value {
	if v.IsZero() || at.selected == nil && !c.mayHoldSecrets(v.Type()) {
		return v
	}
	out, at := reflect.New(v.Type()).Elem(), at.deeper()
	out.Set(v)
	switch v.Kind() {
	case reflect.Interface:
		out.Set(c.redact(v.Elem(), at))
	case reflect.Pointer:
		out.Set(reflect.New(v.Type().Elem()))
		out.Elem().Set(c.redact(v.Elem(), at))
	case reflect.Map:
		out.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			out.SetMapIndex(key, c.redact(value, at))
		}
	case reflect.Struct:
		c.redactFields(out, at)
	case reflect.Slice:
		out.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			out.Index(i).Set(c.redact(v.Index(i), at))
		}
	default:
	}
	return out
}

func (c *Cache) redactFields(v reflect.Value, at place) {
	if gotype.Encoding(v.Type()) == gotype.Optional {
		v.Field(gotype.OptionalValue).Set(c.redact(v.Field(gotype.OptionalValue), at))
		return
	}
	l := c.layout(v.Type())
	for _, f := range l.fields {
		inner, isSelected := at.selected[f.Name]
		switch field := ownField(v, f.Index); {
		case !field.CanSet():
		case f.Tag.Has("writeOnly") || at.selected != nil && !isSelected:
			field.SetZero()
		default:
			field.Set(c.redact(field, place{at.depth, inner}))
		}
	}
	for _, i := range l.others { // another encoder has tags of its own, and may show these
		switch field := v.Field(i); {
		case !field.CanSet():
		case gotype.ParseTag(v.Type().Field(i).Tag).Has("writeOnly"):
			field.SetZero()
		default:
			field.Set(c.redact(field, place{depth: at.depth}))
		}
	}
}

// ownField returns a field of v, after copying the embedded structs that v only points to. It is not
// valid where that cannot be done.
func ownField(v reflect.Value, index []int) reflect.Value {
	for _, i := range index {
		if v.Kind() == reflect.Pointer {
			if v.IsNil() || !v.CanSet() {
				return reflect.Value{}
			}
			own := reflect.New(v.Type().Elem())
			own.Elem().Set(v.Elem())
			v.Set(own)
			v = own.Elem()
		}
		v = v.Field(i)
	}
	return v
}
