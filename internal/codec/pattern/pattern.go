// Package pattern matches regular expressions with one look-up in a table for each character.
package pattern

import (
	"regexp"
	"regexp/syntax"
	"unicode/utf8"
)

// Matcher returns a stand-in for re.MatchString, which gives the same verdict, does not allocate or keep its argument,
// and is safe for concurrent use. re has to come from [regexp.Compile]: nothing tells a POSIX expression from another.
//
// cost is the most work that a byte of input takes. It is 1, unless the table would be too large or too slow to build.
// Then match is re.MatchString itself, and cost is the number of instructions in its program.
func Matcher(re *regexp.Regexp) (match func(string) bool, cost int) {
	prog, err := compile(re.String())
	if err != nil { // only a POSIX expression, such as a**
		return re.MatchString, len(re.String())
	}
	if d, ok := build(prog); ok {
		return d.match, 1
	}
	return re.MatchString, len(prog.Inst)
}

func compile(expr string) (*syntax.Prog, error) {
	tree, err := syntax.Parse(expr, syntax.Perl)
	if err != nil {
		return nil, err
	}
	return syntax.Compile(tree.Simplify())
}

// A state is a verdict, or where a row starts in a dfa's table.
type state uint16

const (
	refused state = iota
	matched
	start
)

// A dfa is a deterministic automaton. A row of its table has the next state for each class of characters, and then
// the verdict at the end of the text.
type dfa struct {
	alphabet
	table []state
}

func (d *dfa) match(s string) bool {
	table, at := d.table, start
	for _, r := range s {
		var class uint8
		if r < utf8.RuneSelf {
			class = d.ascii[r]
		} else {
			class = d.classOf(r)
		}
		if at = table[int(at)+int(class)]; at < start {
			return at == matched
		}
	}
	return table[int(at)+d.size] == matched
}
