package app

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/web/exchange"
	"github.com/praxis-go/praxis/internal/web/route"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// handler routes each request to a plan, and runs it.
type handler struct {
	config    Config
	onRequest []stage.Func
	table     *route.Table
	actions   []target // by route
	unrouted  target
	running   *atomic.Int64
}

type target struct {
	endpoint  *exchange.Endpoint
	run       func(*stage.Context)
	preflight stage.Func
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	box := exchange.New(w, r, h.unrouted.endpoint)
	c, s := (*stage.Context)(box), box.Open()
	var start time.Time
	if h.config.AccessLog {
		start = time.Now()
	}
	h.running.Add(1)
	defer func() {
		s.CleanUp()
		if h.config.AccessLog {
			logAccess(c, s, r, time.Since(start))
		}
		h.running.Add(-1)
	}()
	if h.config.RequestID {
		assignID(s, r)
	}
	chosen := h.route(c, s)
	s.Endpoint = chosen.endpoint
	if chosen.run(c); s.Aborted {
		panic(http.ErrAbortHandler)
	}
}

func (h *handler) route(c *stage.Context, s *exchange.State) *target {
	if h.onRequest != nil {
		s.OwnRequest()
		if outsideStages(c, s, "an OnRequest function", h.onRequest...); s.Shortcut != nil {
			return &h.unrouted
		}
	}
	r := s.Request()
	path := route.PathOf(r.URL)
	if h.table.Find(r.Method, path, &s.Match) {
		return &h.actions[s.Match.Route]
	}
	if r.Method == http.MethodOptions && h.table.Find(r.Header.Get("Access-Control-Request-Method"), path, &s.Match) {
		if preflight := h.actions[s.Match.Route].preflight; preflight != nil {
			outsideStages(c, s, "an OnPreflight function", preflight)
		}
	}
	if s.Shortcut == nil {
		s.Cut(h.miss(r, path), nil)
	}
	return &h.unrouted
}

// outsideStages calls functions that belong to no stage, until one makes a shortcut.
func outsideStages(c *stage.Context, s *exchange.State, what string, functions ...stage.Func) {
	defer func() {
		value := recover()
		if err, ok := value.(error); ok && errors.Is(err, http.ErrAbortHandler) {
			s.Abort(err, nil)
		} else if value != nil {
			s.Cut(s.Fail(fmt.Errorf("panic in %s: %v", what, value), "stack", string(debug.Stack())), nil)
		}
	}()
	for _, fn := range functions {
		if r := fn(c); r != nil {
			s.Cut(r, nil)
			return
		}
	}
}

// miss answers a request that matches no route.
func (h *handler) miss(r *http.Request, path route.Path) *response.Response {
	if !h.config.DisableSlashRedirect && h.table.Find(r.Method, path.ToggleSlash(), new(route.Match)) {
		if location := toggledLocation(r); location != "" {
			return response.Redirect(http.StatusPermanentRedirect, location)
		}
	}
	methods := h.table.Methods(path)
	if r.URL.Path == "*" && r.Method == http.MethodOptions {
		methods = h.table.AllMethods()
	}
	if len(methods) > 0 && !h.config.DisableAutoOptions && !slices.Contains(methods, http.MethodOptions) {
		methods = append(methods, http.MethodOptions)
	}
	switch allow := strings.Join(methods, ", "); {
	case allow != "" && r.Method == http.MethodOptions && !h.config.DisableAutoOptions:
		return response.New(http.StatusNoContent, nil).WithHeader("Allow", allow)
	case allow != "" && !h.config.DisableMethodNotAllowed:
		detail := fmt.Sprintf("this path does not take %s; it takes %s", diag.Cut(r.Method, 20), allow)
		return response.Problem(http.StatusMethodNotAllowed, detail).WithHeader("Allow", allow)
	}
	return response.Problem(http.StatusNotFound, "no route has this path")
}

// toggledLocation starts from the path that the client sent, since an outer mux may have cut a
// prefix off. It returns "" where a browser would read the result as another host.
func toggledLocation(r *http.Request) string {
	sent, err := url.ParseRequestURI(r.RequestURI)
	if err != nil {
		sent = r.URL
	}
	path, hadSlash := strings.CutSuffix(route.Escaped(sent), "/")
	if !hadSlash {
		path += "/"
	}
	if hadSlash != strings.HasSuffix(r.URL.Path, "/") || !strings.HasPrefix(path, "/") || strings.HasPrefix(path, "//") {
		return ""
	}
	if sent.RawQuery != "" {
		path += "?" + sent.RawQuery
	}
	return path
}
