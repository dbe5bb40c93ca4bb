package decode

import (
	"errors"
	"reflect"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/diag"
)

// Field returns a field of the struct v, and makes the embedded structs on the way to it.
func Field(v reflect.Value, index []int) reflect.Value {
	v = v.Field(index[0])
	for _, i := range index[1:] {
		if v.Kind() == reflect.Pointer {
			if v.IsNil() {
				v.Set(reflect.New(v.Type().Elem()))
			}
			v = v.Elem()
		}
		v = v.Field(i)
	}
	return v
}

// bits tracks which fields are present.
type bits struct {
	first uint64
	more  map[int]bool // past the first 64
}

func (b *bits) has(i int) bool { return b.first>>uint(i)&1 != 0 || i >= 64 && b.more[i] }

func (b *bits) set(i int) {
	if b.first |= 1 << uint(i); i >= 64 {
		b.setMore(i)
	}
}

func (b *bits) setMore(i int) {
	if b.more == nil {
		b.more = map[int]bool{}
	}
	b.more[i] = true
}

func (o *objectRules) find(name []byte) int {
	if len(o.names) > 8 {
		if i, ok := o.byName[string(name)]; ok {
			return i
		}
		return -1
	}
	for i, candidate := range o.names {
		if candidate == string(name) {
			return i
		}
	}
	return -1
}

// object is the reading of one JSON object into a struct.
type object struct {
	d           *Decoder
	rules       *objectRules
	v           reflect.Value
	base        address
	seen        bits
	known, next int
	others      map[string]bool
}

var errHalted = errors.New("halted")

func (d *Decoder) structure(n *Node, v reflect.Value) {
	if !d.enter() {
		return
	}
	o := &object{d: d, rules: &n.object, v: v, base: addressOf(v)}
	err := d.j.ObjBytes(func(_ *jx.Decoder, name []byte) error {
		i, fields := o.next, o.rules.fields // clients tend to keep an order
		if uint(i) >= uint(len(fields)) || fields[i].name != string(name) {
			if i = o.rules.find(name); i < 0 {
				return o.stray(string(name), false)
			}
		}
		f := &fields[i]
		if o.seen.has(i) {
			return o.stray(f.name, true)
		}
		o.seen.set(i)
		o.known, o.next = o.known+1, i+1
		if f.direct && o.d.scalar(f.node, o.base.plus(f.offset)) {
			return nil
		}
		return o.member(f)
	})
	if !d.halted && d.ok(err) && (o.known < len(n.object.fields) || n.object.readOnly) {
		d.complete(o.rules, v, &o.seen)
	}
	d.leave()
	n.size.check(d, o.known+len(o.others))
}

func (o *object) member(f *field) error {
	d, before := o.d, len(o.d.Faults)
	if f.direct { // the quick way has failed
		d.inspect(f.node, Field(o.v, f.index))
	} else {
		d.value(f.node, Field(o.v, f.index))
	}
	d.under(before, f.step)
	return d.stopped()
}

// stray passes over a member that names no field, or one that was already read.
func (o *object) stray(name string, again bool) error {
	d, before := o.d, len(o.d.Faults)
	if again || o.others[name] {
		d.duplicate()
	} else {
		if o.rules.closed {
			d.fail("additionalProperties", unknownWords(name, o.rules.names))
		}
		if d.tree(discard); o.others == nil {
			o.others = map[string]bool{}
		}
		o.others[name] = true
	}
	if len(d.Faults) > before {
		d.underName(before, name)
	}
	return d.stopped()
}

func (d *Decoder) stopped() error {
	if d.halted {
		return errHalted
	}
	return nil
}

func unknownWords(name string, known []string) string {
	return "is unknown" + diag.Suggest(name, known)
}

// complete sets the defaults of absent fields and reports those that are required.
func (d *Decoder) complete(o *objectRules, v reflect.Value, seen *bits) {
	for i := range o.fields {
		if f := &o.fields[i]; !seen.has(i) && f.fallback != nil {
			d.Default(f.node, f.fallback, Field(v, f.index))
		}
	}
	for i := range o.fields {
		if f := &o.fields[i]; !seen.has(i) && (f.required || f.conditions != nil) {
			d.missing(o, f, v, seen)
		}
	}
	for i := range o.fields {
		if f := &o.fields[i]; f.readOnly && seen.has(i) {
			target := Field(v, f.index)
			if target.SetZero(); f.fallback != nil {
				d.Default(f.node, f.fallback, target)
			}
		}
	}
}

func (d *Decoder) missing(o *objectRules, f *field, v reflect.Value, seen *bits) {
	if f.required {
		d.refuseAt(f.step, "required", "is required")
		return
	}
	for _, c := range f.conditions {
		holds := d.Holds&c.bit != 0
		if c.sibling >= 0 {
			sibling := &o.fields[c.sibling]
			if holds = seen.has(c.sibling); c.values != nil {
				holds = (holds || sibling.fallback != nil) && Among(Field(v, sibling.index), c.values)
			}
		}
		if holds {
			d.refuseAt(f.step, "required_if", c.detail)
			return
		}
	}
}

// Default decodes a default afresh, so that no two requests share a slice, a map or a pointer.
func (d *Decoder) Default(n *Node, fallback []byte, v reflect.Value) {
	d.within(fallback, func() { d.value(n, v) })
}
