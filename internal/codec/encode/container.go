package encode

import (
	"cmp"
	"encoding"
	"reflect"
	"slices"
	"strconv"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// closeWith ends a container whose every member was written with a comma after it.
func closeWith(b []byte, bracket byte) []byte {
	if b[len(b)-1] == ',' {
		b = b[:len(b)-1]
	}
	return append(b, bracket)
}

func listWriter(item *writer) writer {
	return func(b []byte, v reflect.Value, depth int) []byte {
		b, depth = append(b, '['), deeper(depth)
		write := *item
		for i := range v.Len() {
			b = append(write(b, v.Index(i), depth), ',')
		}
		return closeWith(b, ']')
	}
}

func mapWriter(value *writer) writer {
	type member struct {
		name  string
		value reflect.Value
	}
	return func(b []byte, v reflect.Value, depth int) []byte {
		members := make([]member, 0, v.Len())
		for iter := v.MapRange(); iter.Next(); {
			members = append(members, member{keyName(iter.Key()), iter.Value()})
		}
		slices.SortFunc(members, func(x, y member) int { return cmp.Compare(x.name, y.name) })
		b, depth = append(b, '{'), deeper(depth)
		for _, m := range members {
			b = append((*value)(append(appendString(b, m.name), ':'), m.value, depth), ',')
		}
		return closeWith(b, '}')
	}
}

func keyName(key reflect.Value) string {
	if key.Kind() == reflect.String {
		return key.String()
	}
	if byText, ok := address(key).(encoding.TextMarshaler); ok {
		return string(must(byText.MarshalText()))
	}
	if key.CanInt() {
		return strconv.FormatInt(key.Int(), 10)
	}
	return strconv.FormatUint(key.Uint(), 10)
}

type field struct {
	prefix string // "name":
	index  []int
	write  *writer
	omit   func(reflect.Value) bool // nil for never
}

func (c *compiler) structWriter(t reflect.Type) writer {
	var fields []field
	for _, f := range gotype.Fields(t) {
		if f.Tag.Has("writeOnly") {
			continue
		}
		write := c.compile(f.Type)
		if kind := gotype.Encoding(gotype.Unwrap(f.Type)); f.Quoted && kind != gotype.Custom && kind != gotype.Text {
			write = quoting(write)
		}
		fields = append(fields, field{string(appendString(nil, f.Name)) + ":", f.Index, write, omission(f)})
	}
	return func(b []byte, v reflect.Value, depth int) []byte {
		b = append(b, '{')
		for i := range fields {
			f := &fields[i]
			value := v.Field(f.index[0])
			if len(f.index) > 1 {
				var behindNil error
				if value, behindNil = v.FieldByIndexErr(f.index); behindNil != nil {
					continue
				}
			}
			if f.omit == nil || !f.omit(value) {
				b = append((*f.write)(append(b, f.prefix...), value, depth), ',')
			}
		}
		return closeWith(b, '}')
	}
}

// quoting gives effect to the ",string" option.
func quoting(inner *writer) *writer {
	w := writer(func(b []byte, v reflect.Value, depth int) []byte {
		text := string((*inner)(nil, v, depth))
		if text == "null" {
			return append(b, text...)
		}
		return appendString(b, text)
	})
	return &w
}

func omission(f gotype.Field) func(reflect.Value) bool {
	switch {
	case gotype.Encoding(f.Type) == gotype.Optional:
		return func(v reflect.Value) bool { return !v.Field(gotype.OptionalPresent).Bool() }
	case f.OmitEmpty && f.OmitZero:
		isZero := zeroTest(f.Type)
		return func(v reflect.Value) bool { return isEmpty(v) || isZero(v) }
	case f.OmitEmpty:
		return isEmpty
	case f.OmitZero:
		return zeroTest(f.Type)
	}
	return nil
}

func isEmpty(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Array, reflect.Map, reflect.Slice, reflect.String:
		return v.Len() == 0
	default:
		return v.Kind() != reflect.Struct && v.IsZero()
	}
}

type zeroer interface{ IsZero() bool }

func zeroTest(t reflect.Type) func(reflect.Value) bool {
	switch methods := reflect.TypeFor[zeroer](); {
	case reflect.PointerTo(t).Implements(methods):
		return func(v reflect.Value) bool { return address(v).(zeroer).IsZero() }
	case t.Implements(methods): // a pointer or an interface
		return func(v reflect.Value) bool {
			return v.IsNil() || v.Elem().Kind() == reflect.Pointer && v.Elem().IsNil() || v.Interface().(zeroer).IsZero()
		}
	}
	return reflect.Value.IsZero
}
