package decode

import (
	"encoding"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/content"
	"github.com/praxis-go/praxis/response"
)

// Limits bound the work and the output of a Decoder.
type Limits struct{ Depth, Errors, Echo int }

// Decoder holds the state of one validation stage. A fault's At is relative to the value in hand,
// and each container puts its own step in front on the way out, so a valid input builds no path.
type Decoder struct {
	// Faults is what is wrong so far, with In left empty for the payload.
	Faults []response.FieldError
	// Truncated tells that there was a fault beyond the limit.
	Truncated bool
	// Holds has a bit for each condition on a parameter that is met.
	Holds uint64

	limits    Limits
	j         jx.Decoder
	halted    bool // by a syntax error or a limit
	malformed bool
	unbound   int // values that could not be set
	depth     int
	strings   strings.Builder // small strings share blocks
	blockSize int
	textual   bool // the JSON was made from a form or a parameter
	files     []content.File
}

var decoders = sync.Pool{New: func() any { return new(Decoder) }}

// New returns a Decoder, which the caller releases.
func New(limits Limits) *Decoder {
	d := decoders.Get().(*Decoder)
	d.limits = limits
	return d
}

// Release ends the use of d. Faults that were taken from it stay valid.
func (d *Decoder) Release() {
	*d = Decoder{}
	decoders.Put(d)
}

// JSON decodes one whole document into the zero value v.
func (d *Decoder) JSON(n *Node, data []byte, v reflect.Value) {
	if !utf8.Valid(data) {
		d.refuse(d.explainEncoding(data))
		return
	}
	before := len(d.Faults)
	d.blockSize = min(max(len(data)/3, 32), 2048)
	d.j.ResetBytes(data)
	if d.value(n, v); !d.halted && !d.atEnd() {
		d.malformed = true
	}
	if d.malformed {
		d.Faults, d.malformed, d.halted = d.Faults[:before], false, false
		d.refuse(d.explainSyntax(data))
	}
	d.halted = d.Truncated
}

func (d *Decoder) atEnd() bool {
	return d.j.Next() == jx.Invalid && d.j.Skip() == io.EOF //nolint:errorlint // jx wraps every other end
}

// within decodes a piece of JSON that stands apart from the document, and reports whether it was
// well formed.
func (d *Decoder) within(data []byte, read func()) bool {
	outer := d.j
	d.j.ResetBytes(data)
	read()
	whole := !d.malformed && (d.halted || d.atEnd())
	d.j, d.halted, d.malformed = outer, d.halted && !d.malformed, false
	return whole
}

func (d *Decoder) value(n *Node, v reflect.Value) {
	switch {
	case n.direct.kind == reflect.Struct && d.j.Next() == jx.Object:
		d.structure(n, v)
	case !n.isDirectScalar() || !d.scalar(n, addressOf(v)):
		d.inspect(n, v)
	}
}

// inspect takes every node and every input.
func (d *Decoder) inspect(n *Node, v reflect.Value) {
	token := d.j.Next()
	switch {
	case !n.tokens.has(token):
		d.mistyped(n, token)
	case token == jx.Null:
		d.null(n, v)
	case n.kind.Wraps():
		d.value(n.elem, unwrap(n, v))
	case n.delegate != nil:
		d.delegated(n.delegate, v)
	case n.checker:
		unbound := d.unbound
		if d.dispatch(n, v, token); d.unbound == unbound && !d.halted {
			d.check(v.Addr().Interface().(Checker))
		}
	default:
		d.dispatch(n, v, token)
	}
}

func (d *Decoder) dispatch(n *Node, v reflect.Value, token jx.Type) {
	switch {
	case n.kind == gotype.Any:
		if value := d.tree(asFloats); value != nil {
			v.Set(reflect.ValueOf(value))
		}
	case n.kind == gotype.Custom:
		d.custom(v, token)
	case token == jx.String:
		if text, err := d.j.StrBytes(); d.ok(err) {
			d.stringValue(n, v, text)
		}
	case token == jx.Number:
		if literal, err := d.j.Raw(); d.ok(err) {
			d.setNumber(n, v, literal)
		}
	case token == jx.Bool:
		value, err := d.j.Bool()
		v.SetBool(d.ok(err) && value)
	case token == jx.Array:
		d.list(n, v)
	case n.kind == gotype.Map:
		d.dictionary(n, v)
	default:
		d.structure(n, v)
	}
}

// unwrap makes the pointer or Optional v present, and returns its value.
func unwrap(n *Node, v reflect.Value) reflect.Value {
	if n.kind == gotype.Optional {
		v.Field(gotype.OptionalPresent).SetBool(true)
		return v.Field(gotype.OptionalValue)
	}
	v.Set(reflect.New(n.elem.typ))
	return v.Elem()
}

func (d *Decoder) null(n *Node, v reflect.Value) {
	switch {
	case n.kind == gotype.Custom:
		d.custom(v, jx.Null)
	case d.ok(d.j.Null()) && n.kind == gotype.Optional:
		v.Field(gotype.OptionalPresent).SetBool(true)
		v.Field(gotype.OptionalNull).SetBool(true)
	}
}

func (d *Decoder) custom(v reflect.Value, token jx.Type) {
	target := v.Addr().Interface()
	if byText, ok := target.(encoding.TextUnmarshaler); ok && d.textual && token == jx.String {
		if text, err := d.j.StrAppend(nil); d.ok(err) {
			d.parsed(byText.UnmarshalText(text))
		}
		return
	}
	raw, err := d.j.Raw()
	if !d.ok(err) {
		return
	}
	before := len(d.Faults)
	if d.within(raw, func() { d.tree(discard) }); len(d.Faults) == before && !d.halted {
		d.parsed(target.(json.Unmarshaler).UnmarshalJSON(trimSpace(raw)))
	}
}

func trimSpace(raw []byte) []byte {
	for len(raw) > 0 && raw[0] <= ' ' {
		raw = raw[1:]
	}
	return raw[:len(raw):len(raw)]
}

// parsed reports the error of a type's own decoding method.
func (d *Decoder) parsed(err error) {
	if err != nil {
		d.refuse("format", "is not valid: "+d.cut(err.Error()))
	}
}

func (d *Decoder) mistyped(n *Node, token jx.Type) {
	var sent string
	switch token {
	case jx.Array:
		sent = "an array"
		d.tree(discard)
	case jx.Object:
		sent = "an object"
		d.tree(discard)
	default:
		sent = d.describe(d.tree(asWritten))
	}
	if !d.halted {
		d.refuse("type", "must be "+n.expected+", not "+sent)
	}
}

// ok notes a syntax error, and reports whether there was none.
func (d *Decoder) ok(err error) bool {
	if err != nil {
		d.malformed, d.halted = true, true
	}
	return err == nil
}

// enter goes one level down, and reports whether that is allowed. If it is, the caller leaves.
func (d *Decoder) enter() bool {
	if d.depth >= d.limits.Depth {
		d.refuse(d.tooDeep())
		d.halted = true
		return false
	}
	d.depth++
	return true
}

func (d *Decoder) leave() { d.depth-- }

func (d *Decoder) tooDeep() (rule, detail string) {
	return "depth", fmt.Sprintf("is nested more than %d levels deep", d.limits.Depth)
}
