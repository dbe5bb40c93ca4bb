package bind_test

import (
	"fmt"
	"io"
	"net/http/httptest"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/resource"
)

func capMemory(b *testing.B) {
	earlier := debug.SetMemoryLimit(256 << 20)
	b.Cleanup(func() { debug.SetMemoryLimit(earlier) })
}

// BenchmarkScale sends each kind of body at two sizes. Ten times the body is to cost about ten times
// the time and the bytes.
func BenchmarkScale(b *testing.B) {
	capMemory(b)
	type bulk struct {
		Lines  []order  `json:"lines,omitempty"`
		Unique []string `json:"unique,omitempty" jsonschema:"uniqueItems,minLength=2"`
	}
	handler, err := declare[body[bulk]](anyEncoding).Build()
	require.NoError(b, err)
	for _, kind := range []struct {
		name, contentType, start, item, end string
		status                              int
	}{
		{"valid", asJSON, `{"lines":[`, `{"customer":"c%05d","lines":[]},`, `{"customer":"z","lines":[]}]}`, 204},
		{"last-invalid", asJSON, `{"lines":[`, `{"customer":"c%05d","lines":[]},`, `{}]}`, 400},
		{"all-invalid", asJSON, `{"lines":[`, `{"customer":1%05d},`, `{}]}`, 400},
		{"malformed", asJSON, `{"lines":[`, `{"customer":"c%05d","lines":[]},`, `]}`, 400},
		{"delegated", asJSON, `{"unique":[`, `"u%05d",`, `"zz"]}`, 204},
		{"delegated-invalid", asJSON, `{"unique":[`, `1%05d,`, `0]}`, 400},
		{"form", asForm, ``, `lines[1%05d][customer]=c&lines[1%05[1]d][lines]=&`, ``, 204},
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
					handler.ServeHTTP(w, post("/", payload, kind.contentType))
					require.Equal(b, kind.status, w.Code)
				}
			})
		}
	}
}

// zeros is an endless file that watches the heap as it is read.
type zeros struct {
	reads int
	peak  uint64
}

func heap() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func (z *zeros) Read(p []byte) (int, error) {
	if z.reads++; z.reads%200 == 0 {
		z.peak = max(z.peak, heap())
	}
	clear(p)
	return len(p), nil
}

// BenchmarkUpload reports how much heap a file of 200 MiB adds at its peak, garbage included.
func BenchmarkUpload(b *testing.B) {
	capMemory(b)
	handler, err := declare[body[struct{ File resource.File }]]().Build()
	require.NoError(b, err)
	start, end, _ := strings.Cut(parts("File@big=|"), "|")
	var added uint64
	for b.Loop() {
		runtime.GC()
		before, file, r, w := heap(), new(zeros), chunked(post("/", "", asParts)), httptest.NewRecorder()
		r.Body = io.NopCloser(io.MultiReader(strings.NewReader(start), io.LimitReader(file, 200<<20), strings.NewReader(end)))
		handler.ServeHTTP(w, r)
		require.Equal(b, 204, w.Code)
		added = max(added, file.peak-before)
	}
	b.ReportMetric(float64(added)/(1<<20), "MiB-heap-added")
	require.Less(b, added, uint64(32<<20))
}
