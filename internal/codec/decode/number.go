package decode

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
)

// numberRules check a number exactly, as JSON Schema asks. Exact arithmetic is slow, so a number
// that clearly lies between low and high, as floats, passes without it.
type numberRules struct {
	whole     bool
	low, high float64
	checks    []check[number]
}

// number is a value that did not clearly pass.
type number struct {
	literal string
	// rounded stands for a short decimal, and compares with another just as the two decimals do.
	rounded float64
	long    *big.Rat // nil for a short decimal
}

func parseNumber(literal string) number {
	if rounded, ok := shortDecimal(literal); ok {
		return number{literal: literal, rounded: rounded}
	}
	long, _ := new(big.Rat).SetString(literal)
	return number{literal: literal, long: long}
}

func (n number) exact() *big.Rat {
	if n.long == nil {
		n.long, _ = new(big.Rat).SetString(n.literal)
	}
	return n.long
}

func (n number) compare(other number) int {
	if n.long == nil && other.long == nil {
		return cmp.Compare(n.rounded, other.rounded)
	}
	return n.exact().Cmp(other.exact())
}

// integer returns the value if it is a whole number.
func (n number) integer() (*big.Int, bool) {
	if n.long != nil {
		return n.long.Num(), n.long.IsInt()
	}
	return big.NewInt(int64(n.rounded)), n.rounded == math.Trunc(n.rounded)
}

// Decimals of up to this many digits stay distinct as floats.
const shortDigits = 15

func newNumberRules(n *Node, flat []*schema.Compiled, set *schema.Set) numberRules {
	r := numberRules{whole: n.number.whole, low: -math.MaxFloat64, high: math.MaxFloat64}
	switch {
	case n.kind == gotype.Int || n.kind == gotype.Duration:
		r.narrow(-math.Ldexp(1, n.typ.Bits()-1), math.Ldexp(1, n.typ.Bits()-1)-1)
	case n.kind == gotype.Uint:
		r.narrow(0, math.Ldexp(1, n.typ.Bits())-1)
	case n.typ.Kind() == reflect.Float32:
		r.narrow(-math.MaxFloat32, math.MaxFloat32)
	}
	for _, s := range flat {
		r.addBound("minimum", s, s.Minimum, 0, 1)
		r.addBound("exclusiveMinimum", s, s.ExclusiveMinimum, 1)
		r.addBound("maximum", s, s.Maximum, 0, -1)
		r.addBound("exclusiveMaximum", s, s.ExclusiveMaximum, -1)
		r.addOthers(s, set)
	}
	return r
}

func (r *numberRules) narrow(low, high float64) { r.low, r.high = max(r.low, low), min(r.high, high) }

// addBound adds a keyword that is met when comparing with bound gives one of signs.
func (r *numberRules) addBound(keyword string, s *schema.Compiled, bound *big.Rat, signs ...int) {
	if bound == nil {
		return
	}
	limit := parseNumber(decimal(bound))
	r.checks = append(r.checks, check[number]{keyword, demand(keyword, s), func(n number) bool {
		return slices.Contains(signs, n.compare(limit))
	}})
	side := signs[len(signs)-1]
	edge, _ := bound.Float64()
	if signs[0] != 0 || limit.long != nil {
		edge = math.Nextafter(edge, math.Inf(side))
	}
	if side > 0 {
		r.narrow(edge, r.high)
	} else {
		r.narrow(r.low, edge)
	}
}

func (r *numberRules) addOthers(s *schema.Compiled, set *schema.Set) {
	add := func(keyword string, low, high float64, passes func(number) bool) {
		r.checks = append(r.checks, check[number]{keyword, demand(keyword, s), passes})
		r.narrow(low, high)
	}
	never, always := math.Inf(1), math.Inf(-1)
	if s.MultipleOf != nil {
		add("multipleOf", never, always, func(n number) bool { return new(big.Rat).Quo(n.exact(), s.MultipleOf).IsInt() })
	}
	if s.Constant != nil {
		add("const", never, always, among(s.Constant))
	}
	if s.Enum != nil {
		add("enum", never, always, among(s.Enum))
	}
	if format := set.Format(s.Format); format != nil {
		low, high := schema.SafeRange(s.Format)
		add("format", low, high, func(n number) bool {
			return n.long == nil && low <= n.rounded && n.rounded <= high || format(json.Number(n.literal))
		})
	}
}

func among(values []any) func(number) bool {
	var allowed []number
	for _, literal := range only[json.Number](values) {
		if schema.Bounded(string(literal)) { // no other can be sent
			allowed = append(allowed, parseNumber(string(literal)))
		}
	}
	return func(n number) bool {
		return slices.ContainsFunc(allowed, func(value number) bool { return n.compare(value) == 0 })
	}
}

// plainDecimal reads a literal of at most 18 digits and no exponent as mantissa / 10^scale.
func plainDecimal[T string | []byte](literal T) (mantissa int64, scale, digits int, ok bool) {
	point := -1
	for i := range len(literal) {
		switch c := literal[i]; {
		case c-'0' <= 9:
			mantissa = mantissa*10 + int64(c-'0')
			digits++
		case c == '.':
			point = i
		case c != '-' || i > 0:
			return 0, 0, 0, false
		}
	}
	if point >= 0 {
		scale = len(literal) - point - 1
	}
	if digits == 0 || digits > 18 {
		return 0, 0, 0, false
	}
	if literal[0] == '-' {
		mantissa = -mantissa
	}
	return mantissa, scale, digits, true
}

// shortDecimal converts a literal of at most shortDigits digits and no exponent.
func shortDecimal[T string | []byte](literal T) (float64, bool) {
	mantissa, scale, digits, plain := plainDecimal(literal)
	if !plain || digits > shortDigits || mantissa == 0 && literal[0] == '-' {
		return 0, false
	}
	return float64(mantissa) / powersOfTen[scale], true // both are exact, so the quotient is rounded once
}

var powersOfTen = [shortDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// plainFloat converts a JSON value, if it is a number that passes without exact arithmetic.
func (r *numberRules) plainFloat(literal []byte) (float64, bool) {
	if len(literal) <= shortDigits+2 {
		if f, ok := shortDecimal(literal); ok {
			return f, r.low <= f && f <= r.high
		}
	}
	if len(literal) > 32 {
		return 0, false
	}
	f, err := strconv.ParseFloat(string(literal), 64)
	return f, err == nil && f != 0 && r.low < f && f < r.high // a zero may have any exponent
}

// setNumber checks a well-formed JSON number and stores it.
func (d *Decoder) setNumber(n *Node, v reflect.Value, literal []byte) {
	r := &n.number
	if n.kind == gotype.Float && !r.whole {
		if f, ok := r.plainFloat(literal); ok {
			if v.Kind() == reflect.Float32 {
				f, _ = strconv.ParseFloat(string(literal), 32) // rounding twice could differ
			}
			v.SetFloat(f)
			return
		}
	}
	i, scale, digits, plain := plainDecimal(literal)
	switch f := float64(i); {
	case !plain || scale > 0 || n.kind == gotype.Float || n.kind == gotype.Number,
		f < r.low || f > r.high || digits > shortDigits && (f == r.low || f == r.high):
		d.exactNumber(n, v, string(literal))
	case n.kind == gotype.Uint:
		v.SetUint(uint64(i)) //nolint:gosec // low is not negative
	default:
		v.SetInt(i)
	}
}

func (d *Decoder) exactNumber(n *Node, v reflect.Value, literal string) {
	if !schema.Bounded(literal) {
		d.refuseUnbounded(literal)
		return
	}
	value := parseNumber(literal)
	whole, isWhole := value.integer()
	if n.number.whole && !isWhole {
		d.refuse("type", "must be "+n.expected+", not the number "+d.cut(literal))
		return
	}
	before := len(d.Faults)
	for _, c := range n.number.checks {
		if !c.passes(value) {
			d.fail(c.rule, c.detail+", not "+d.cut(literal))
		}
	}
	if !store(n, v, literal, whole) {
		if d.unbound++; len(d.Faults) == before {
			d.fail("format", "must be within the range of "+n.typ.Kind().String()+", not "+d.cut(literal))
		}
	}
}

// store sets v, and reports whether the number fits.
func store(n *Node, v reflect.Value, literal string, whole *big.Int) bool {
	switch n.kind {
	case gotype.Number:
		v.SetString(literal)
		return true
	case gotype.Float:
		f, err := strconv.ParseFloat(literal, n.typ.Bits())
		v.SetFloat(f)
		return err == nil
	case gotype.Uint:
		v.SetUint(whole.Uint64())
		return whole.IsUint64() && !v.OverflowUint(whole.Uint64())
	default:
		v.SetInt(whole.Int64())
		return whole.IsInt64() && !v.OverflowInt(whole.Int64())
	}
}

func (d *Decoder) refuseUnbounded(literal string) {
	d.refuse("format", fmt.Sprintf("must be a number whose length and exponent are at most %d, not %s", schema.MaxDigits, d.cut(literal)))
}
