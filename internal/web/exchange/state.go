// Package exchange holds the state of one request and its reply. stage.Context is the user's view
// of it.
package exchange

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/sealed"
	"github.com/praxis-go/praxis/internal/web/body"
	"github.com/praxis-go/praxis/internal/web/route"
	"github.com/praxis-go/praxis/response"
)

// Context is the type that stage.Context is declared as.
type Context = sealed.Box[State]

// State is allocated for each request and never reused, since user code may keep its Context.
type State struct {
	Writer   http.ResponseWriter
	Endpoint *Endpoint
	Match    route.Match
	Body     *body.Body // nil until it is loaded, and if there is none
	Holds    uint64     // the conditions on parameters that are met

	// Shortcut is the shortcut in force, and Origin the step that made it.
	Shortcut *response.Response
	Origin   *Place
	// LastNext is the around callback whose next returned last.
	LastNext *Place

	Status int   // as sent
	Size   int64 // of the body, as sent

	received *http.Request // its context ends when the client hangs up
	request  *http.Request
	input    any
	reply    *response.Response
	rare     *rare

	// These spare the common request two allocations.
	result      response.Response
	contentType [1]string

	actionRan   bool
	ParamsBound bool
	Sent        bool // the status is written
	Complete    bool // so is the whole body
	Aborted     bool // the connection is to be broken; see Break
}

// rare is the state that a plain request does without.
type rare struct {
	ctx       context.Context // set since request was made
	values    []keyed
	requestID string
	logger    *slog.Logger
	closers   []io.Closer
	logged    *response.Response
	refusal   *response.Response
	undo      http.Header // the headers before a reply that may yet fail
	broken    error
	rendered  bool
	hooksRan  bool
}

type keyed struct{ key, value any }

// Place names a stage's own work or a callback.
type Place struct {
	Stage string
	Label string // such as `the before callback "audit" (main.go:12)`
}

// New starts an exchange.
func New(w http.ResponseWriter, r *http.Request, e *Endpoint) *Context {
	c := new(Context)
	s := c.Open()
	s.Writer, s.received, s.request, s.Endpoint = w, r, r, e
	return c
}

func (s *State) more() *rare {
	if s.rare == nil {
		s.rare = new(rare)
	}
	return s.rare
}

// Request returns the request, with the context that was set last.
func (s *State) Request() *http.Request {
	if s.rare != nil && s.rare.ctx != nil {
		s.request, s.rare.ctx = s.request.WithContext(s.rare.ctx), nil
	}
	return s.request
}

// Context returns the context that was set last, or the request's.
func (s *State) Context() context.Context {
	if s.rare != nil && s.rare.ctx != nil {
		return s.rare.ctx
	}
	return s.request.Context()
}

// SetContext replaces the context.
func (s *State) SetContext(ctx context.Context) { s.more().ctx = ctx }

// OwnRequest makes the request a copy that may be rewritten without affecting the caller's.
func (s *State) OwnRequest() { s.request = s.Request().Clone(s.Context()) }

// Input returns the pointer to the action's input, or nil if there is no action.
func (s *State) Input() any {
	if s.input == nil && s.Endpoint.NewInput != nil {
		s.input = s.Endpoint.NewInput()
	}
	return s.input
}

// SetInput puts a ready input in place of the action's own.
func (s *State) SetInput(input any) { s.input = input }

// Set stores a value under a comparable key.
func (s *State) Set(key, value any) {
	r := s.more()
	if i := slices.IndexFunc(r.values, func(k keyed) bool { return k.key == key }); i >= 0 {
		r.values[i].value = value
		return
	}
	r.values = append(r.values, keyed{key, value})
}

// Get returns what Set stored.
func (s *State) Get(key any) (any, bool) {
	if s.rare != nil {
		for _, k := range s.rare.values {
			if k.key == key {
				return k.value, true
			}
		}
	}
	return nil, false
}

// LoadRefusal returns the refusal that loading the body ended in, for a rerun to repeat.
func (s *State) LoadRefusal() *response.Response {
	if s.rare == nil {
		return nil
	}
	return s.rare.refusal
}

// SetLoadRefusal records and returns that refusal.
func (s *State) SetLoadRefusal(r *response.Response) *response.Response {
	s.more().refusal = r
	return r
}

// RequestID returns the request's ID, or "".
func (s *State) RequestID() string {
	if s.rare == nil {
		return ""
	}
	return s.rare.requestID
}

// SetRequestID gives the request an ID.
func (s *State) SetRequestID(id string) { s.more().requestID = id }

// Logger returns the app's logger with the request's ID and action.
func (s *State) Logger() *slog.Logger {
	r := s.more()
	if r.logger != nil {
		return r.logger
	}
	logger := s.Endpoint.App.Logger
	if r.requestID != "" {
		logger = logger.With("request_id", r.requestID)
	}
	if s.Endpoint.Action != "" { // until then, routing may still find one
		logger = logger.With("action", s.Endpoint.Resource+"."+s.Endpoint.Action)
		r.logger = logger
	}
	return logger
}

// ClientIP follows X-Forwarded-For from its end, for as long as the sender is a trusted proxy.
func (s *State) ClientIP() netip.Addr {
	client := parseIP(s.request.RemoteAddr)
	hops := strings.Split(strings.Join(s.request.Header["X-Forwarded-For"], ","), ",")
	for _, hop := range slices.Backward(hops) {
		trusted := slices.ContainsFunc(s.Endpoint.App.Proxies, func(p netip.Prefix) bool { return p.Contains(client) })
		sender := parseIP(strings.TrimSpace(hop))
		if !trusted || !sender.IsValid() {
			break
		}
		client = sender
	}
	return client
}

func parseIP(text string) netip.Addr {
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().Unmap()
	}
	ip, _ := netip.ParseAddr(text) // the zero Addr stands for none
	return ip.Unmap()
}

// CleanUp releases what the request holds.
func (s *State) CleanUp() {
	if err := s.Body.Close(); err != nil {
		s.Logger().ErrorContext(s.Context(), "clean-up failed", "error", err)
	}
	if s.rare != nil {
		for _, closer := range s.rare.closers {
			_ = closer.Close() // it was only read from
		}
	}
}
