package decode

import (
	"encoding"
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/codec/gotype"
)

// IsList reports whether n takes several values.
func (n *Node) IsList() bool { return n.leaf().kind.IsList() }

// IsObject reports whether n takes named members.
func (n *Node) IsObject() bool { return n.leaf().kind.IsObject() }

// IsAbsent reports whether text counts as no value: it is empty, and n is no string.
func (n *Node) IsAbsent(text string) bool {
	return text == "" && n.leaf().kind != gotype.String && n.leaf().kind != gotype.Any
}

// Text decodes the one value of a parameter into the zero value v.
func (d *Decoder) Text(n *Node, text string, v reflect.Value) {
	for n.kind.Wraps() {
		n, v = n.elem, unwrap(n, v)
	}
	switch {
	case n.SetPlain(text, v):
	case !utf8.ValidString(text):
		d.refuse("encoding", "is not valid UTF-8")
	case n.direct.kind == reflect.String:
		d.setString(n, v, text)
	default:
		var e jx.Encoder
		writeScalar(&e, n, text, false)
		d.rewritten(n, e.Bytes(), v)
	}
}

func (d *Decoder) rewritten(n *Node, data []byte, v reflect.Value) {
	d.textual = true
	d.JSON(n, data, v)
	d.textual = false
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return len(text) == 1 || len(text) > 1 && text[0] != '0'
}

// writeScalar writes text as the JSON value that n expects. Text that is no such value goes as a
// string, which the decoder then refuses in its usual words.
func writeScalar(e *jx.Encoder, n *Node, text string, inForm bool) {
	n = n.leaf()
	switch {
	case n.quoted && n.kind == gotype.String:
		var inner jx.Encoder
		inner.Str(text)
		e.ByteStr(inner.Bytes())
	case n.quoted && n.kind == gotype.Bool && truth(text) != "":
		e.Str(truth(text))
	case n.kind == gotype.Time:
		e.Str(asDateTime(text, inForm))
	case n.kind == gotype.Custom && n.tokens.has(jx.String) && !reflect.PointerTo(n.typ).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) &&
		n.tokens.has(jx.Raw(text).Type()) && json.Valid([]byte(text)):
		e.RawStr(text)
	case n.tokens.has(jx.String):
		e.Str(text)
	case n.tokens.has(jx.Number) && asNumber(text) != "":
		e.RawStr(asNumber(text))
	case n.tokens.has(jx.Bool) && truth(text) != "":
		e.RawStr(truth(text))
	case isEmbeddedJSON(n, text):
		e.RawStr(text)
	default:
		e.Str(text)
	}
}

// isEmbeddedJSON reports whether text is a whole object or array for n, as multipart clients send.
func isEmbeddedJSON(n *Node, text string) bool {
	token := jx.Raw(text).Type()
	return (token == jx.Object || token == jx.Array) && n.tokens.has(token) && json.Valid([]byte(text))
}

func truth(text string) string {
	switch strings.ToLower(text) {
	case "true", "1", "on", "yes":
		return "true"
	case "false", "0", "off", "no":
		return "false"
	}
	return ""
}

// An unescaped plus arrives as a space.
var looseNumber = regexp.MustCompile(`^ *(?:\+|(-))?0*([0-9]*)(?:\.([0-9]+))?(?:([eE])(?:[+ ]|(-))?([0-9]+))? *$`)

// asNumber returns text as a JSON number, or "". It takes what a number input may send, such as
// ".5" and "007".
func asNumber(text string) string {
	m := looseNumber.FindStringSubmatch(text)
	if m == nil || !strings.ContainsAny(strings.SplitN(strings.ToLower(text), "e", 2)[0], "0123456789") {
		return ""
	}
	sign, whole, fraction, exponent := m[1], m[2], m[3], m[4]+m[5]+m[6]
	if whole == "" {
		whole = "0"
	}
	if fraction != "" {
		fraction = "." + fraction
	}
	return sign + whole + fraction + exponent
}

var looseTime = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?([Zz]|[-+ ]\d\d:\d\d)?)?$`)

// asDateTime mends a space for the T or the plus. In a form it also completes the values of date
// and datetime-local inputs, which have no zone and are read as UTC.
func asDateTime(text string, inForm bool) string {
	m := looseTime.FindStringSubmatch(text)
	if m == nil || !inForm && (m[3] == "" || m[4] == "") {
		return text
	}
	for i, fallback := range []string{2: "00:00", 3: ":00", 4: "Z"} {
		if m[i] == "" {
			m[i] = fallback
		}
	}
	return m[1] + "T" + m[2] + m[3] + strings.Replace(m[4], " ", "+", 1)
}
