package shapes

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// part is a JSON Schema and a value that meets it, so that the webhook and its schema grow together.
type part struct{ schema, value string }

var (
	word       = part{`{"type": "string"}`, `"report-exporter"`}
	sentence   = part{word.schema, `"` + prose(0, 1) + `"`}
	paragraph  = part{word.schema, `"` + prose(0, 8) + `"`}
	count      = part{`{"type": "integer", "minimum": 0}`, "218734"}
	flag       = part{`{"type": "boolean"}`, "false"}
	commit     = part{`{"type": "string", "pattern": "^[0-9a-f]{40}$"}`, `"` + strings.Repeat("9c1e07ab", 5) + `"`}
	state      = enum("closed", "open")
	moment     = formatted("date-time", instant(0))
	address    = formatted("email", email(0))
	identifier = formatted("uuid", id(0))
	link       = formatted("uri", "https://api.example.com/harbour/report-exporter/NAME")
	template   = formatted("uri-template", "https://api.example.com/harbour/report-exporter/NAME{/id}")
)

func formatted(format, value string) part {
	return part{fmt.Sprintf(`{"type": "string", "format": %q}`, format), marshal(value)}
}

func enum(values ...string) part {
	return part{fmt.Sprintf(`{"type": "string", "enum": %s}`, marshal(values)), marshal(values[0])}
}

func nullable(p part) part { return part{`{"oneOf": [` + p.schema + `, {"type": "null"}]}`, p.value} }

func null(p part) part { return part{nullable(p).schema, "null"} }

func listOf(p part, n int) part {
	return part{`{"type": "array", "items": ` + p.schema + `}`, list(n, func(int) string { return p.value })}
}

// properties are those of an object, and all are required.
type properties []property

type property struct {
	name string
	part
}

func object(groups ...properties) properties { return slices.Concat(groups...) }

// fields has p under each of the names.
func fields(p part, names string) (all properties) {
	for name := range strings.FieldsSeq(names) {
		all = append(all, property{name, p})
	}
	return all
}

// links has a NAME_url for each of the names.
func links(p part, names string) (all properties) {
	for name := range strings.FieldsSeq(names) {
		all = append(all, property{name + "_url", part{p.schema, strings.Replace(p.value, "NAME", name, 1)}})
	}
	return all
}

func (all properties) schema(open bool) string {
	var names []string
	schemas := map[string]json.RawMessage{}
	for _, p := range all {
		names, schemas[p.name] = append(names, p.name), json.RawMessage(p.schema)
	}
	closing := `, "additionalProperties": false`
	if open {
		closing = ""
	}
	return fmt.Sprintf(`{"type": "object", "required": %s, "properties": %s%s}`, marshal(names), marshal(schemas), closing)
}

func (all properties) value() string {
	members := make([]string, len(all))
	for i, p := range all {
		members[i] = marshal(p.name) + ":" + p.value
	}
	return "{" + strings.Join(members, ",") + "}"
}

// definitions are a schema's $defs.
type definitions map[string]json.RawMessage

// add returns p with a $ref for its schema.
func (d definitions) add(name string, p part) part {
	d[name] = json.RawMessage(p.schema)
	return part{`{"$ref": "#/$defs/` + name + `"}`, p.value}
}

// define adds an object that has no other properties.
func (d definitions) define(name string, groups ...properties) part {
	all := object(groups...)
	return d.add(name, part{all.schema(false), all.value()})
}
