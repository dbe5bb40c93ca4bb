package decode

import (
	"encoding/json"
	"strconv"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/codec/schema"
)

// treeMode is what becomes of a value that has no Go type to guide it.
type treeMode uint8

const (
	discard   treeMode = iota
	asWritten          // numbers are json.Number
	asBounded          // likewise, and cheap to compute with
	asFloats           // as encoding/json fills an interface
)

// tree reads any value, and refuses deep nesting and duplicate names in it.
func (d *Decoder) tree(mode treeMode) any {
	switch token := d.j.Next(); {
	case token == jx.Array:
		return d.treeArray(mode)
	case token == jx.Object:
		return d.treeObject(mode)
	case mode == discard:
	case token == jx.String:
		text, err := d.j.StrBytes()
		d.ok(err)
		return d.keep(text)
	case token == jx.Number:
		literal, err := d.j.Raw()
		d.ok(err)
		return d.treeNumber(string(literal), mode)
	case token == jx.Bool:
		value, err := d.j.Bool()
		d.ok(err)
		return value
	}
	d.ok(d.j.Skip())
	return nil
}

func (d *Decoder) treeNumber(literal string, mode treeMode) any {
	if mode != asWritten && !schema.Bounded(literal) {
		d.refuseUnbounded(literal)
		return nil
	}
	if mode != asFloats {
		return json.Number(literal)
	}
	value, err := strconv.ParseFloat(literal, 64)
	if err != nil {
		d.refuse("format", "must be "+formatWords("double")+", not "+d.cut(literal))
	}
	return value
}

func (d *Decoder) treeArray(mode treeMode) any {
	items := []any{}
	iter, err := d.j.ArrIter()
	if !d.ok(err) || !d.enter() {
		return nil
	}
	defer d.leave()
	for i := 0; !d.halted && iter.Next(); i++ {
		before := len(d.Faults)
		if item := d.tree(mode); mode != discard {
			items = append(items, item)
		}
		if len(d.Faults) > before {
			d.underIndex(before, i)
		}
	}
	d.ok(iter.Err())
	return items
}

func (d *Decoder) treeObject(mode treeMode) any {
	members := map[string]any{}
	iter, err := d.j.ObjIter()
	if !d.ok(err) || !d.enter() {
		return nil
	}
	defer d.leave()
	for !d.halted && iter.Next() {
		name, before := d.keep(iter.Key()), len(d.Faults)
		if _, twice := members[name]; twice {
			d.duplicate()
		} else {
			members[name] = d.tree(mode)
		}
		if len(d.Faults) > before {
			d.underName(before, name)
		}
	}
	d.ok(iter.Err())
	return members
}

// duplicate refuses and skips a member whose name was already seen.
func (d *Decoder) duplicate() {
	d.refuse("duplicate", "is given more than once")
	d.tree(discard)
}
