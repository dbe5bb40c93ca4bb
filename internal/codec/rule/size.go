package rule

import (
	"math"
	"strconv"

	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/diag"
)

// Unit is what a [Size] counts.
type Unit struct {
	suffix, noun string
	bounds       func(*schema.Compiled) (least, most int) // each -1 if it is not set
}

// The units.
var (
	Characters = &Unit{"Length", "character", func(s *schema.Compiled) (int, int) { return s.MinLength, s.MaxLength }}
	Items      = &Unit{"Items", "item", func(s *schema.Compiled) (int, int) { return s.MinItems, s.MaxItems }}
	Properties = &Unit{"Properties", "property", func(s *schema.Compiled) (int, int) { return s.MinProperties, s.MaxProperties }}
)

// Size bounds a count.
type Size struct {
	Least, Most int
	unit        *Unit
}

// NewSize returns the bounds that all the schemas set.
func NewSize(unit *Unit, schemas ...*schema.Compiled) Size {
	z := Size{0, math.MaxInt, unit}
	for _, s := range schemas {
		least, most := unit.bounds(s)
		if z.Least = max(z.Least, least); most >= 0 {
			z.Most = min(z.Most, most)
		}
	}
	return z
}

// Fits reports whether count is within the bounds.
func (z *Size) Fits(count int) bool { return z.Least <= count && count <= z.Most }

// Explain reports a count that does not fit.
func (z *Size) Explain(r *Report, at, count int) {
	rule, words, bound := "min", "least ", z.Least
	if count >= z.Least {
		rule, words, bound = "max", "most ", z.Most
	}
	sent := strconv.Itoa(count)
	r.Add(at, Fault{
		Rule: rule + z.unit.suffix, Detail: "must have at " + words + diag.Count(bound, z.unit.noun) + ", not " + sent,
		Bound: strconv.Itoa(bound), Value: sent,
	})
}
