package body_test

import (
	"io"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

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
	testkit.CapMemory(b)
	handler, err := testkit.Declare[testkit.Body[struct{ File resource.File }]]().Build()
	require.NoError(b, err)
	start, end, _ := strings.Cut(testkit.Parts("File@big=|"), "|")
	var added uint64
	for b.Loop() {
		runtime.GC()
		before, file, r, w := heap(), new(zeros), testkit.Chunked(testkit.Post("/", "", testkit.AsParts)), httptest.NewRecorder()
		r.Body = io.NopCloser(io.MultiReader(strings.NewReader(start), io.LimitReader(file, 200<<20), strings.NewReader(end)))
		handler.ServeHTTP(w, r)
		require.Equal(b, 204, w.Code)
		added = max(added, file.peak-before)
	}
	b.ReportMetric(float64(added)/(1<<20), "MiB-heap-added")
	require.Less(b, added, uint64(32<<20))
}
