package openapi

import (
	"bytes"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/schema"
)

func (d *Document) components() (object, error) {
	definitions, err := d.Schemas.Definitions(d.used...)
	for _, name := range slices.Sorted(maps.Keys(definitions)) {
		definitions[name] = relocate(definitions[name])
		hoist(definitions, name)
	}
	components, schemes := object{"schemas": definitions}, object{}
	for name, scheme := range d.Schemes {
		schemes[name], components["securitySchemes"] = scheme.Contract, schemes
	}
	return components, err
}

// schema returns the JSON of s, and notes that its definitions are needed.
func (d *Document) schema(s *schema.Schema) json.RawMessage {
	d.used = append(d.used, s)
	encoded, _ := json.Marshal(s) // Build has compiled the same JSON
	return relocate(encoded)
}

const componentsPrefix = "#/components/schemas/"

// relocate points references to the components. Where it can, it keeps the order of properties.
func relocate(encoded json.RawMessage) json.RawMessage {
	if bytes.Contains(encoded, []byte(`"$id"`)) { // references below an $id are that resource's own
		document, _ := schema.Parse(encoded)
		schema.RewriteRefs(document, func(ref string) string { return strings.Replace(ref, schema.DefsPrefix, componentsPrefix, 1) })
		encoded, _ = json.Marshal(document)
		return encoded
	}
	return bytes.ReplaceAll(encoded, []byte(`"$ref":"`+schema.DefsPrefix), []byte(`"$ref":"`+componentsPrefix))
}

var componentName = regexp.MustCompile(`^[A-Za-z0-9._-]+$`)

// hoist makes each of a schema's own $defs a component, named like "Payload.line". Client generators
// cannot follow a reference into the middle of a component.
func hoist(components map[string]json.RawMessage, name string) {
	if !bytes.Contains(components[name], []byte(`"$defs"`)) || bytes.Contains(components[name], []byte(`"$id"`)) {
		return
	}
	document, _ := schema.Parse(components[name]) // Build has compiled it
	members, _ := document.(map[string]any)
	defs, _ := members["$defs"].(map[string]any)
	keys := slices.DeleteFunc(slices.Collect(maps.Keys(defs)), func(key string) bool {
		return !componentName.MatchString(key) || components[name+"."+key] != nil
	})
	schema.RewriteRefs(document, func(ref string) string {
		rest, inside := strings.CutPrefix(ref, componentsPrefix+name+"/$defs/")
		if key, _, _ := strings.Cut(rest, "/"); inside && slices.Contains(keys, key) {
			return componentsPrefix + name + "." + rest
		}
		return ref
	})
	for _, key := range keys {
		components[name+"."+key], _ = json.Marshal(defs[key])
		delete(defs, key)
	}
	if len(defs) == 0 {
		delete(members, "$defs")
	}
	components[name], _ = json.Marshal(document)
}
