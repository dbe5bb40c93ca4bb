package workload

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

// object is a JSON object that keeps the order of its members.
type object []member

type member struct {
	name  string
	value any
}

func (o object) MarshalJSON() ([]byte, error) {
	parts := make([][]byte, len(o))
	for i, m := range o {
		parts[i] = slices.Concat(compact(m.name), []byte(":"), compact(m.value))
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(parts, []byte(","))), nil
}

// asciiOnly is a string that is sent with a \u escape for all that is not ASCII, as Python sends it.
type asciiOnly string

func (s asciiOnly) MarshalJSON() ([]byte, error) {
	var out []byte
	for _, unit := range utf16.Encode([]rune(string(compact(string(s))))) {
		if unit < utf8.RuneSelf {
			out = append(out, byte(unit))
		} else {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	return out, nil
}

// shuffled gives each object in o, and o itself, an order of its own.
func shuffled(o object) object {
	random := seeded()
	var shuffle func(object)
	shuffle = func(o object) {
		random.Shuffle(len(o), func(i, j int) { o[i], o[j] = o[j], o[i] })
		for _, m := range o {
			items, _ := m.value.([]object)
			for _, item := range items {
				shuffle(item)
			}
		}
	}
	shuffle(o)
	return o
}

// formFields gives each value in v a field, with a name like lines[0][sku], and escapes both.
func formFields(name string, v any) (fields []string) {
	switch v := v.(type) {
	case object:
		for _, m := range v {
			inner := m.name
			if name != "" {
				inner = name + "[" + m.name + "]"
			}
			fields = append(fields, formFields(inner, m.value)...)
		}
	case []object:
		for i, item := range v {
			fields = append(fields, formFields(fmt.Sprintf("%s[%d]", name, i), item)...)
		}
	default:
		fields = []string{url.QueryEscape(name) + "=" + url.QueryEscape(fmt.Sprint(v))}
	}
	return fields
}

func compact(v any) []byte { return must(json.Marshal(v)) }

func pretty(v any) []byte { return must(json.MarshalIndent(v, "", "  ")) }

// must is for this package's own values, which can all be encoded.
func must(data []byte, err error) []byte {
	if err != nil {
		panic(err)
	}
	return data
}
