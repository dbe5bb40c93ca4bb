package rule

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/scan"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/diag"
)

// Demand is what one keyword asks for, worded at Build.
type Demand struct{ Rule, Detail, Bound string }

// Break reports that the value at an offset does not meet a demand. Sent is its text, without the
// quotes of a string.
func (r *Report) Break(at int, d Demand, kind scan.Kind, sent string) {
	fault := Fault{Rule: d.Rule, Detail: d.Detail, Bound: d.Bound}
	if r.Secrets == 0 && kind&scan.Scalar != 0 {
		shown := r.Cut(sent)
		if fault.Value = strings.Clone(shown); kind == scan.String {
			shown = strconv.Quote(shown)
		}
		fault.Detail += ", not " + shown
	}
	r.Add(at, fault)
}

// Mistype reports a value that is not of the type which d asks for.
func (r *Report) Mistype(at int, d Demand, kind scan.Kind, sent string) {
	fault := Fault{Rule: d.Rule, Bound: d.Bound}
	if r.Secrets == 0 && kind&scan.Scalar != 0 {
		fault.Value = strings.Clone(r.Cut(sent))
	}
	switch {
	case r.Secrets > 0 || kind&scan.Scalar == 0:
		sent = Expect(kind, false).Detail[len("must be "):]
	case kind == scan.String:
		sent = "the string " + strconv.Quote(fault.Value)
	case kind == scan.Number:
		sent = "the number " + fault.Value
	}
	fault.Detail = d.Detail + ", not " + sent
	r.Add(at, fault)
}

// Unknown reports a member that an object has no place for.
func (r *Report) Unknown(at int, name string, known []string) {
	r.Add(at, Fault{Rule: "additionalProperties", Detail: "is unknown" + diag.Suggest(r.Cut(name), known)})
}

// The faults that have the same words everywhere.
var (
	Duplicate = Fault{Rule: "duplicate", Detail: "is given more than once"}
	NotUnique = Fault{Rule: "uniqueItems", Detail: "must not hold the same item twice"}
	Unbounded = Demand{"format", fmt.Sprintf("must be a number whose length and exponent are at most %d", schema.MaxDigits), strconv.Itoa(schema.MaxDigits)}
)

// Missing is the fault of an object without a required member.
func Missing(name string) Fault {
	return Fault{At: Step(name), Rule: "required", Detail: "is required"}
}

// Misname turns the faults from index first on, which are about a member's name, into its own.
func (r *Report) Misname(first int) {
	for i := range r.Faults[first:] {
		fault := &r.Faults[first+i]
		detail := strings.TrimSuffix(fault.Detail, ", not "+strconv.Quote(fault.Value))
		if fault.Rule != "work" {
			fault.Rule, fault.Detail = "propertyNames", "is not a valid name here: it "+strings.TrimSuffix(detail, ", not "+fault.Value)
		}
	}
}

var kindWords = []struct {
	kind        scan.Kind
	name, words string
}{
	{scan.Bool, "boolean", "true or false"}, {scan.Number, "number", "a number"}, {scan.String, "string", "a string"},
	{scan.Array, "array", "an array"}, {scan.Object, "object", "an object"}, {scan.Null, "null", "null"},
}

// Types reads a type keyword. Whole tells that its numbers have to be integers.
func Types(names []string) (kinds scan.Kind, whole bool) {
	if len(names) == 0 {
		return scan.Any, false
	}
	for _, name := range names {
		for _, k := range kindWords {
			if name == k.name {
				kinds |= k.kind
			}
		}
		whole = whole || name == "integer"
	}
	if whole {
		return kinds | scan.Number, kinds&scan.Number == 0
	}
	return kinds, false
}

// Expect words a type keyword. Null is named only where nothing else is allowed.
func Expect(kinds scan.Kind, whole bool) Demand {
	var names, words []string
	for _, k := range kindWords {
		if k.kind == scan.Number && whole {
			k.name, k.words = "integer", "an integer"
		}
		if k.kind == scan.Null && names == nil || k.kind != scan.Null && kinds&k.kind != 0 {
			names, words = append(names, k.name), append(words, k.words)
		}
	}
	return Demand{"type", "must be " + strings.Join(words, " or "), strings.Join(names, ", ")}
}

// Format words a format keyword.
func Format(name string) Demand {
	words := "a valid " + name
	switch name {
	case "date-time":
		words = "a date and time such as 2026-03-01T10:00:00Z"
	case "date":
		words = "a date such as 2026-03-01"
	case "time":
		words = "a time such as 10:00:00Z"
	case "duration":
		words = "an ISO 8601 duration such as PT90S"
	case schema.DurationFormat:
		words = "a duration such as 90s or 1h30m"
	case "email":
		words = "an email address"
	case "int32", "int64", "uint64":
		words = "within the range of " + name
	case "float":
		words = "within the range of float32"
	case "double":
		words = "within the range of float64"
	}
	return Demand{"format", "must be " + words, name}
}

// Listed words a const or an enum keyword.
func Listed[T any](keyword string, values []T) Demand {
	const shown = 20
	var words []string
	for _, value := range values[:min(len(values), shown)] {
		encoded, _ := json.Marshal(value) // it was decoded from JSON
		if text, ok := any(value).(string); ok {
			encoded = strconv.AppendQuote(nil, text)
		}
		words = append(words, string(encoded))
	}
	if len(values) > shown {
		words = append(words, fmt.Sprintf("or %d more", len(values)-shown))
	}
	switch list := strings.Join(words, ", "); {
	case len(values) == 0:
		return Demand{keyword, "must be one of an empty list of values", ""}
	case keyword == "const":
		return Demand{keyword, "must be " + list, list}
	default:
		return Demand{keyword, "must be one of " + list, list}
	}
}

// eachListed visits the const and the enum keyword of s, where it has them.
func eachListed(s *schema.Compiled, visit func(d Demand, values []any)) {
	if s.Constant != nil {
		visit(Listed("const", s.Constant), s.Constant)
	}
	if s.Enum != nil {
		visit(Listed("enum", s.Enum), s.Enum)
	}
}

func only[T any](values []any) (typed []T) {
	for _, value := range values {
		if t, ok := value.(T); ok {
			typed = append(typed, t)
		}
	}
	return typed
}

func decimalText(r *big.Rat) string {
	digits, _ := r.FloatPrec()
	return r.FloatString(digits)
}
