package decode

import (
	"reflect"
	"strconv"
	"sync"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/diag"
)

// A slice is gathered in a pooled one once it outgrows its first few items, and then copied at its
// exact size. Growing it step by step would allocate three times as much.
const (
	firstItems = 4
	maxPooled  = 256 << 10 // bytes
)

// newScratchPool returns nil where a method of the user's would see the address of an item, and so
// could keep memory that another request reuses.
func newScratchPool(slice reflect.Type) *sync.Pool {
	hasMethods := func(t reflect.Type) bool {
		return gotype.Decoding(t) == gotype.Custom || gotype.Decoding(t) == gotype.Text || IsChecker(t)
	}
	if slice.Kind() != reflect.Slice || gotype.Contains(slice.Elem(), hasMethods) {
		return nil
	}
	return &sync.Pool{New: func() any { return new(reflect.New(slice).Elem()) }}
}

func (d *Decoder) list(n *Node, v reflect.Value) {
	iter, err := d.j.ArrIter()
	if !d.ok(err) || !d.enter() {
		return
	}
	var scratch *reflect.Value
	var spare reflect.Value
	items, count, room := v, 0, v.Len()
	for ; !d.halted && iter.Next(); count++ {
		if count == room && n.kind == gotype.Slice && count < n.size.most {
			if count > 0 && scratch == nil && n.scratch != nil {
				scratch = n.scratch.Get().(*reflect.Value)
				items = *scratch
				setItems(items, v)
			}
			items.Grow(max(count, firstItems))
			room = items.Cap()
			items.SetLen(room)
		}
		before := len(d.Faults)
		if count < room {
			d.value(n.elem, items.Index(count))
		} else { // one too many, which is checked but not kept
			if !spare.IsValid() {
				spare = reflect.New(n.elem.typ).Elem()
			}
			spare.SetZero()
			d.value(n.elem, spare)
		}
		if len(d.Faults) > before {
			d.underIndex(before, count)
		}
	}
	d.leave()
	d.ok(iter.Err())
	n.size.check(d, count)
	switch {
	case n.kind == gotype.Array:
		if count > room && count <= n.size.most && !d.halted {
			d.refuse("maxItems", "must have at most "+diag.Count(room, "item")+", not "+strconv.Itoa(count))
		}
	case count == 0:
		v.Set(reflect.MakeSlice(n.typ, 0, 0))
	case scratch == nil:
		v.SetLen(min(count, room))
	default:
		items.SetLen(min(count, room))
		n.leaveScratch(scratch, v)
	}
}

// leaveScratch gives v the items, and the pool its slice back, zeroed.
func (n *Node) leaveScratch(scratch *reflect.Value, v reflect.Value) {
	if uintptr(scratch.Cap())*n.elem.typ.Size() > maxPooled {
		v.Set(*scratch)
		return
	}
	v.SetZero()
	setItems(v, *scratch)
	scratch.Clear()
	scratch.SetLen(0)
	n.scratch.Put(scratch)
}

// setItems copies a slice into an empty one.
func setItems(to, from reflect.Value) {
	to.Grow(from.Len())
	to.SetLen(from.Len())
	reflect.Copy(to, from)
}
