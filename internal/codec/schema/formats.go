package schema

import (
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"strconv"
	"time"

	validator "github.com/santhosh-tekuri/jsonschema/v5"
)

// DurationFormat is the format of a time.Duration: Go's "90s", or a count of nanoseconds.
const DurationFormat = "go-duration"

// numberFormats say which Go type a number has to fit.
var numberFormats = map[string]func(literal string) bool{
	"int32": func(n string) bool {
		i := integer(n)
		return i == nil || i.IsInt64() && math.MinInt32 <= i.Int64() && i.Int64() <= math.MaxInt32
	},
	"int64":  func(n string) bool { i := integer(n); return i == nil || i.IsInt64() },
	"uint64": func(n string) bool { i := integer(n); return i == nil || i.IsUint64() },
	"float":  func(n string) bool { _, err := strconv.ParseFloat(n, 32); return err == nil },
	"double": func(n string) bool { _, err := strconv.ParseFloat(n, 64); return err == nil },
}

// integer returns nil for a fraction, which the type keyword deals with.
func integer(literal string) *big.Int {
	if r, ok := new(big.Rat).SetString(literal); ok && r.IsInt() {
		return r.Num()
	}
	return nil
}

func withStandardFormats(own map[string]func(string) bool) map[string]func(any) bool {
	formats := maps.Clone(validator.Formats)
	for name, fits := range numberFormats {
		formats[name] = only(func(n json.Number) bool { return fits(string(n)) })
	}
	for _, hint := range []string{"binary", "byte", "password"} { // OpenAPI's, which promise nothing
		formats[hint] = func(any) bool { return true }
	}
	formats[DurationFormat] = func(v any) bool { return only(isDuration)(v) && formats["int64"](v) }
	for name, check := range own {
		formats[name] = only(check)
	}
	return formats
}

// only applies check to values of its type, and passes all others, as JSON Schema's formats do.
func only[T any](check func(T) bool) func(any) bool {
	return func(v any) bool {
		typed, ok := v.(T)
		return !ok || check(typed)
	}
}

func isDuration(s string) bool {
	_, err := time.ParseDuration(s)
	return err == nil
}

// Format returns the check for a format, or nil.
func (s *Set) Format(name string) func(any) bool { return s.formats[name] }

// SafeRange returns bounds within which every number has the given format.
func SafeRange(format string) (low, high float64) {
	switch format {
	case "int32":
		return math.MinInt32, math.MaxInt32
	case "int64", DurationFormat:
		return -1e18, 1e18
	case "uint64":
		return 0, 1e18
	case "float":
		return -math.MaxFloat32, math.MaxFloat32
	}
	return -math.MaxFloat64, math.MaxFloat64
}
