package scan

import "math/bits"

// Names finds a name among some that were fixed at Build, faster than a map does. Its hash has no
// seed, since a client cannot add to it.
type Names struct {
	names []string
	slots []int32 // one more than an index into names
	shift uint8
}

// NewNames indexes names. Of two that are equal, the first is found.
func NewNames(names []string) Names {
	size := bits.Len(uint(4 * len(names)))
	n := Names{names, make([]int32, 1<<size), uint8(64 - size)}
	for i, name := range names {
		slot := int(Sketch(name) >> n.shift)
		for n.slots[slot] != 0 {
			slot = (slot + 1) & (len(n.slots) - 1)
		}
		n.slots[slot] = int32(i + 1)
	}
	return n
}

// All returns the names in their order.
func (n *Names) All() []string { return n.names }

// Find returns the index of name, or -1.
func (n *Names) Find(name string) int {
	if len(n.names) == 0 {
		return -1
	}
	for slot := int(Sketch(name) >> (n.shift & 63)); ; slot = (slot + 1) & (len(n.slots) - 1) {
		if i := int(n.slots[slot]) - 1; i < 0 || n.names[i] == name {
			return i
		}
	}
}

// Sketch hashes the length and the two ends of text into its high bits. It is quick, and easy to
// make collide.
func Sketch(text string) uint64 {
	var ends uint64
	switch n := len(text); {
	case n >= 8:
		ends = Word(text, 0) ^ bits.RotateLeft64(Word(text, n-8), 29)
	case n > 0:
		ends = uint64(text[0]) | uint64(text[n/2])<<8 | uint64(text[n-1])<<16 | uint64(text[n/4])<<24
	}
	return (ends ^ uint64(len(text))<<35) * 0x9E3779B97F4A7C15
}
