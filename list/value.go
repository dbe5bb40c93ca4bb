package list

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"time"
)

// Value is the types that a key can have. Text is ordered by its bytes, and false is before true. An
// array is a UUID, in a column of the type uuid or as text in lower case.
type Value interface {
	~string | ~bool | ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 |
		~float32 | ~float64 | ~[16]byte | time.Time
}

// kind is a family of Value types. The letters are part of the cursor's format.
type kind byte

const (
	kindText  kind = 's'
	kindBool  kind = 'b'
	kindInt   kind = 'i'
	kindFloat kind = 'f'
	kindUUID  kind = 'u'
	kindTime  kind = 't'
)

func kindOf(t reflect.Type) kind {
	switch t.Kind() {
	case reflect.String:
		return kindText
	case reflect.Bool:
		return kindBool
	case reflect.Float32, reflect.Float64:
		return kindFloat
	case reflect.Array:
		return kindUUID
	case reflect.Struct:
		return kindTime
	default:
		return kindInt
	}
}

// value is a key's value, in a form that makes equal values ==. The zero value is null.
type value struct {
	valid bool
	whole int64   // an integer, a boolean, or a time's seconds; 1 for NaN, which is thus last, as in PostgreSQL
	real  float64 // a float, or a time's nanoseconds
	text  string  // text, or a UUID's bytes
}

func (k kind) of(v reflect.Value) value {
	switch {
	case k == kindText:
		return value{valid: true, text: v.String()}
	case k == kindBool:
		return value{valid: true, whole: bit(v.Bool())}
	case k == kindFloat:
		return floatValue(v.Float())
	case k == kindUUID:
		id := v.Convert(reflect.TypeFor[[16]byte]()).Interface().([16]byte)
		return value{valid: true, text: string(id[:])}
	case k == kindTime:
		t, _ := reflect.TypeAssert[time.Time](v)
		return timeValue(t)
	case v.CanUint():
		return value{valid: true, whole: int64(v.Uint())} //nolint:gosec // Value has none wider than 32 bits
	default:
		return value{valid: true, whole: v.Int()}
	}
}

func floatValue(f float64) value {
	switch {
	case math.IsNaN(f):
		return value{valid: true, whole: 1}
	case f == 0: // also the negative one
		return value{valid: true}
	default:
		return value{valid: true, real: f}
	}
}

func timeValue(t time.Time) value {
	return value{valid: true, whole: t.Unix(), real: float64(t.Nanosecond())}
}

func (v value) float() float64 {
	if v.whole != 0 {
		return math.NaN()
	}
	return v.real
}

func (v value) time() time.Time { return time.Unix(v.whole, int64(v.real)).UTC() }

func (v value) uuid() string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", v.text[:4], v.text[4:6], v.text[6:8], v.text[8:10], v.text[10:])
}

func (v value) compare(w value) int {
	return cmp.Or(cmp.Compare(bit(v.valid), bit(w.valid)), cmp.Compare(v.whole, w.whole), cmp.Compare(v.real, w.real), cmp.Compare(v.text, w.text))
}

func bit(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
