package exchange

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/praxis-go/praxis/internal/content"
	"github.com/praxis-go/praxis/internal/web/body"
	"github.com/praxis-go/praxis/internal/web/wire"
	"github.com/praxis-go/praxis/response"
)

// lazyWriter sends the status with the first write, so that an early failure is still a clean reply.
type lazyWriter struct {
	attempt
	conn    wire.WriteDeadliner // nil for no limit on a pause
	flushes bool
	failure error       // of a write, so the client is gone or does not read
	ours    http.Header // the headers that a handler started with
	hijack  func()      // called when a handler takes the connection

	hasInformed bool // it has sent a 1xx
}

func (w *lazyWriter) Header() http.Header { return w.c.Open().Writer.Header() }

func (w *lazyWriter) Unwrap() http.ResponseWriter { return w.c.Open().Writer }

func (w *lazyWriter) WriteHeader(status int) {
	switch s := w.c.Open(); {
	case s.Sent:
	case status < 200 && status != http.StatusSwitchingProtocols:
		w.hasInformed = true
		s.Writer.WriteHeader(status)
	default:
		w.restoreHeaders()
		w.commit(status, true)
	}
}

// restoreHeaders puts back what a handler has cleared after a 1xx, as httputil.ReverseProxy does.
func (w *lazyWriter) restoreHeaders() {
	if !w.hasInformed {
		return
	}
	header := w.Header()
	for name, values := range w.ours {
		if header[name] == nil || name == "Set-Cookie" || name == "Vary" {
			lost := slices.DeleteFunc(values, func(value string) bool { return slices.Contains(header[name], value) })
			header[name] = slices.Concat(lost, header[name])
		}
	}
}

func (w *lazyWriter) Write(p []byte) (int, error) {
	s := w.c.Open()
	if s.Complete || s.Aborted {
		return 0, errors.New("the reply has ended")
	}
	w.WriteHeader(w.status)
	n, err := s.write(w.conn, p)
	if err == nil && w.flushes {
		if err = w.FlushError(); errors.Is(err, http.ErrNotSupported) {
			w.flushes, err = false, nil
			s.Logger().WarnContext(s.Context(), "a stream cannot be flushed, so its client gets it late; give the middleware's ResponseWriter a Flush or an Unwrap method",
				"writer", fmt.Sprintf("%T", s.Writer))
		}
	}
	w.failure = cmp.Or(w.failure, err)
	return n, err
}

func (w *lazyWriter) Flush() { _ = w.FlushError() } // the next Write reports it

func (w *lazyWriter) FlushError() error {
	w.WriteHeader(w.status)
	return w.c.Open().flush(w.conn)
}

// SetWriteDeadline leaves the deadline to the handler from now on.
func (w *lazyWriter) SetWriteDeadline(deadline time.Time) error {
	w.conn, w.c.Open().more().keepsDeadline = nil, true
	return http.NewResponseController(w.Unwrap()).SetWriteDeadline(deadline)
}

func (w *lazyWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	s := w.c.Open()
	if !s.Sent {
		w.restoreHeaders()
		w.runHeaderHooks(http.StatusSwitchingProtocols)
	}
	conn, rw, err := http.NewResponseController(s.Writer).Hijack()
	if err != nil {
		return nil, nil, err
	}
	if w.conn, s.more().isHijacked, s.extra.keepsDeadline = nil, true, true; !s.Sent {
		s.Sent, s.Status = true, http.StatusSwitchingProtocols
	}
	if w.hijack != nil {
		w.hijack()
	}
	return conn, rw, nil
}

// begin lays out the headers for a body that user code produces.
func (a attempt) begin(contentType string) *lazyWriter {
	s := a.c.Open()
	s.saveHeaders()
	a.prepare(contentType)
	return &lazyWriter{attempt: a, conn: wire.Writes(s.Writer, s.received)}
}

// end finishes a produced body. A failure after the status went out leaves it incomplete, which
// breaks the connection.
func (w *lazyWriter) end(err error) *response.Response {
	s := w.c.Open()
	if stalled := s.Body.Stalled(); stalled != nil && errors.Is(err, context.Canceled) {
		err = stalled
	}
	if err == nil {
		w.WriteHeader(w.status)
		w.failure = cmp.Or(w.failure, s.flushRest(w.conn))
	}
	switch {
	case errors.Is(w.failure, os.ErrDeadlineExceeded): // also if the producer took no notice
		s.Break(w.failure)
	case err == nil:
		s.Complete = true
	case !s.Sent:
		return response.Error(err)
	case w.failure != nil || s.ClientGone() || s.Endpoint.App.Stopping.Err() != nil && errors.Is(err, context.Canceled):
		s.Break(context.Canceled)
	default:
		s.Break(err)
		s.Logger().ErrorContext(s.Context(), "the reply broke off", "error", err)
	}
	return nil
}

// outlive returns a context with the values of the request's. It ends when the client hangs up,
// but not with a deadline that a callback set for an earlier stage.
func (s *State) outlive() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(s.Context()))
	stop := context.AfterFunc(s.received.Context(), cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

func (a attempt) sendStream(stream content.Stream) *response.Response {
	s := a.c.Open()
	if failed := a.check("", nil); failed != nil {
		return failed
	}
	w := a.begin(stream.MediaType)
	if s.received.Method == http.MethodHead {
		return w.end(nil)
	}
	ctx, cancel := s.outlive()
	defer cancel()
	lent := wire.LendWrites(w.conn)
	defer lent.TakeBack()
	defer context.AfterFunc(s.Endpoint.App.Stopping, func() {
		cancel()
		lent.Hurry()
	})()
	w.conn, w.flushes, s.more().isStream = lent, true, true
	err := stream.Write(context.WithValue(ctx, content.EncoderKey{}, a.eventEncoder()), struct{ io.Writer }{w})
	if errors.Is(err, context.Canceled) && !s.Sent && s.Endpoint.App.Stopping.Err() != nil {
		return response.Problem(http.StatusServiceUnavailable, "the server is shutting down")
	}
	return w.end(err)
}

func (a attempt) eventEncoder() content.Encoder {
	e := a.c.Open().Endpoint
	return func(pointer any) ([]byte, error) {
		encoded, err := e.App.JSON.Append(nil, pointer, &e.Result, nil)
		if err == nil && e.CheckReply != nil {
			err = e.CheckReply(a.status, encoded)
		}
		return encoded, err
	}
}

func (a attempt) handOver(handler http.Handler) *response.Response {
	s := a.c.Open()
	ctx, cancel := s.outlive()
	defer cancel()
	r := s.request.WithContext(ctx)
	s.keepCopy(r)
	if body.HasBody(r) {
		if s.Body == nil {
			s.Body = new(body.Body)
		}
		r.Body = s.Body.Received(s.Writer, r, &s.Endpoint.Limits)
	}
	w, stop := a.begin(""), func() bool { return false }
	w.ours, w.hijack = w.Header().Clone(), func() { stop = context.AfterFunc(s.Endpoint.App.Stopping, cancel) }
	defer func() { stop() }()
	handler.ServeHTTP(w, r)
	return w.end(nil)
}
