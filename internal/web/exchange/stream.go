package exchange

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"net/http"

	"github.com/praxis-go/praxis/internal/content"
	"github.com/praxis-go/praxis/internal/web/body"
	"github.com/praxis-go/praxis/response"
)

// lazyWriter sends the status with the first write, so that an early failure is still a clean reply.
type lazyWriter struct {
	attempt
	flushes bool
	failed  bool   // a write did, so the client is gone
	hijack  func() // called when a handler takes the connection
}

func (w *lazyWriter) Header() http.Header { return w.c.Open().Writer.Header() }

func (w *lazyWriter) Unwrap() http.ResponseWriter { return w.c.Open().Writer }

func (w *lazyWriter) WriteHeader(status int) {
	switch s := w.c.Open(); {
	case s.Sent:
	case status < 200 && status != http.StatusSwitchingProtocols:
		s.Writer.WriteHeader(status)
	default:
		w.commit(status)
	}
}

func (w *lazyWriter) Write(p []byte) (int, error) {
	s := w.c.Open()
	if s.Complete || s.Aborted {
		return 0, errors.New("the reply has ended")
	}
	w.WriteHeader(w.status)
	n, err := len(p), error(nil)
	if s.received.Method != http.MethodHead {
		n, err = s.Writer.Write(p)
		s.Size += int64(n)
	}
	if err == nil && w.flushes {
		if err = w.FlushError(); errors.Is(err, http.ErrNotSupported) {
			err = nil
		}
	}
	w.failed = w.failed || err != nil
	return n, err
}

func (w *lazyWriter) Flush() { _ = w.FlushError() } // the next Write reports it

func (w *lazyWriter) FlushError() error {
	w.WriteHeader(w.status)
	return http.NewResponseController(w.Unwrap()).Flush()
}

func (w *lazyWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	s := w.c.Open()
	if !s.Sent {
		w.runHeaderHooks(http.StatusSwitchingProtocols)
	}
	conn, rw, err := http.NewResponseController(s.Writer).Hijack()
	if err == nil && !s.Sent {
		s.Sent, s.Status = true, http.StatusSwitchingProtocols
	}
	if err == nil && w.hijack != nil {
		w.hijack()
	}
	return conn, rw, err
}

// begin lays out the headers for a body that user code produces.
func (a attempt) begin(contentType string) *lazyWriter {
	a.c.Open().saveHeaders()
	a.prepare(contentType)
	return &lazyWriter{attempt: a}
}

// end finishes a produced body. A failure after the status went out leaves it incomplete, which
// breaks the connection.
func (w *lazyWriter) end(err error) *response.Response {
	s := w.c.Open()
	switch {
	case err == nil:
		w.WriteHeader(w.status)
		s.Complete = true
	case !s.Sent:
		return response.Error(err)
	case w.failed || s.ClientGone() || s.Endpoint.App.Stopping.Err() != nil && errors.Is(err, context.Canceled):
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

func (a attempt) sendStream(body content.Stream) *response.Response {
	s := a.c.Open()
	if failed := a.check("", nil); failed != nil {
		return failed
	}
	w := a.begin(body.MediaType)
	if s.received.Method == http.MethodHead {
		return w.end(nil)
	}
	ctx, cancel := s.outlive()
	defer cancel()
	defer context.AfterFunc(s.Endpoint.App.Stopping, cancel)()
	if s.Body.Stream() != nil { // the stream may answer the payload as it arrives
		_ = http.NewResponseController(s.Writer).EnableFullDuplex() // HTTP/2 always is
	}
	w.flushes = true
	err := body.Write(context.WithValue(ctx, content.EncoderKey{}, a.eventEncoder()), struct{ io.Writer }{w})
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
	if body.HasBody(r) {
		if s.Body == nil {
			s.Body = new(body.Body)
		}
		r.Body = s.Body.Received(s.Writer, r, &s.Endpoint.Limits)
	}
	w, stop := a.begin(""), func() bool { return false }
	w.hijack = func() { stop = context.AfterFunc(s.Endpoint.App.Stopping, cancel) }
	defer func() { stop() }()
	handler.ServeHTTP(w, r)
	return w.end(nil)
}
