package schema

import (
	"strings"

	validator "github.com/santhosh-tekuri/jsonschema/v5"
)

// dynamic is what a $dynamicRef needs, and santhosh-tekuri's compiled schemas keep to themselves.
// Its keys are locations.
type dynamic struct {
	anchors   map[string]map[string]*Compiled // of each resource, in the documents that have any
	byPointer map[string]bool                 // the schemas whose $dynamicRef names no anchor
}

// read takes in a document that c has compiled.
func (d dynamic) read(c *validator.Compiler, url string, document any) (err error) {
	d.anchors[url+"#"] = map[string]*Compiled{}
	walk(document, url+"#", func(s map[string]any, location string) bool {
		if _, isResource := s["$id"].(string); isResource {
			d.anchors[location] = map[string]*Compiled{}
		}
		if name, ok := s["$dynamicAnchor"].(string); ok && err == nil {
			d.at(location)[name], err = c.Compile(location)
		}
		if ref, ok := s["$dynamicRef"].(string); ok {
			_, fragment, _ := strings.Cut(ref, "#")
			d.byPointer[location] = fragment == "" || fragment[0] == '/'
		}
		return true
	})
	return err
}

func (d dynamic) at(location string) map[string]*Compiled {
	for len(d.anchors) > 0 && strings.Contains(location, "#") {
		if anchors, ok := d.anchors[location]; ok {
			return anchors
		}
		location = location[:max(strings.LastIndexByte(location, '/'), 0)]
	}
	return nil
}

// Anchors returns the dynamic anchors of the resource that s is in. It is nil only if the whole
// document has none.
func (d dynamic) Anchors(s *Compiled) map[string]*Compiled { return d.at(s.Location) }

// RefersByPointer reports whether the $dynamicRef of s is a plain reference.
func (d dynamic) RefersByPointer(s *Compiled) bool { return d.byPointer[s.Location] }
