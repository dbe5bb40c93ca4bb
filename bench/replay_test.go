package bench

import (
	"bytes"
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/bench/internal/workload"
)

// measure times h on w. The status is checked before the first timed request and after the last.
func measure(b *testing.B, h http.Handler, w workload.Workload) {
	b.Helper()
	first := record(h, w.Request())
	require.Equal(b, w.Status, first.Code, first.Body.String())

	r := newReplay(w)
	b.ReportAllocs()
	b.SetBytes(int64(len(w.Body)))
	for b.Loop() {
		r.serve(h)
	}
	require.Equal(b, w.Status, r.writer.status, "the status of the last request")
	require.Equal(b, first.Body.Len(), r.writer.size, "the size of the last reply")
}

// replay sends one request again and again, and allocates nothing itself.
type replay struct {
	request *http.Request
	data    []byte
	reader  bytes.Reader
	body    io.ReadCloser
	writer  discard
}

func newReplay(w workload.Workload) *replay {
	r := &replay{request: w.Request(), data: w.Body, body: http.NoBody, writer: discard{header: http.Header{}}}
	if w.Body != nil {
		// The struct hides WriteTo, which the body of a real request does not have.
		r.body = io.NopCloser(struct{ io.Reader }{&r.reader})
	}
	return r
}

func (r *replay) serve(h http.Handler) {
	r.reader.Reset(r.data)
	r.request.Body = r.body
	clear(r.writer.header)
	r.writer.status, r.writer.size = 0, 0
	h.ServeHTTP(&r.writer, r.request)
}

// discard is a ResponseWriter that keeps only the status and the size.
type discard struct {
	header       http.Header
	status, size int
}

func (d *discard) Header() http.Header { return d.header }

func (d *discard) WriteHeader(status int) {
	if d.status == 0 {
		d.status = status
	}
}

func (d *discard) Write(p []byte) (int, error) {
	d.WriteHeader(http.StatusOK)
	d.size += len(p)
	return len(p), nil
}

// SetReadDeadline succeeds as on a real connection, so that no server pays for building an error.
func (*discard) SetReadDeadline(time.Time) error { return nil }

func TestReplayGivesEachRequestItsBodyAndAnEmptyHeaderWithoutAllocating(t *testing.T) {
	w := workload.Post3()
	r, buffer, stale := newReplay(w), make([]byte, len(w.Body)), 0
	h := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		stale += len(w.Header())
		w.Header()["Left-Over"] = nil
		n, _ := io.ReadFull(r.Body, buffer)
		_, _ = w.Write(buffer[:n])
	})

	assert.Zero(t, testing.AllocsPerRun(10, func() { r.serve(h) }))
	assert.Zero(t, stale)
	assert.Equal(t, len(w.Body), r.writer.size)
}
