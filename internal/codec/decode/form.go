package decode

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/content"
)

// Entry is a tree of named text values, as a form or a query spells one with brackets.
type Entry struct {
	texts   []string
	files   []content.File
	names   []string // of the members, in order
	members map[string]*Entry
	tooDeep bool
}

// At returns the entry for a name such as lines[0][sku], and makes it if needed. An empty pair of
// brackets at the end means nothing.
func (e *Entry) At(name string, maxDepth int) *Entry {
	name = strings.TrimSuffix(name, "[]")
	open := strings.IndexByte(name, '[')
	if open < 0 || !strings.HasSuffix(name, "]") {
		return e.member(name)
	}
	if open > 0 {
		e = e.member(name[:open])
	}
	depth := 1
	for part := range strings.SplitSeq(name[open+1:len(name)-1], "][") {
		if depth++; depth > maxDepth+1 {
			e.tooDeep = true
			break
		}
		e = e.member(part)
	}
	return e
}

func (e *Entry) member(name string) *Entry {
	member := e.members[name]
	if member == nil {
		if e.members == nil {
			e.members = map[string]*Entry{}
		}
		member = &Entry{}
		e.members[name], e.names = member, append(e.names, name)
	}
	return member
}

// Add appends text values.
func (e *Entry) Add(texts ...string) { e.texts = append(e.texts, texts...) }

// AddFile appends a file.
func (e *Entry) AddFile(file content.File) { e.files = append(e.files, file) }

// IsAbsent reports whether e holds nothing for n but empty values that do not count.
func (e *Entry) IsAbsent(n *Node) bool {
	if len(e.files)+len(e.members) > 0 || e.tooDeep {
		return false
	}
	if n.IsList() && n.shaped().elem.leaf().kind != gotype.File {
		return len(e.texts) == 0
	}
	return !slices.ContainsFunc(e.texts, func(text string) bool { return !n.IsAbsent(text) })
}

// Form decodes the fields of a form into the zero value v.
func (d *Decoder) Form(n *Node, root *Entry, v reflect.Value) { d.entry(n, root, v, true) }

// Param decodes a list or object parameter into the zero value v.
func (d *Decoder) Param(n *Node, root *Entry, v reflect.Value) { d.entry(n, root, v, false) }

func (d *Decoder) entry(n *Node, root *Entry, v reflect.Value, inForm bool) {
	first := len(d.Faults)
	w := rewriter{Decoder: d, inForm: inForm}
	w.write(n, root)
	if refused := len(d.Faults); !d.halted {
		d.rewritten(n, w.out.Bytes(), v)
		d.dropBelow(refused, d.Faults[first:refused])
	}
}

// rewriter spells entries as the JSON that a node expects. In place of what JSON cannot say it
// writes null, and records the fault itself.
type rewriter struct {
	*Decoder
	out    jx.Encoder
	inForm bool
}

// anything guides the rewriting of what has no declared type.
var anything = func() *Node {
	n := &Node{kind: gotype.Any, tokens: shapeTokens(gotype.Any)}
	n.elem = n
	return n
}()

func (w *rewriter) write(declared *Node, e *Entry) {
	n := declared.shaped()
	switch values := len(e.texts) + len(e.files); {
	case e.tooDeep:
		w.reject(w.tooDeep())
	case values > 0 && len(e.members) > 0:
		w.reject("duplicate", "is given both as a value and with brackets")
	case n.kind.IsList() && (values > 0 || !slices.ContainsFunc(e.names, func(name string) bool { return !isDigits(name) })):
		w.writeList(n.elem, e)
	case values == 0:
		w.writeObject(n, e)
	case values > 1 && n.kind == gotype.Any:
		w.writeList(anything, e)
	case values > 1 && (n.kind != gotype.Bool || !w.inForm || len(e.files) > 0):
		w.reject("duplicate", "is given more than once")
	case len(e.files) > 0:
		w.writeFile(n, e.files[0])
	default:
		w.writeText(declared, e.texts[values-1]) // a checkbox follows its hidden field
	}
}

func (w *rewriter) reject(rule, detail string) {
	w.refuse(rule, detail)
	w.out.Null()
}

func (w *rewriter) writeText(n *Node, text string) {
	switch {
	case !utf8.ValidString(text):
		w.reject("encoding", "is not valid UTF-8; send UTF-8, or declare the charset")
	case n.leaf().kind == gotype.File:
		w.reject("type", "must be a file, not the text "+w.echo(text))
	default:
		writeScalar(&w.out, n, text, w.inForm)
	}
}

func (w *rewriter) writeFile(n *Node, file content.File) {
	if n.leaf().kind != gotype.File {
		w.reject("type", "must be "+cmp.Or(n.expected, "text")+", not a file")
		return
	}
	w.out.Str(strconv.Itoa(len(w.files)))
	w.files = append(w.files, file)
}

func (w *rewriter) writeList(elem *Node, e *Entry) {
	if len(e.texts) == 1 && !elem.leaf().tokens.has(jx.String) && jx.Raw(e.texts[0]).Type() == jx.Array && isEmbeddedJSON(anything, e.texts[0]) {
		w.writeJSON(e.texts[0])
		return
	}
	w.out.ArrStart()
	count := 0
	item := func(write func()) {
		before := len(w.Faults)
		if write(); len(w.Faults) > before {
			w.underIndex(before, count)
		}
		count++
	}
	for _, text := range e.texts {
		if !elem.IsAbsent(text) && (text != "" || len(e.texts) > 1) {
			item(func() { w.writeText(elem, text) })
		}
	}
	for _, file := range e.files {
		item(func() { w.writeFile(elem, file) })
	}
	// An index only orders the items, so a large one costs no memory.
	slices.SortFunc(e.names, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	for _, index := range e.names {
		if member := e.members[index]; !member.IsAbsent(elem) {
			item(func() { w.write(elem, member) })
		}
	}
	w.out.ArrEnd()
}

func (w *rewriter) writeJSON(text string) {
	if !utf8.ValidString(text) {
		w.writeText(anything, text)
		return
	}
	w.out.RawStr(text)
}

func (w *rewriter) writeObject(n *Node, e *Entry) {
	w.out.ObjStart()
	for _, name := range e.names {
		member, declared, before := e.members[name], anything, len(w.Faults)
		if i, known := n.object.byName[name]; known {
			declared = n.object.fields[i].node
		} else if n.kind == gotype.Map {
			declared = n.elem
		} else if len(member.files) > 0 {
			member = &Entry{texts: []string{""}} // unknown, whatever it holds
		}
		if !utf8.ValidString(name) {
			w.refuse("encoding", "has a name that is not valid UTF-8")
		} else if !member.IsAbsent(declared) {
			w.out.FieldStart(name)
			if w.write(declared, member); len(w.Faults) > before {
				w.underName(before, name)
			}
		}
	}
	for _, f := range n.object.fields {
		// A browser sends nothing for an unticked checkbox.
		if member := e.members[f.name]; w.inForm && f.required && f.node.kind == gotype.Bool && (member == nil || member.IsAbsent(f.node)) {
			w.out.FieldStart(f.name)
			writeScalar(&w.out, f.node, "false", true)
		}
	}
	w.out.ObjEnd()
}
