package decode

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/rule"
	"github.com/praxis-go/praxis/internal/codec/scan"
	"github.com/praxis-go/praxis/internal/codec/schema"
)

// looseRules holds a struct that decodes itself to the tags of its fields. Its method most likely ends
// in encoding/json, which matches names in any case and knows no tag of ours. So the text is checked
// under the names that it will be read as, and the value is settled afterwards.
type looseRules struct {
	rule  *rule.Rule
	shape *Node // the struct, as if it had no method
}

func (c *Compiler) looseRules(t reflect.Type) *looseRules {
	if c.Replaced || !c.Schemas.IsLoose(t) {
		return nil
	}
	s, _ := c.Schemas.Field(gotype.Field{Type: t}, schema.Variant{}) // the enclosing type reported the mistakes
	compiled, err := c.Schemas.Compile(s)
	if err != nil {
		return nil
	}
	return &looseRules{c.rule(compiled), c.node(source{t: t, schemas: []*schema.Compiled{compiled}, checked: true, asStruct: true})}
}

// inside returns the node that knows the Go shape of what a method fills, for the leaf n.
func (n *Node) inside() *Node {
	if n = n.shaped(); n.own.loose != nil {
		return n.own.loose.shape.shaped()
	}
	return n
}

// fold gives each member at or below the token k the name of the field that it differs from only by
// case, and reports whether there was any.
func (d *Decoder) fold(n *Node, k int) (folded bool) {
	n, doc := n.inside(), d.doc
	switch kind := doc.Tokens[k].Kind; {
	case kind == scan.Array && n.kind.IsList():
		for j := k + 1; j < doc.Next(k); j = doc.Next(j) {
			folded = d.fold(n.elem, j) || folded
		}
	case kind == scan.Object && n.kind.IsObject():
		for j := k + 1; j < doc.Next(k) && d.Spend(1); j = doc.Next(j + 1) {
			member, name := n.elem, doc.Value(j)
			i := n.object.names.Find(name)
			if i < 0 && n.kind == gotype.Struct && d.Spend(len(n.object.fields)/4) {
				if i = slices.IndexFunc(n.object.names.All(), func(own string) bool { return strings.EqualFold(own, name) }); i >= 0 {
					doc.Rename(j, n.object.fields[i].name)
					folded = true
				}
			}
			if i >= 0 {
				member = n.object.fields[i].node
			}
			folded = member != nil && d.fold(member, j+1) || folded
		}
	}
	return folded
}

// settle does to a value that a method has filled what the decoder would have done: it empties what is
// read-only, sets defaults, and runs checks. The value came from the token k, if that is not -1, and
// otherwise from somewhere in the text at offset.
func (d *Decoder) settle(declared *Node, p address, k, offset int) {
	if k >= 0 {
		offset = int(d.doc.Tokens[k].Start)
	}
	switch n := declared; {
	case d.depth >= d.Depth || !d.Spend(1): // a method can make a value that holds itself
		return
	case n.kind == gotype.Pointer && !at[address](p).isNil():
		d.settle(n.elem, *at[address](p), k, offset)
		return
	case n.kind == gotype.Optional && *at[[2]bool](p.plus(n.store.size)) == [2]bool{true, false}:
		d.settle(n.elem, p, k, offset)
		return
	case n.kind.Wraps():
		return
	}
	unbound := d.unbound
	d.settleInside(declared.inside(), p, k, offset)
	if check := declared.shaped().check; check != nil && d.unbound == unbound && !d.Halted {
		d.runCheck(check, p.pointer(declared.typ).Interface(), offset)
	}
}

func (d *Decoder) settleInside(n *Node, p address, k, offset int) {
	d.depth++
	defer func() { d.depth-- }()
	switch v := p.value(n.typ); {
	case n.kind == gotype.Struct:
		d.settleFields(&n.object, p, k, offset)
	case n.kind.IsList():
		j := -1
		if k >= 0 && d.doc.Tokens[k].Kind == scan.Array && d.doc.Count(k) == v.Len() {
			j = k + 1
		}
		for i := 0; i < v.Len() && !d.Halted; i++ {
			if d.settle(n.elem, addressOf(v.Index(i)), j, offset); j >= 0 {
				j = d.doc.Next(j)
			}
		}
	case n.kind == gotype.Map && n.elem.inside().kind != gotype.Any && !n.elem.inside().kind.IsPlain():
		tokens := d.members(k)
		for key, value := range v.Seq2() {
			j, known := tokens[key.String()]
			cell := d.allocate(n.store).value(n.elem.typ)
			cell.Set(value)
			d.settle(n.elem, addressOf(cell), map[bool]int{true: j, false: -1}[known], offset)
			v.SetMapIndex(key, cell)
		}
	}
}

// members returns the tokens of an object's values by name, or nil if k is no object.
func (d *Decoder) members(k int) map[string]int {
	if k < 0 || d.doc.Tokens[k].Kind != scan.Object || !d.Afford(d.doc.Count(k)*64) {
		return nil
	}
	tokens := make(map[string]int, d.doc.Count(k))
	for j := k + 1; j < d.doc.Next(k); j = d.doc.Next(j + 1) {
		tokens[d.doc.Value(j)] = j + 1
	}
	return tokens
}

func (d *Decoder) settleFields(o *objectRules, p address, k, offset int) {
	var few [32]int
	tokens, seen := append(few[:0], make([]int, len(o.fields))...), newFieldSet(len(o.fields))
	isPlain := k >= 0 && d.doc.Tokens[k].Kind == scan.Object // each member names a field
	for j, isObject := k+1, isPlain; isObject && j < d.doc.Next(k); j = d.doc.Next(j + 1) {
		if i := o.names.Find(d.doc.Value(j)); i >= 0 {
			tokens[i] = j + 1
			seen.add(i)
		} else {
			isPlain = false
		}
	}
	for i := range o.fields {
		f := &o.fields[i]
		if f.fallback == "" && slices.ContainsFunc(f.hops[:min(len(f.hops), 1)], func(h hop) bool { return at[address](p.plus(h.offset)).isNil() }) {
			continue
		}
		target := d.locate(f, p)
		v := target.value(f.node.typ)
		if o.readOnly.has(i) && (seen.has(i) || !isPlain) { // otherwise the method has worked it out
			v.SetZero()
			tokens[i] = 0
		}
		switch {
		case tokens[i] > 0:
			d.settle(f.node, target, tokens[i], offset)
		case v.IsZero() && f.fallback != "":
			d.within(f.fallback, f.node, target, offset)
		case v.IsZero():
		case !isPlain && f.node.leaf().kind.IsPlain() && !f.node.leaf().quoted:
			d.recheck(f, v, offset)
		default:
			d.settle(f.node, target, -1, offset)
		}
	}
	o.needed.each(seen, false, func(i int) {
		if f := &o.fields[i]; !f.required { // the rule has seen to those
			d.missing(o, f, p, seen, offset)
		}
	})
}

// recheck holds to its rules a scalar that the method has read under some other name.
func (d *Decoder) recheck(f *field, v reflect.Value, offset int) {
	encoded, err := json.Marshal(v.Interface())
	if first := len(d.Faults); err == nil && d.Afford(2*len(encoded)) {
		d.within(view(encoded), f.node, addressOf(reflect.New(v.Type()).Elem()), offset)
		for i := range d.Faults[first:] {
			d.Faults[first+i].At = rule.Step(f.name)
		}
	}
}
