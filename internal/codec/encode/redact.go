package encode

import (
	"reflect"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// Redact returns value with its writeOnly fields emptied, for an encoder that does not know the
// tag. It copies what it changes.
func (c *Cache) Redact(value any) any {
	if value == nil {
		return nil
	}
	return c.redact(reflect.ValueOf(value), 0).Interface()
}

type secrecy struct{ reflect.Type }

// mayHoldSecrets reports whether a value of t can have a writeOnly field inside.
func (c *Cache) mayHoldSecrets(t reflect.Type) bool {
	known, ok := c.plans.Load(secrecy{t})
	if !ok {
		known = gotype.Contains(t, func(t reflect.Type) bool {
			if t.Kind() == reflect.Struct {
				for sf := range t.Fields() {
					if isSecret(sf) || sf.Anonymous && sf.Type.Kind() == reflect.Struct && c.mayHoldSecrets(sf.Type) {
						return true
					}
				}
			}
			return t.Kind() == reflect.Interface
		})
		c.plans.Store(secrecy{t}, known)
	}
	return known.(bool)
}

func isSecret(sf reflect.StructField) bool { return gotype.ParseTag(sf.Tag).Has("writeOnly") }

func (c *Cache) redact(v reflect.Value, depth int) reflect.Value {
	if v.IsZero() || !c.mayHoldSecrets(v.Type()) {
		return v
	}
	out, depth := reflect.New(v.Type()).Elem(), deeper(depth)
	out.Set(v)
	switch v.Kind() {
	case reflect.Interface:
		out.Set(c.redact(v.Elem(), depth))
	case reflect.Pointer:
		out.Set(reflect.New(v.Type().Elem()))
		out.Elem().Set(c.redact(v.Elem(), depth))
	case reflect.Map:
		out.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			out.SetMapIndex(key, c.redact(value, depth))
		}
	case reflect.Struct:
		c.redactFields(out, depth)
	default:
		if v.Kind() == reflect.Slice {
			out.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		}
		for i := range v.Len() {
			out.Index(i).Set(c.redact(v.Index(i), depth))
		}
	}
	return out
}

func (c *Cache) redactFields(v reflect.Value, depth int) {
	for sf, field := range v.Fields() {
		switch {
		case sf.Anonymous && sf.Type.Kind() == reflect.Struct:
			c.redactFields(field, depth)
		case !field.CanSet():
		case isSecret(sf):
			field.SetZero()
		default:
			field.Set(c.redact(field, depth))
		}
	}
}
