// Package decode reads JSON into a Go value and checks it against its schema, in one pass.
//
// Build pairs each Go type with the compiled schemas that apply to it, which gives a tree of
// [Node]. A subtree whose schema uses a keyword that has no check here is validated by
// santhosh-tekuri/jsonschema first and filled afterwards. Forms and parameters are rewritten as
// JSON, so every source of input meets the same checks and the same words.
package decode

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
)

// Node decodes one Go type under one set of rules. It is immutable once compiled.
type Node struct {
	direct   direct
	kind     gotype.Kind
	typ      reflect.Type
	tokens   tokenSet // what a value may start with
	expected string   // tokens, in words
	elem     *Node    // of a wrapper, list or map; for quoted, the value inside the string
	quoted   bool     // the ",string" option
	checker  bool     // the type is a Checker

	delegate *delegate
	size     size // characters, items or properties
	text     textRules
	number   numberRules
	object   objectRules
	scratch  *sync.Pool // of *reflect.Value, each an empty slice of typ
}

type tokenSet uint8

func tokens(types ...jx.Type) (set tokenSet) {
	for _, t := range types {
		set |= 1 << t
	}
	return set
}

func (s tokenSet) has(t jx.Type) bool { return s&(1<<t) != 0 }

// Compiler makes the nodes of one action.
type Compiler struct {
	Schemas *schema.Set
	// Condition returns the bit of [Decoder.Holds] that tells whether a condition on a parameter
	// is met.
	Condition func(gotype.Condition, gotype.Field) (uint64, error)
	// Mistakes lists what could not be compiled.
	Mistakes []error

	nodes   map[string]*Node
	pending []func() // needs every node complete
}

// source is what a node is compiled from.
type source struct {
	t       reflect.Type
	schemas []*schema.Compiled // all of them apply
	checked bool               // false below a delegate, where schemas only give defaults
	quoted  *gotype.Field
}

func (s source) below(t reflect.Type, schemas []*schema.Compiled) source {
	return source{t: t, schemas: schemas, checked: s.checked}
}

// Compile returns the node for f under the schema s, and f's default as JSON, if it has one. It
// returns nil if s does not compile.
func (c *Compiler) Compile(f gotype.Field, s *schema.Schema) (*Node, []byte) {
	compiled, err := c.Schemas.Compile(s)
	if err != nil {
		c.fail(f, "%v", err)
		return nil, nil
	}
	src := source{t: f.Type, schemas: []*schema.Compiled{compiled}, checked: true}
	n := c.node(src)
	fallback := c.fallback(f, n, src.schemas)
	for _, finish := range c.pending {
		finish()
	}
	c.pending = nil
	return n, fallback
}

func (c *Compiler) fail(f gotype.Field, format string, args ...any) {
	c.Mistakes = append(c.Mistakes, fmt.Errorf("%s: %s", f.Label, fmt.Sprintf(format, args...)))
}

func (c *Compiler) node(src source) *Node {
	key := fmt.Sprintf("%p %t %p", src.t, src.checked, src.quoted)
	for _, s := range src.schemas {
		key += fmt.Sprintf(" %p", s)
	}
	if n := c.nodes[key]; n != nil {
		return n
	}
	if c.nodes == nil {
		c.nodes = map[string]*Node{}
	}
	n := &Node{kind: gotype.Decoding(src.t), typ: src.t}
	c.nodes[key] = n
	c.fill(n, src)
	n.direct = newDirect(n)
	if !src.checked || !slices.ContainsFunc(src.schemas, func(s *schema.Compiled) bool { return s.Validate(nil) != nil }) {
		n.tokens |= tokens(jx.Null)
	}
	return n
}

func (c *Compiler) fill(n *Node, src source) {
	flat := flatten(src.schemas)
	if n.kind.Wraps() {
		inner := src
		inner.t = gotype.Elem(src.t)
		n.tokens, n.expected = shapeTokens(gotype.Any), "a value"
		n.elem = c.node(inner)
		c.pending = append(c.pending, func() { n.expected = n.leaf().expected })
		return
	}
	n.quoted = src.quoted != nil && n.kind != gotype.Custom && n.kind != gotype.Text
	n.checker = IsChecker(n.typ)
	rules := flat
	if !src.checked {
		rules = nil
	}
	n.setTokens(rules)
	if src.checked && !n.isNative(flat) {
		src.checked = false
		n.delegate = newDelegate(src.schemas, c.node(src))
		return
	}
	switch {
	case n.quoted:
		n.elem = c.unquoted(*src.quoted)
	case n.kind == gotype.Struct:
		n.size = newSize("Properties", rules)
		c.fillStruct(n, src, flat)
	case n.kind == gotype.Map:
		n.size = newSize("Properties", rules)
		n.elem = c.node(src.below(n.typ.Elem(), additional(flat)))
	case n.kind.IsList():
		n.size, n.scratch = newSize("Items", rules), newScratchPool(n.typ)
		n.elem = c.node(src.below(n.typ.Elem(), gather(flat, func(s *schema.Compiled) *schema.Compiled { return s.Items2020 })))
	default:
		n.size = newSize("Length", rules)
		n.text = newTextRules(rules, c.Schemas)
		n.number = newNumberRules(n, rules, c.Schemas)
	}
}

// leaf returns the node that does the work, inside any pointers and Optionals.
func (n *Node) leaf() *Node {
	for n.kind.Wraps() {
		n = n.elem
	}
	return n
}

// shaped is like leaf, but also looks behind a delegate, to the node that knows the Go shape.
func (n *Node) shaped() *Node {
	if n = n.leaf(); n.delegate != nil {
		return n.delegate.fill
	}
	return n
}

// unquoted compiles the rules that a ",string" field's tag sets for the value inside the string.
func (c *Compiler) unquoted(f gotype.Field) *Node {
	f.Quoted, f.Type = false, gotype.Unwrap(f.Type)
	s, _ := c.Schemas.Field(f, schema.Variant{}) // the enclosing type reported the mistakes
	src := source{t: f.Type}
	if compiled, err := c.Schemas.Compile(s); err == nil {
		src.schemas, src.checked = []*schema.Compiled{compiled}, true
	}
	return c.node(src)
}

// fallback returns the JSON of the default among schemas, and has it checked against n.
func (c *Compiler) fallback(f gotype.Field, n *Node, schemas []*schema.Compiled) []byte {
	i := slices.IndexFunc(schemas, func(s *schema.Compiled) bool { return s.Default != nil })
	if i < 0 {
		return nil
	}
	encoded, _ := json.Marshal(schemas[i].Default) // it was decoded from JSON
	c.pending = append(c.pending, func() {
		if _, err := n.constant(encoded); err != nil {
			c.fail(f, "the default %s %v", encoded, err)
		}
	})
	return encoded
}

// constant decodes a value from a declaration.
func (n *Node) constant(data []byte) (reflect.Value, error) {
	d := New(Limits{Depth: 100, Errors: 1, Echo: 100})
	defer d.Release()
	v := reflect.New(n.typ).Elem()
	if d.JSON(n, data, v); len(d.Faults) > 0 {
		return v, fmt.Errorf("%s", inBrackets(d.Faults[0].At)+d.Faults[0].Detail)
	}
	return v, nil
}
