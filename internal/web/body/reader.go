package body

import (
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/response"
)

// ErrEncoding is the cause of the 415 for a Content-Encoding that cannot be undone.
var ErrEncoding = errors.New("send gzip, or no encoding")

// source reads a body within its limits. Its errors carry a status, and stay.
type source struct {
	r        io.Reader
	limit    int64
	read     int64
	declared int64     // the Content-Length, after which no read can stall
	conn     deadliner // nil where the writer has no deadlines
	stall    time.Duration
	err      error
	ended    atomic.Bool // it was read to its end
}

func (s *source) open(w http.ResponseWriter, r *http.Request, limit int64, stall time.Duration, lent bool) {
	s.r, s.limit, s.declared, s.conn, s.stall = r.Body, limit, r.ContentLength, findDeadliner(w), stall
	if lent && s.conn != nil {
		s.conn = &lentConn{conn: s.conn}
	}
}

func (s *source) Read(p []byte) (int, error) {
	if s.err != nil {
		return 0, s.err
	}
	if room := s.limit - s.read; int64(len(p)) > room {
		p = p[:room+1]
	}
	timed := s.conn != nil && (s.read == 0 || s.read != s.declared)
	if timed {
		_ = s.conn.SetReadDeadline(time.Now().Add(s.stall)) // a broken connection fails the read too
	}
	n, err := s.r.Read(p)
	if timed && (err == nil || err == io.EOF || !errors.Is(err, os.ErrDeadlineExceeded)) { //nolint:errorlint // io.Reader never wraps EOF
		_ = s.conn.SetReadDeadline(time.Time{}) // the time between reads is not the client's
	}
	if s.read += int64(n); s.read > s.limit {
		n, err = n-1, tooLarge(s.limit)
	}
	if s.err = s.explain(err); err == io.EOF { //nolint:errorlint // io.Reader never wraps EOF
		s.ended.Store(true)
	}
	return n, s.err
}

func (s *source) explain(err error) error {
	if err == nil || err == io.EOF || hasStatus(err) { //nolint:errorlint // io.Reader never wraps EOF
		return err
	}
	if outer, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge(outer.Limit)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return response.Errorf(http.StatusRequestTimeout, "the body stalled for %s", s.stall)
	}
	if _, unzips := s.r.(*unzipper); unzips {
		return response.Errorf(http.StatusBadRequest, "the body is not valid gzip: %w", err)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return response.Errorf(http.StatusBadRequest, "the body ends before its declared length")
	}
	return response.Errorf(http.StatusBadRequest, "the body could not be read to its end")
}

func hasStatus(err error) bool {
	_, ok := errors.AsType[*response.StatusError](err)
	return ok
}

func tooLarge(limit int64) error {
	return response.Errorf(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %s", inBytes(limit))
}

func isGzipped(header http.Header) (bool, error) {
	values := header["Content-Encoding"]
	if values == nil {
		return false, nil
	}
	switch encoding := strings.ToLower(strings.TrimSpace(strings.Join(values, ", "))); encoding {
	case "", "identity":
		return false, nil
	case "gzip", "x-gzip":
		return true, nil
	default:
		return false, response.Errorf(http.StatusUnsupportedMediaType,
			"the Content-Encoding %q is not supported; %w", diag.Cut(encoding, 100), ErrEncoding)
	}
}

// unzipper starts on the first Read, so that a stream stays untouched until the action reads it.
type unzipper struct {
	from io.Reader
	gz   *gzip.Reader
}

func (u *unzipper) Read(p []byte) (n int, err error) {
	if u.gz == nil {
		if u.gz, err = gzip.NewReader(u.from); err != nil {
			return 0, err
		}
	}
	return u.gz.Read(p)
}

func unzip(r io.Reader, limit int64) io.Reader { return &source{r: &unzipper{from: r}, limit: limit} }
