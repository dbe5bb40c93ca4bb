package scan

import (
	"math"
	"strings"
)

// Token is one value, or the name of a member. The tokens of an array's items follow it, and those of
// an object's members do, each name before its value.
type Token struct {
	Start, End uint32 // offsets in the text
	// Link is for an array or an object the index of the first token after it. For a scalar it is the
	// caller's to use, as Marks is.
	Link  uint32
	Kind  Kind
	Form  Form
	Marks uint8
}

// TokenSize is the memory that a [Token] takes.
const TokenSize = 16

// Index lists the tokens of one value, so that it can be read more than once and in any order.
type Index struct{ Tokens []Token }

// Next returns the token after the value at k.
func (x *Index) Next(k int) int {
	if t := &x.Tokens[k]; t.Kind&Scalar == 0 {
		return int(t.Link)
	}
	return k + 1
}

// Find returns the token that starts at an offset, or -1.
func (x *Index) Find(offset int) int {
	low, high := 0, len(x.Tokens)
	if high == 0 || offset < int(x.Tokens[0].Start) || offset >= int(x.Tokens[0].End) {
		return -1
	}
	for low < high {
		if middle := (low + high) / 2; int(x.Tokens[middle].Start) < offset {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// Stop is why [Index.Read] ended.
type Stop uint8

// The reasons.
const (
	Done Stop = iota
	Malformed
	TooDeep
	TooLarge
)

// Read indexes the value at i, which may be nested to the given depth. Before it allocates, it asks
// afford for the bytes. It returns the offset where it stopped.
func (x *Index) Read(text string, i, depth int, afford func(bytes int) bool) (int, Stop) {
	tokens := x.Tokens[:0]
	x.Tokens = tokens
	if uint64(len(text)) > math.MaxUint32 {
		return i, TooLarge
	}
	// While an array or an object is open, its Link is the one around it, plus one.
	for open, isName := 0, false; ; {
		if len(tokens) == cap(tokens) {
			if tokens = grow(tokens, text[min(i, len(text)):], afford); tokens == nil {
				return i, TooLarge
			}
		}
		t, end := Token{Start: uint32(i), Kind: KindAt(text, i)}, Bad
		switch {
		case t.Kind == String:
			if end = PlainEnd(text, i+1) + 1; At(text, end-1) != '"' {
				end, t.Form = StringEnd(text, end-2)
			}
		case isName:
		case t.Kind&(Array|Object) == 0:
			end = ScalarEnd(text, i)
		case depth <= 0:
			return i, TooDeep
		default:
			t.Link, open, depth, end = uint32(open), len(tokens)+1, depth-1, i+1
		}
		if end == Bad {
			return i, Malformed
		}
		t.End = uint32(end)
		tokens = append(tokens, t)
		if isName {
			if i, isName = Colon(text, end), false; i == Bad {
				return end, Malformed
			}
			continue
		}
		for isFirst := t.Kind&Scalar == 0; ; isFirst = false {
			if open == 0 {
				x.Tokens = tokens
				return end, Done
			}
			parent := &tokens[open-1]
			if i = Space(text, end); At(text, i) != text[parent.Start]+2 { // a closing bracket is two above its opening one
				if isName = parent.Kind == Object; isFirst {
					break
				}
				if At(text, i) != ',' {
					return i, Malformed
				}
				i = Space(text, i+1)
				break
			}
			end, open, depth = i+1, int(parent.Link), depth+1
			parent.End, parent.Link = uint32(end), uint32(len(tokens))
		}
	}
}

// Past this many tokens, an index grows once, to as many as the rest of the text can have.
const doubledTokens = 16 << 10

func grow(tokens []Token, rest string, afford func(int) bool) []Token {
	more := max(len(tokens), 8)
	if more >= doubledTokens {
		more = min(len(rest)+1, 1+strings.Count(rest, ",")+strings.Count(rest, ":")+strings.Count(rest, "[")+strings.Count(rest, "{"))
	}
	if !afford((len(tokens) + more) * TokenSize) {
		return nil
	}
	return append(make([]Token, 0, len(tokens)+more), tokens...)
}
