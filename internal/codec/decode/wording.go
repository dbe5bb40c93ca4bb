package decode

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/diag"
)

// demand words what one keyword of s asks for, or returns "" for a keyword that it does not know.
func demand(keyword string, s *schema.Compiled) string {
	switch keyword {
	case "type":
		return "must be " + typeWords(s.Types)
	case "const":
		return "must be " + listValues(s.Constant)
	case "enum":
		return "must be one of " + listValues(s.Enum)
	case "format":
		return "must be " + formatWords(s.Format)
	case "pattern":
		return "must match the pattern " + s.Pattern.String()
	case "minimum":
		return "must be at least " + decimal(s.Minimum)
	case "maximum":
		return "must be at most " + decimal(s.Maximum)
	case "exclusiveMinimum":
		return "must be above " + decimal(s.ExclusiveMinimum)
	case "exclusiveMaximum":
		return "must be below " + decimal(s.ExclusiveMaximum)
	case "multipleOf":
		return "must be a multiple of " + decimal(s.MultipleOf)
	case "uniqueItems":
		return "must not hold the same item twice"
	case "not":
		return "matches a form that is not allowed"
	case "minContains":
		return "must have at least " + diag.Count(s.MinContains, "item") + " of the required kind"
	case "maxContains":
		return "must have at most " + diag.Count(s.MaxContains, "item") + " of the limited kind"
	}
	if len(keyword) > 3 {
		if least, most, noun := sizeBounds(keyword[3:], s); noun != "" && keyword[:3] == "min" {
			return "must have at least " + diag.Count(least, noun)
		} else if noun != "" {
			return "must have at most " + diag.Count(most, noun)
		}
	}
	return ""
}

// sizeBounds returns the keywords "min"+unit and "max"+unit of s, each -1 if it is not set.
func sizeBounds(unit string, s *schema.Compiled) (least, most int, noun string) {
	switch unit {
	case "Length":
		return s.MinLength, s.MaxLength, "character"
	case "Items":
		return s.MinItems, s.MaxItems, "item"
	case "Properties":
		return s.MinProperties, s.MaxProperties, "property"
	}
	return -1, -1, ""
}

func formatWords(format string) string {
	switch format {
	case "date-time":
		return "a date and time such as 2026-03-01T10:00:00Z"
	case "date":
		return "a date such as 2026-03-01"
	case "time":
		return "a time such as 10:00:00Z"
	case "duration":
		return "an ISO 8601 duration such as PT90S"
	case schema.DurationFormat:
		return "a duration such as 90s or 1h30m"
	case "email":
		return "an email address"
	case "int32", "int64", "uint64":
		return "within the range of " + format
	case "float":
		return "within the range of float32"
	case "double":
		return "within the range of float64"
	}
	return "a valid " + format
}

func listValues(values []any) string {
	const shown = 20
	var words []string
	for _, value := range values[:min(len(values), shown)] {
		encoded, _ := json.Marshal(value) // it was decoded from JSON
		if text, ok := value.(string); ok {
			encoded = strconv.AppendQuote(nil, text)
		}
		words = append(words, string(encoded))
	}
	if len(values) > shown {
		words = append(words, fmt.Sprintf("or %d more", len(values)-shown))
	}
	return strings.Join(words, ", ")
}

func decimal(r *big.Rat) string {
	digits, _ := r.FloatPrec()
	return r.FloatString(digits)
}

// echo quotes a client's text, cut to the limit.
func (d *Decoder) echo(text string) string { return strconv.Quote(d.cut(text)) }

func (d *Decoder) cut(text string) string { return diag.Cut(text, d.limits.Echo) }

// describe words a value that was decoded with exact numbers.
func (d *Decoder) describe(value any) string {
	switch value := value.(type) {
	case string:
		return "the string " + d.echo(value)
	case json.Number:
		return "the number " + d.cut(string(value))
	case bool:
		return strconv.FormatBool(value)
	case []any:
		return "an array"
	case map[string]any:
		return "an object"
	}
	return "null"
}

var (
	pointerEscapes   = strings.NewReplacer("~", "~0", "/", "~1")
	pointerUnescapes = strings.NewReplacer("~0", "~", "~1", "/")
)

// step returns the JSON Pointer to a member, relative to its parent.
func (d *Decoder) step(name string) string { return "/" + pointerEscapes.Replace(d.cut(name)) }

// inBrackets turns the pointer /a/0 into "[a][0] ", and an empty one into nothing.
func inBrackets(pointer string) string {
	if pointer == "" {
		return ""
	}
	return "[" + pointerUnescapes.Replace(strings.ReplaceAll(pointer[1:], "/", "][")) + "] "
}
