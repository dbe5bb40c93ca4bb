package rule

import (
	"encoding/json"
	"hash/maphash"
	"math/bits"

	"github.com/praxis-go/praxis/internal/codec/scan"
)

// seed keeps a client from choosing values whose hashes collide.
var seed = maphash.MakeSeed()

// HashText returns a hash for a [Set].
func HashText(text string) uint64 { return maphash.String(seed, text) }

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

// Set tells whether a value was seen before. It holds the values' numbers, not the values. One Set
// of a report is in use at a time.
type Set []uint64 // the high half of a hash, and a number plus one

// NewSet returns an empty set with room for count values, or nil if the memory has run out.
func (r *Report) NewSet(count int) Set {
	size := 1 << bits.Len(uint(count+count/3))
	if size > cap(r.set) {
		if !r.Afford(size * 8) {
			return nil
		}
		r.set = make([]uint64, size)
	}
	clear(r.set[:size])
	return r.set[:size]
}

// Has reports whether a value that equals this one was added, and adds it if not.
func (s Set) Has(hash uint64, number int, equals func(number int) bool) bool {
	for slot := int(uint32(hash)) & (len(s) - 1); s != nil; slot = (slot + 1) & (len(s) - 1) {
		switch entry := s[slot]; {
		case entry == 0:
			s[slot] = hash>>32<<32 | uint64(number+1)
			return false
		case entry>>32 == hash>>32 && equals(int(entry&(1<<32-1))-1):
			return true
		}
	}
	return false
}

// Unique reports whether the items of the array at k all differ.
func (d *Document) Unique(k int) bool {
	seen := d.NewSet(d.Count(k))
	for j, end := k+1, d.Next(k); j < end && !d.Halted; j = d.Next(j) {
		if seen.Has(d.hash(j), j, func(other int) bool { return d.equal(other, j) }) {
			return false
		}
	}
	return true
}

// hash gives equal values one hash, whatever their spelling and the order of their members.
func (d *Document) hash(k int) uint64 {
	t, began := &d.Tokens[k], d.Steps
	switch d.Spend(1); t.Kind {
	case scan.Number:
		n, _ := ParseDecimal(d.Value(k))
		h := uint64(1)
		for i := range len(n.digits) {
			if n.digits[i] != '.' {
				if h = h<<4 | uint64(n.digits[i]&15); h >= 1<<60 {
					h = mix(h, 0) >> 16
				}
			}
		}
		return mix(h, uint64(n.point*4+n.sign()))
	case scan.Array, scan.Object:
	default:
		d.Steps += int64(t.End-t.Start) / 64
		return HashText(d.Value(k)) + uint64(t.Kind)
	}
	h, known := d.recall(nil, k)
	if known {
		return h
	}
	for j, end := k+1, d.Next(k); j < end; j = d.Next(j) {
		if t.Kind == scan.Array {
			h = mix(h, d.hash(j))
		} else {
			h, j = h+mix(d.hash(j), d.hash(j+1)), j+1
		}
	}
	h += uint64(t.Kind)
	d.remember(nil, k, h, began)
	return h
}

func (d *Document) equal(a, b int) bool {
	kind := d.Tokens[a].Kind
	switch {
	case !d.Spend(1) || kind != d.Tokens[b].Kind || d.Next(a)-a != d.Next(b)-b:
		return false
	case kind == scan.Number:
		x, _ := ParseDecimal(d.Value(a))
		y, _ := ParseDecimal(d.Value(b))
		return x.compare(y) == 0
	case kind&scan.Scalar != 0:
		return d.Value(a) == d.Value(b)
	}
	for i, j, end := a+1, b+1, d.Next(a); i < end; i, j = d.Next(i), d.Next(j) {
		twin := j
		if kind == scan.Object {
			if j >= d.Next(b) {
				return false
			}
			if twin = j + 1; d.Value(i) != d.Value(j) {
				twin = d.Member(b, d.Value(i))
			}
			i, j = i+1, j+1
		}
		if twin < 0 || !d.equal(i, twin) {
			return false
		}
	}
	return true
}

// is reports whether the token at k equals a value from a schema.
func (d *Document) is(k int, value any) bool {
	kind := d.Tokens[k].Kind
	d.Steps++
	switch value := value.(type) {
	case bool:
		return kind == scan.Bool && value == (d.Value(k) == "true")
	case string:
		return kind == scan.String && value == d.Value(k)
	case json.Number:
		sent, _ := ParseDecimal(d.Value(k))
		return kind == scan.Number && sent.compare(declared(string(value))) == 0
	case []any:
		j, end := k+1, d.Next(k)
		for _, item := range value {
			if j >= end || !d.is(j, item) {
				return false
			}
			j = d.Next(j)
		}
		return kind == scan.Array && j == end
	case map[string]any:
		count := 0
		for j, end := k+1, d.Next(k); kind == scan.Object && j < end; j, count = d.Next(j+1), count+1 {
			if member, ok := value[d.Value(j)]; !ok || !d.is(j+1, member) {
				return false
			}
		}
		return kind == scan.Object && count == len(value)
	}
	return kind == scan.Null
}
