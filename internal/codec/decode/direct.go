package decode

import (
	"math"
	"reflect"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// direct is the quick way for the commonest values. It reads what the node expects without a look
// at the next token, and stores it if it plainly passes. For anything else it steps back and leaves
// the value to [Decoder.inspect], so it never has to find or word a fault.
type direct struct {
	kind      reflect.Kind // Invalid if the node has no quick way
	low, high int64        // every integer from low to high passes
}

func newDirect(n *Node) direct {
	if n.delegate != nil || n.checker || n.quoted {
		return direct{}
	}
	switch kind := n.typ.Kind(); {
	case n.kind == gotype.String && n.tokens.has(jx.String),
		n.kind == gotype.Bool && n.tokens.has(jx.Bool),
		n.kind == gotype.Struct && n.tokens.has(jx.Object),
		n.kind == gotype.Float && n.tokens.has(jx.Number) && kind == reflect.Float64 && !n.number.whole:
		return direct{kind: kind}
	case n.kind == gotype.Int && n.tokens.has(jx.Number) && (kind == reflect.Int || kind == reflect.Int32 || kind == reflect.Int64):
		// jx misses some overflows, but those give a huge result.
		const short = 1e15 - 1
		if low, high := math.Ceil(max(n.number.low, -short)), math.Floor(min(n.number.high, short)); low <= high {
			return direct{kind, int64(low), int64(high)}
		}
	}
	return direct{}
}

// scalar reports whether it has read the next value into its address.
func (d *Decoder) scalar(n *Node, to address) bool {
	start := d.j
	switch n.direct.kind {
	case reflect.String:
		text, err := d.j.StrBytes()
		if err != nil || len(text) > n.size.most || !startsWithASCII(text, n.size.least) {
			break
		}
		if own := d.own(n, text); n.text.pass(own) {
			put(to, own)
			return true
		}
	case reflect.Int, reflect.Int32, reflect.Int64:
		if i, err := d.j.Int64(); err == nil && n.direct.low <= i && i <= n.direct.high {
			putInt(to, n.direct.kind, i)
			return true
		}
	case reflect.Float64: // jx's own conversion rounds twice, and reads "1-2" as a number
		if raw, err := d.j.Raw(); err == nil {
			if f, ok := n.number.plainFloat(trimSpace(raw)); ok {
				put(to, f)
				return true
			}
		}
	case reflect.Bool:
		if value, err := d.j.Bool(); err == nil {
			put(to, value)
			return true
		}
	default:
	}
	d.j = start
	return false
}

// SetPlain stores the text of a parameter in v, and reports whether it could do so the quick way.
// If not, [Decoder.Text] has to.
func (n *Node) SetPlain(text string, v reflect.Value) bool {
	switch to := addressOf(v); n.direct.kind {
	case reflect.String:
		if n.size.least <= len(text) && len(text) <= n.size.most && startsWithASCII(text, len(text)) && n.text.pass(text) {
			put(to, text)
			return true
		}
	case reflect.Int, reflect.Int32, reflect.Int64:
		if i, scale, _, plain := plainDecimal(text); plain && scale == 0 && text[len(text)-1] != '.' && n.direct.low <= i && i <= n.direct.high {
			putInt(to, n.direct.kind, i)
			return true
		}
	default:
	}
	return false
}

func putInt(to address, kind reflect.Kind, i int64) {
	switch kind {
	case reflect.Int:
		put(to, int(i))
	case reflect.Int32:
		put(to, int32(i)) //nolint:gosec // the node's range is within the type's
	default:
		put(to, i)
	}
}

func (n *Node) isDirectScalar() bool {
	return n.direct.kind != reflect.Invalid && n.direct.kind != reflect.Struct
}
