// Package wire is what the library asks of net/http's connection, beside reading and writing:
// deadlines, full duplex, 100 Continue and closing. Each function rests on how net/http's servers
// behave, says on what, and does no harm to a writer that is none of theirs.
package wire

import (
	"io"
	"net/http"
	"strings"
	"sync"
	"time"
)

// ReadDeadliner is a writer whose request's reads can be given a deadline.
type ReadDeadliner interface{ SetReadDeadline(time.Time) error }

// WriteDeadliner is a writer whose writes can be given a deadline.
type WriteDeadliner interface{ SetWriteDeadline(time.Time) error }

type unwrapper interface{ Unwrap() http.ResponseWriter }

// Reads returns the deadliner behind w, or nil. It is http.ResponseController without the error that
// that allocates for a miss.
func Reads(w http.ResponseWriter) ReadDeadliner {
	for {
		switch t := w.(type) {
		case ReadDeadliner:
			return t
		case unwrapper:
			w = t.Unwrap()
		default:
			return nil
		}
	}
}

// Writes is like [Reads]. It is also nil where the server has a WriteTimeout, which a deadline would undo.
func Writes(w http.ResponseWriter, r *http.Request) WriteDeadliner {
	for {
		switch t := w.(type) {
		case WriteDeadliner:
			if server, ok := r.Context().Value(http.ServerContextKey).(*http.Server); ok && server.WriteTimeout > 0 {
				return nil
			}
			return t
		case unwrapper:
			w = t.Unwrap()
		default:
			return nil
		}
	}
}

// innermost returns the server's own writer, as far as middleware shows it.
func innermost(w http.ResponseWriter) http.ResponseWriter {
	for outer, ok := w.(unwrapper); ok; outer, ok = w.(unwrapper) {
		w = outer.Unwrap()
	}
	return w
}

// Abandon bounds the time that HTTP/1's server spends on discarding a body which nobody read. It does
// that as the status goes out, unless the exchange is in full duplex. It is no use before a long reply: if
// the body has been read after all, the deadline ends the server's watch for a hang-up, like a hang-up.
func Abandon(w http.ResponseWriter, stall time.Duration) {
	if conn := Reads(w); conn != nil {
		_ = conn.SetReadDeadline(time.Now().Add(stall)) // without it the server's own timeouts apply
	}
}

// Duplex keeps the body of an HTTP/1 request readable after the status. If its reading is yet to begin, it
// sends the 100 that the client may be waiting for, since the status would rule that out. The caller
// ends with [Drain].
func Duplex(w http.ResponseWriter, r *http.Request, willBegin bool) {
	// Without full duplex, a server that is going to close discards nothing either. With it, the status is
	// the last chance to warn a client that its body may be too long to drain.
	if http.NewResponseController(w).EnableFullDuplex() != nil || r.ContentLength < 0 || r.ContentLength >= drainBytes {
		w.Header().Set("Connection", "close")
	}
	if willBegin && r.ProtoAtLeast(1, 1) && strings.EqualFold(r.Header.Get("Expect"), "100-continue") && r.Context().Value(http.ServerContextKey) != nil {
		innermost(w).WriteHeader(http.StatusContinue)
	}
}

// What is left of a body is read this far and this long, to save the connection. The end of the reply
// waits for that.
const (
	drainBytes = 256 << 10
	drainTime  = 250 * time.Millisecond
)

// Drain ends a [Duplex] whose body was not read to its end. Left to itself, the server would read the
// rest only after it has stopped watching the connection, and then panic on the next request.
func Drain(w http.ResponseWriter, body io.Reader) {
	if conn := Reads(w); conn != nil && conn.SetReadDeadline(time.Now().Add(drainTime)) == nil {
		if _, err := io.CopyN(io.Discard, body, drainBytes); err == io.EOF { //nolint:errorlint // io.CopyN does not wrap it
			_ = conn.SetReadDeadline(time.Time{}) // or it could end the watch for a hang-up
			return
		}
	}
	Retire(w)
}

// Retire has an HTTP/1 connection closed, gently, after the reply. That is a must once a read has timed out,
// since the server has then cancelled the context from which those of all its later requests would come.
func Retire(w http.ResponseWriter) {
	// A limit that is exceeded is the one way that also works once the status is out.
	_, _ = http.MaxBytesReader(innermost(w), io.NopCloser(strings.NewReader("-")), 0).Read(make([]byte, 1))
}

// Abort closes the body of an HTTP/1 request whose reply is to be broken. The server would do that before it
// closes the connection, and wait for the rest of the body without a limit.
func Abort(w http.ResponseWriter, body io.Closer) {
	if conn := Reads(w); conn != nil && conn.SetReadDeadline(time.Now().Add(drainTime)) == nil {
		_ = body.Close() // the connection ends either way
	}
}

// Lent is the deadlines of a connection that another goroutine may use, such as an HTTP client's that
// reads the body, or the one that shuts the app down. That has to leave it alone once the request ends.
type Lent struct {
	mu        sync.Mutex
	reads     ReadDeadliner
	writes    WriteDeadliner
	isWriting bool
	isHurried bool
}

// LendReads returns a [Lent] for the read deadline.
func LendReads(conn ReadDeadliner) *Lent { return &Lent{reads: conn} }

// LendWrites returns a [Lent] for the write deadline.
func LendWrites(conn WriteDeadliner) *Lent { return &Lent{writes: conn} }

// SetReadDeadline does nothing after [Lent.TakeBack].
func (c *Lent) SetReadDeadline(deadline time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.reads == nil {
		return nil
	}
	return c.reads.SetReadDeadline(deadline)
}

// LastWrite is how long a stream's write may take once the app shuts down.
const LastWrite = time.Second

// SetWriteDeadline does nothing after [Lent.TakeBack].
func (c *Lent) SetWriteDeadline(deadline time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isWriting = !deadline.IsZero(); c.isWriting && c.isHurried {
		deadline = time.Now().Add(LastWrite)
	}
	if c.writes == nil {
		return nil
	}
	return c.writes.SetWriteDeadline(deadline)
}

// Hurry gives the write that is under way, and each later one, only [LastWrite].
func (c *Lent) Hurry() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isHurried = true; c.isWriting && c.writes != nil {
		_ = c.writes.SetWriteDeadline(time.Now().Add(LastWrite)) // a broken connection ends the write too
	}
}

// TakeBack ends the loan.
func (c *Lent) TakeBack() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reads, c.writes = nil, nil
}

// A write is timed in pieces of this size, so that the limit is on a pause and not on the whole.
const piece = 64 << 10

// Paced runs a write or a flush that may take as long as stall. The deadline is cleared afterwards, since
// HTTP/2 would enforce it between writes too. Conn may be nil.
func Paced(conn WriteDeadliner, stall time.Duration, write func() error) error {
	if conn == nil {
		return write()
	}
	_ = conn.SetWriteDeadline(time.Now().Add(stall)) // a broken connection fails the write too
	err := write()
	if err == nil {
		_ = conn.SetWriteDeadline(time.Time{})
	}
	return err
}

// Write writes p in pieces that are each [Paced].
func Write(w io.Writer, conn WriteDeadliner, stall time.Duration, p []byte) (written int, err error) {
	if conn == nil {
		return w.Write(p)
	}
	for first := true; err == nil && (first || written < len(p)); first = false {
		err = Paced(conn, stall, func() error {
			n, err := w.Write(p[written:min(written+piece, len(p))])
			written += n
			return err
		})
	}
	return written, err
}
