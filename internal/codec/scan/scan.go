// Package scan reads the tokens of JSON text.
//
// A function takes the text and an offset in it, and returns the offset after what it has read, so a
// caller keeps its place in a register. [Bad] stands for text that is not JSON, and says no more:
// jsontext words the error, and is the oracle of this package's tests.
package scan

// Bad is the offset after something malformed.
const Bad = -1

// Kind is a kind of JSON value, or a set of them.
type Kind uint8

// The kinds.
const (
	Null Kind = 1 << iota
	Bool
	Number
	String
	Array
	Object

	Scalar = Null | Bool | Number | String
	Any    = Scalar | Array | Object
)

var kinds = [256]Kind{
	'n': Null, 't': Bool, 'f': Bool, '"': String, '[': Array, '{': Object, '-': Number,
	'0': Number, '1': Number, '2': Number, '3': Number, '4': Number, '5': Number, '6': Number, '7': Number, '8': Number, '9': Number,
}

// At returns the byte at i, or 0 outside the text.
func At(text string, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

// KindAt returns the kind of the value that starts at i, or 0 if none can.
func KindAt(text string, i int) Kind { return kinds[At(text, i)] }

// Space passes over white space.
func Space(text string, i int) int {
	const blank = 1<<' ' | 1<<'\n' | 1<<'\r' | 1<<'\t'
	for uint(i) < uint(len(text)) && text[i] <= ' ' && uint64(blank)>>text[i]&1 != 0 {
		i++
	}
	return i
}

// Word returns the eight bytes at i, the first of them lowest.
func Word(text string, i int) uint64 {
	b := text[i : i+8]
	return uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
		uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
}

// Literal reads null, true or false.
func Literal(text string, i int) int {
	switch rest := text[i:]; {
	case len(rest) >= 4 && (rest[:4] == "true" || rest[:4] == "null"):
		return i + 4
	case len(rest) >= 5 && rest[:5] == "false":
		return i + 5
	}
	return Bad
}

// ScalarEnd reads any value but an array or an object.
func ScalarEnd(text string, i int) int {
	switch KindAt(text, i) {
	case String:
		end := PlainEnd(text, i+1) + 1
		if At(text, end-1) != '"' {
			end, _ = StringEnd(text, end-2)
		}
		return end
	case Number:
		return NumberEnd(text, i)
	case Null, Bool:
		return Literal(text, i)
	default:
		return Bad
	}
}

// Colon reads from the end of a member's name to the start of its value.
func Colon(text string, i int) int {
	if i = Space(text, i); At(text, i) != ':' {
		return Bad
	}
	return Space(text, i+1)
}

// ItemsLeft counts the items from the one at i to the end of their array, and returns how far it
// read. It checks nothing, so the count is right only for an array that is well formed.
func ItemsLeft(text string, i int) (count, end int) {
	count = 1
	for depth := 0; uint(i) < uint(len(text)) && depth >= 0; i++ {
		switch text[i] {
		case '"':
			end, _ := StringEnd(text, i)
			if end == Bad {
				return count, i
			}
			i = end - 1
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		case ',':
			if depth == 0 {
				count++
			}
		}
	}
	return count, i
}
