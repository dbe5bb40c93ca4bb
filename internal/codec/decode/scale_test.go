package decode_test

import (
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/testkit"
)

// BenchmarkScale sends each kind of body at two sizes. Ten times the body is to cost about ten times
// the time and the bytes.
func BenchmarkScale(b *testing.B) {
	testkit.CapMemory(b)
	type bulk struct {
		Lines  []testkit.Order `json:"lines,omitempty"`
		Unique []string        `json:"unique,omitempty" jsonschema:"uniqueItems,minLength=2"`
	}
	handler, err := testkit.Declare[testkit.Body[bulk]](testkit.AnyEncoding).Build()
	require.NoError(b, err)
	for _, kind := range []struct {
		name, contentType, start, item, end string
		status                              int
	}{
		{"valid", testkit.AsJSON, `{"lines":[`, `{"customer":"c%05d","lines":[]},`, `{"customer":"z","lines":[]}]}`, 204},
		{"last-invalid", testkit.AsJSON, `{"lines":[`, `{"customer":"c%05d","lines":[]},`, `{}]}`, 400},
		{"all-invalid", testkit.AsJSON, `{"lines":[`, `{"customer":1%05d},`, `{}]}`, 400},
		{"malformed", testkit.AsJSON, `{"lines":[`, `{"customer":"c%05d","lines":[]},`, `]}`, 400},
		{"delegated", testkit.AsJSON, `{"unique":[`, `"u%05d",`, `"zz"]}`, 204},
		{"delegated-invalid", testkit.AsJSON, `{"unique":[`, `1%05d,`, `0]}`, 400},
		{"form", testkit.AsForm, ``, `lines[1%05d][customer]=c&lines[1%05[1]d][lines]=&`, ``, 204},
	} {
		for _, items := range []int{5_000, 50_000} {
			var text strings.Builder
			for i := range items {
				fmt.Fprintf(&text, kind.item, i)
			}
			payload := kind.start + text.String() + kind.end
			b.Run(fmt.Sprint(kind.name, "/", items), func(b *testing.B) {
				b.ReportAllocs()
				b.SetBytes(int64(len(payload)))
				for b.Loop() {
					w := httptest.NewRecorder()
					handler.ServeHTTP(w, testkit.Post("/", payload, kind.contentType))
					require.Equal(b, kind.status, w.Code)
				}
			})
		}
	}
}
