package schema

import (
	"cmp"
	"encoding/json"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Publication is the schemas of one document. A definition gets its public name here, where it is
// known which others the document has.
type Publication struct {
	set       *Set
	prefix    string
	inReplies map[*definition]bool
	names     map[*definition]string
}

// Publish names the definitions that requests and replies use. References will start with prefix.
func (s *Set) Publish(prefix string, requests, replies []*Schema) *Publication {
	p := &Publication{set: s, prefix: prefix, inReplies: s.reached(replies...), names: map[*definition]string{}}
	used := slices.SortedFunc(maps.Keys(s.reached(slices.Concat(requests, replies)...)), func(a, b *definition) int {
		// A name that was given to a type wins over another type's Go name.
		return cmp.Or(cmp.Compare(s.Names[b.t], s.Names[a.t]), cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.number, b.number))
	})
	taken, owners := map[string]bool{}, map[string]*definition{}
	for _, def := range used {
		if owners[def.name] == nil {
			owners[def.name] = def
		}
		stem := def.name
		if owner := owners[def.name]; owner.t != def.t && def.t != nil {
			stem = nonName.ReplaceAllString(path.Base(def.t.PkgPath()), "_") + "." + stem
		}
		name := stem
		if taken[name] {
			stem += def.suffix()
			name = stem
		}
		for n := 2; taken[name]; n++ {
			name = stem + "_" + strconv.Itoa(n)
		}
		taken[name], p.names[def] = true, name
	}
	return p
}

// suffix tells a definition from the others of its type.
func (d *definition) suffix() (suffix string) {
	for _, part := range []struct {
		applies bool
		word    string
	}{{d.v.tagging.name != "", Identifier(d.v.tagging.union)}, {d.v.Reply, "Reply"}, {d.v.Open, "Open"}, {d.v.loose, "Loose"}} {
		if part.applies {
			suffix += part.word
		}
	}
	return suffix
}

// rank puts the plainest use of a type first, which so gets its plain name.
func (d *definition) rank() int { return min(len(d.suffix()), 1) }

// Components returns the JSON of each definition, by its public name.
func (p *Publication) Components() map[string]json.RawMessage {
	components := map[string]json.RawMessage{}
	for def, name := range p.names {
		if components[name] = p.renamed(def.encoded); p.inReplies[def] && def.schema != nil && !def.standalone {
			components[name] = p.JSON(def.schema, true)
		}
	}
	return components
}

// JSON returns the JSON of s. What a reply uses is open, so that a new property breaks no client.
func (p *Publication) JSON(s *Schema, isReply bool) json.RawMessage {
	if isReply {
		s = p.set.opened(s)
	}
	encoded, _ := json.Marshal(s) // Build has compiled the same JSON
	return p.renamed(encoded)
}

// IsStricter reports whether a request under s refuses unknown properties that its published schema
// allows, because replies use that too.
func (p *Publication) IsStricter(s *Schema) bool {
	for def := range p.set.reached(s) {
		if p.inReplies[def] && def.schema != nil && !def.standalone && p.set.opened(def.schema) != def.schema {
			return true
		}
	}
	return false
}

// markers matches the comments that only the decoder reads.
var markers = regexp.MustCompile(`"\$comment":"(` + UnionComment + `|` + OwnFormatComment + `)",`)

func (p *Publication) renamed(encoded []byte) json.RawMessage {
	return reference.ReplaceAllFunc(markers.ReplaceAll(encoded, nil), func(ref []byte) []byte {
		return []byte(p.prefix + p.names[p.set.byKey[string(ref[len(DefsPrefix):])]])
	})
}

// opened returns s, or a copy in which the structs allow unknown properties.
func (s *Set) opened(schema *Schema) *Schema {
	if schema == nil {
		return nil
	}
	clone, changed := *schema, s.closed[schema]
	open := func(inner *Schema) *Schema {
		result := s.opened(inner)
		changed = changed || result != inner
		return result
	}
	if clone.Items, clone.AdditionalProperties = open(clone.Items), open(clone.AdditionalProperties); s.closed[schema] {
		clone.AdditionalProperties = nil
	}
	clone.AnyOf = slices.Clone(clone.AnyOf)
	for i, alternative := range clone.AnyOf {
		clone.AnyOf[i] = open(alternative)
	}
	if schema.Properties != nil {
		clone.Properties = cloneProperties(schema)
		for name, property := range schema.Properties.FromOldest() {
			clone.Properties.Set(name, open(property))
		}
	}
	if !changed {
		return schema
	}
	return &clone
}

var (
	packagePath = regexp.MustCompile(`[^\[\],*\s]*\.|·\d+`)
	nonName     = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// Identifier joins the ASCII words of text in upper camel case.
func Identifier(text string) string {
	var b strings.Builder
	for _, word := range nonName.Split(text, -1) {
		if word != "" {
			b.WriteRune(unicode.ToUpper(rune(word[0])))
			b.WriteString(word[1:])
		}
	}
	return cmp.Or(b.String(), "Type")
}
