package decode

import (
	"bytes"
	"encoding"
	"encoding/base64"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/sealed"
)

// check is one keyword, with its words made at Build.
type check[T any] struct {
	rule, detail string
	passes       func(T) bool
}

type textRules struct {
	checks []check[string]
	own    []string // the values of a small enum, which need no copy
}

func newTextRules(flat []*schema.Compiled, set *schema.Set) textRules {
	var r textRules
	for _, s := range flat {
		add := func(keyword string, passes func(string) bool) {
			r.checks = append(r.checks, check[string]{keyword, demand(keyword, s), passes})
		}
		if s.Constant != nil {
			add("const", func(text string) bool { return s.Constant[0] == text })
		}
		if s.Enum != nil {
			allowed := only[string](s.Enum)
			add("enum", func(text string) bool { return slices.Contains(allowed, text) })
			r.own = allowed[:min(len(allowed), 16)]
		}
		if format := set.Format(s.Format); format != nil {
			add("format", func(text string) bool { return format(text) })
		}
		if s.Pattern != nil {
			add("pattern", s.Pattern.MatchString)
		}
	}
	return r
}

func (r *textRules) pass(text string) bool {
	for i := range r.checks {
		if !r.checks[i].passes(text) {
			return false
		}
	}
	return true
}

func only[T any](values []any) []T {
	var typed []T
	for _, value := range values {
		if t, ok := value.(T); ok {
			typed = append(typed, t)
		}
	}
	return typed
}

// keep copies text out of the input. Small strings share a block, which saves an allocation each
// and keeps at most that block alive.
func (d *Decoder) keep(text []byte) string {
	if len(text) > d.strings.Cap()-d.strings.Len() {
		if len(text) >= d.blockSize/2 {
			return string(text)
		}
		d.strings.Reset()
		d.strings.Grow(d.blockSize)
	}
	start := d.strings.Len()
	d.strings.Write(text)
	return d.strings.String()[start:]
}

func (d *Decoder) stringValue(n *Node, v reflect.Value, text []byte) {
	if n.quoted {
		d.quotedValue(n, v, text)
		return
	}
	d.setString(n, v, d.own(n, text))
}

// own returns text as a string that outlives the input.
func (d *Decoder) own(n *Node, text []byte) string {
	for _, own := range n.text.own {
		if own == string(text) {
			return own
		}
	}
	return d.keep(text)
}

// startsWithASCII reports whether text has n characters because its first n bytes are ASCII.
func startsWithASCII[T string | []byte](text T, n int) bool {
	if len(text) < n {
		return false
	}
	var all byte
	for i := range n {
		all |= text[i]
	}
	return all < utf8.RuneSelf
}

func (d *Decoder) setString(n *Node, v reflect.Value, text string) {
	before := len(d.Faults)
	if z := &n.size; len(text) > z.most || len(text) < z.least*utf8.UTFMax && !startsWithASCII(text, z.least) {
		z.check(d, utf8.RuneCountInString(text))
	}
	for i := range n.text.checks {
		if c := &n.text.checks[i]; !c.passes(text) {
			d.fail(c.rule, c.detail+", not "+d.echo(text))
		}
	}
	switch {
	case n.kind == gotype.String:
		v.SetString(text)
	case len(d.Faults) > before:
		d.unbound++
	default:
		d.parseString(n, v, text)
	}
}

func (d *Decoder) parseString(n *Node, v reflect.Value, text string) {
	var err error
	switch n.kind {
	case gotype.Text:
		d.parsed(v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)))
	case gotype.Bytes:
		data, err := base64.StdEncoding.DecodeString(text)
		if v.SetBytes(data); err != nil {
			d.refuse("contentEncoding", "must be base64, not "+d.echo(text))
		}
	case gotype.File:
		d.setFile(v, text)
	case gotype.Time:
		*v.Addr().Interface().(*time.Time), err = parseTime(text)
	default:
		var duration time.Duration
		duration, err = time.ParseDuration(text)
		v.SetInt(int64(duration))
	}
	if err != nil {
		d.refuse("format", "must be "+n.expected+", not "+d.echo(text))
	}
}

// parseTime takes all of RFC 3339, where package time leaves out lower case and leap seconds.
func parseTime(text string) (t time.Time, err error) {
	text = strings.ToUpper(text)
	if len(text) > 19 && text[16:19] == ":60" {
		err = t.UnmarshalText([]byte(text[:17] + "59" + text[19:]))
		return t.Add(time.Second), err
	}
	err = t.UnmarshalText([]byte(text))
	return t, err
}

// setFile takes the index that stands for a file in a rewritten form.
func (d *Decoder) setFile(v reflect.Value, index string) {
	i, err := strconv.Atoi(index)
	if err != nil || i < 0 || i >= len(d.files) {
		d.refuse("type", "must be a file, sent as multipart/form-data")
		return
	}
	v.Set(reflect.ValueOf(sealed.Wrap(d.files[i])).Convert(v.Type()))
}

func (d *Decoder) quotedValue(n *Node, v reflect.Value, text []byte) {
	before := len(d.Faults)
	plain := len(bytes.TrimSpace(text)) == len(text) && string(text) != "null" &&
		(!n.elem.number.whole || !bytes.ContainsAny(text, `.eE"`)) && (n.kind != gotype.Uint || !bytes.HasPrefix(text, []byte("-")))
	if !plain || !d.within(text, func() { d.value(n.elem, v) }) {
		d.Faults = d.Faults[:before]
		d.refuse("pattern", "must be a string that holds "+n.elem.expected+", not "+d.echo(string(text)))
	}
}
