package pattern

import (
	"math"
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"
)

// An alphabet sorts all characters into classes whose members a program cannot tell apart.
type alphabet struct {
	size    int
	ascii   [utf8.RuneSelf]uint8
	starts  []rune  // of runs of characters in one class, ascending from 0
	classes []uint8 // by run
}

func (a *alphabet) classOf(r rune) uint8 {
	run, found := slices.BinarySearch(a.starts, r)
	if !found {
		run--
	}
	return a.classes[run]
}

// A class is what a program sees of a character.
type class struct {
	in        string // by set: 1 if the set has the character
	neighbour rune
}

// findSets numbers the sets of characters that the program reads. The copies of a repeat share one.
func (b *builder) findSets() (sets []*syntax.Inst, ok bool) {
	type identity struct {
		ranges  *rune
		literal rune
		flags   uint32
	}
	numbers := map[identity]int{}
	for pc := range b.prog.Inst {
		inst := &b.prog.Inst[pc]
		id := identity{flags: inst.Arg}
		switch {
		case inst.Op == syntax.InstEmptyWidth:
			b.assertions |= assertion(inst)
			continue
		case len(inst.Rune) == 0: // reads nothing, or has an empty set
			continue
		case len(inst.Rune) > 1:
			id.ranges = &inst.Rune[0]
		case utf8.ValidRune(inst.Rune[0]):
			id.literal = inst.Rune[0]
		default: // regexp takes a surrogate for U+FFFD in some places and not in others
			return nil, false
		}
		if _, known := numbers[id]; !known {
			numbers[id] = len(sets)
			sets = append(sets, inst)
		}
		b.setOf[pc] = numbers[id]
	}
	return sets, true
}

// findClasses fills in the classes and the alphabet.
func (b *builder) findClasses(sets []*syntax.Inst) bool {
	// These are the edges of what assertions look at: the newline, and the characters of a word.
	edges := []rune{0, '\n', '\n' + 1, '0', '9' + 1, 'A', 'Z' + 1, '_', '_' + 1, 'a', 'z' + 1}
	for _, set := range sets {
		if !b.spend(len(set.Rune) * sortSteps) {
			return false
		}
		edges = appendEdges(edges, set)
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	if !b.spend(len(edges) * len(sets)) {
		return false
	}
	numbers, in := map[class]uint8{}, make([]byte, len(sets))
	for _, r := range edges {
		for i, set := range sets {
			if in[i] = 0; set.MatchRune(r) {
				in[i] = 1
			}
		}
		c := class{string(in), b.neighbour(r)}
		if _, known := numbers[c]; !known {
			n := len(b.classes)
			if n > math.MaxUint8 {
				return false
			}
			numbers[c], b.classes = uint8(n), append(b.classes, c)
		}
		b.dfa.addRun(r, numbers[c])
	}
	b.dfa.size = len(b.classes)
	for r := range rune(utf8.RuneSelf) {
		b.dfa.ascii[r] = b.dfa.classOf(r)
	}
	return true
}

func (a *alphabet) addRun(first rune, class uint8) {
	if n := len(a.classes); n == 0 || a.classes[n-1] != class {
		a.starts, a.classes = append(a.starts, first), append(a.classes, class)
	}
}

// appendEdges appends each character at which membership of the set may change.
func appendEdges(edges []rune, set *syntax.Inst) []rune {
	if len(set.Rune) != 1 {
		for pair := range slices.Chunk(set.Rune, 2) {
			edges = append(edges, pair[0], pair[1]+1)
		}
		return edges
	}
	// A literal may stand for its other cases.
	for r := set.Rune[0]; ; {
		edges = append(edges, r, r+1)
		if r = unicode.SimpleFold(r); r == set.Rune[0] {
			return edges
		}
	}
}

// neighbour returns one character for all those that are the same as r to the program's assertions.
func (b *builder) neighbour(r rune) rune {
	switch {
	case r == '\n' && b.assertions&(syntax.EmptyBeginLine|syntax.EmptyEndLine) != 0:
		return '\n'
	case syntax.IsWordChar(r) && b.assertions&(syntax.EmptyWordBoundary|syntax.EmptyNoWordBoundary) != 0:
		return 'a'
	}
	return ' '
}
