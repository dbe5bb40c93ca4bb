package decode_test

import (
	"encoding/json"
	"reflect"
	"regexp"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestTheDecoderAgreesWithTheValidatorAndWithEncodingJSON(t *testing.T) {
	testkit.Seed(t, 400)
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		sample := testkit.DrawType(t, 0)
		var settings []resource.Setting
		if rapid.Bool().Draw(t, "open") {
			settings = append(settings, resource.AllowUnknown())
		}
		in := reflect.StructOf([]reflect.StructField{{Name: "Payload", Type: sample.Type, Tag: sample.Tag()}})
		j := testkit.NewJudge(t, testkit.Taking(in, settings...))
		for range 25 {
			verdicts[j.Agree(t, []byte(sample.Draw(t)))]++
		}
	})
	require.Greater(t, min(verdicts[true], verdicts[false]), 2000, "both verdicts are well covered: %v", verdicts)
}

// ownRefusal matches what is refused on purpose, though a schema cannot say so.
var ownRefusal = regexp.MustCompile(`"rule":"(duplicate|depth)"|length and exponent|"at":"[^"]*/a(/([^"\\]|\\.)*)?","rule":"format"|…[^,]*","rule":"format"`)

func FuzzPayload(f *testing.F) {
	for _, seed := range []string{
		`{}`, `{"s":"é\n","i":3,"b":false,"u":18446744073709551615,"f":-0.1,"g":1e-46}`, `{"a":{"k":[1e2,null]},"r": [ {} ]}`,
		`{"l":[{"i":1.0},{"m":{"k":null,"j":{"q":[1,1.0]}}}]}`, `{"i":1,"i":2}`, `{"f":1e99999999}`, `{"s":"\ud800"}`, `{"i":01}`, `{"l":[,]}`, "{\"s\":\"\xff\"}", `{"f":1.}`,
		`{"n":-18446744073709551617,"k":[1,-7, 2147483647,4,5.0,6],"t":["ab","é","\u00e9a"],"b":true}`,
	} {
		f.Add([]byte(seed))
	}
	j := testkit.NewJudge(f, testkit.Declare[testkit.Body[testkit.Fuzzed]]())
	f.Fuzz(func(t *testing.T, payload []byte) {
		w, _ := j.Send(payload)
		switch hasMark := len(payload) > 1 && payload[0] >= 0xef; {
		case hasMark:
			require.Contains(t, []int{204, 400}, w.Code)
		case !json.Valid(payload) || !utf8.Valid(payload):
			require.Equal(t, 400, w.Code)
		case ownRefusal.Match(w.Body.Bytes()):
		case w.Code == 400 && regexp.MustCompile(`[eE][-+]?\d{3}`).Match(payload): // the oracle would take minutes
		default:
			j.Agree(t, payload)
		}
	})
}
