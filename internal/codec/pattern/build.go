package pattern

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
)

const (
	// maxTable keeps a table within 64 kB.
	maxTable = 1 << 15
	// maxSteps bounds the time of a build. It is a count, so that a pattern has the same cost on every machine.
	maxSteps = 200_000
	// A step is a visit to an instruction. These are what sorting one item and storing one state are worth.
	sortSteps  = 4
	stateSteps = 32
)

// noCharacter is the neighbour beyond either end of the text.
const noCharacter = -1

// A position is what a state stands for: the instructions that wait there, and the character before it.
type position struct {
	pcs    []uint32
	before rune
}

// A builder makes a dfa of a program by the subset construction.
type builder struct {
	prog       *syntax.Prog
	anchored   bool           // a match can only start where the text does
	assertions syntax.EmptyOp // all that the program has
	setOf      []int          // by instruction
	classes    []class

	dfa       *dfa
	positions []position // by row
	states    map[string]state
	steps     int

	// These are reused from one position to the next.
	visit   int
	visited []int // by instruction: its last visit
	readers []uint32
	next    []uint32
	key     []byte
}

func build(prog *syntax.Prog) (*dfa, bool) {
	b := builder{
		prog: prog, anchored: prog.StartCond()&syntax.EmptyBeginText != 0,
		setOf: make([]int, len(prog.Inst)), visited: make([]int, len(prog.Inst)),
		dfa: &dfa{table: make([]state, start)}, positions: []position{{before: noCharacter}}, states: map[string]state{},
	}
	if sets, ok := b.findSets(); !ok || !b.findClasses(sets) {
		return nil, false
	}
	for row := 0; row < len(b.positions); row++ {
		if !b.addRow(b.positions[row]) {
			return nil, false
		}
	}
	return b.dfa, true
}

func (b *builder) spend(steps int) bool {
	b.steps += steps
	return b.steps <= maxSteps
}

func (b *builder) addRow(p position) bool {
	after, done := rune(noCharacter), false
	for _, c := range b.classes {
		if c.neighbour != after {
			after = c.neighbour
			done = b.reach(p, after)
		}
		next := matched
		if !done {
			next = b.read(c)
		}
		b.dfa.table = append(b.dfa.table, next)
		if !b.spend(1+len(b.readers)) || b.rowStart(len(b.positions)) > maxTable {
			return false
		}
	}
	verdict := refused
	if b.reach(p, noCharacter) {
		verdict = matched
	}
	b.dfa.table = append(b.dfa.table, verdict)
	return true
}

func (b *builder) rowStart(row int) int { return int(start) + row*(len(b.classes)+1) }

// reach finds the readers, which are the instructions that would read the character after p.
// It reports whether the program matches without that character.
func (b *builder) reach(p position, after rune) bool {
	holding := syntax.EmptyOpContext(p.before, after)
	b.visit++
	b.readers = b.readers[:0]
	b.next = append(b.next[:0], p.pcs...)
	if p.before == noCharacter || !b.anchored {
		b.next = append(b.next, uint32(b.prog.Start)) //nolint:gosec // instructions refer to each other by uint32
	}
	for i := 0; i < len(b.next); i++ {
		pc := b.next[i]
		if b.steps++; b.visited[pc] == b.visit {
			continue
		}
		b.visited[pc] = b.visit
		switch inst := &b.prog.Inst[pc]; inst.Op {
		case syntax.InstMatch:
			return true
		case syntax.InstAlt, syntax.InstAltMatch:
			b.next = append(b.next, inst.Out, inst.Arg)
		case syntax.InstNop, syntax.InstCapture:
			b.next = append(b.next, inst.Out)
		case syntax.InstEmptyWidth:
			if assertion(inst)&^holding == 0 {
				b.next = append(b.next, inst.Out)
			}
		default:
			if len(inst.Rune) > 0 {
				b.readers = append(b.readers, pc)
			}
		}
	}
	return false
}

func assertion(inst *syntax.Inst) syntax.EmptyOp {
	return syntax.EmptyOp(inst.Arg) //nolint:gosec // that is what the argument of an InstEmptyWidth holds
}

// read returns the state after the readers have read a character of class c, and gives a new one a row.
func (b *builder) read(c class) state {
	b.next = b.next[:0]
	for _, pc := range b.readers {
		if c.in[b.setOf[pc]] == 1 {
			b.next = append(b.next, b.prog.Inst[pc].Out)
		}
	}
	if len(b.next) == 0 && b.anchored {
		return refused
	}
	b.steps += (1 + len(b.next)) * sortSteps
	slices.Sort(b.next)
	b.next = slices.Compact(b.next)
	b.key = append(b.key[:0], string(c.neighbour)...)
	for _, pc := range b.next {
		b.key = binary.LittleEndian.AppendUint32(b.key, pc)
	}
	s, known := b.states[string(b.key)]
	if !known {
		b.steps += stateSteps
		s = state(b.rowStart(len(b.positions))) //nolint:gosec // addRow stops at maxTable
		b.states[string(b.key)] = s
		b.positions = append(b.positions, position{slices.Clone(b.next), c.neighbour})
	}
	return s
}
