// Package workload makes the requests that are measured. It knows none of the servers, and every
// call gives the same bytes.
package workload

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"net/http/httptest"
)

// Tenant is the X-Tenant header of every request.
const Tenant = "acme"

// Workload is one request, and the status that a server with validation gives it.
type Workload struct {
	Name   string
	Method string
	Target string
	Body   []byte
	Status int
	// ContentType is that of the body, and JSON by default.
	ContentType string
}

// Request returns a new request, as a server would hand it to its handler.
func (w Workload) Request() *http.Request {
	var body io.Reader
	if w.Body != nil {
		body = bytes.NewReader(w.Body)
	}
	r := httptest.NewRequest(w.Method, w.Target, body)
	r.Header = w.Header()
	return r
}

// Header returns the request's headers.
func (w Workload) Header() http.Header {
	header := http.Header{"X-Tenant": {Tenant}}
	if w.Body != nil {
		header.Set("Content-Type", cmp.Or(w.ContentType, "application/json"))
	}
	return header
}

// Get has a path parameter, two query parameters and a header.
func Get() Workload { return get("get", "/orders/42?currency=USD&limit=50") }

// Post3 is an order of three lines.
func Post3() Workload { return post("post3", "/orders", compact(order(3, 1))) }

// Invalid is Post3 with a negative quantity in each line.
func Invalid() Workload {
	w := post("invalid", "/orders", compact(order(3, -1)))
	w.Status = http.StatusBadRequest
	return w
}

// Orders returns the workloads that every server takes part in.
func Orders() []Workload {
	return []Workload{
		Get(),
		Post3(),
		post("post500", "/orders", SampleOrder()),
		Invalid(),
		get("reply500", "/samples/order"),
	}
}

// Variants returns other spellings and shapes, which show whether a gain is general.
func Variants() []Workload {
	return []Workload{
		post("pretty500", "/orders", pretty(order(500, 1))),
		post("shuffled500", "/orders", compact(shuffled(order(500, 1)))),
		post("nested", "/surveys", SampleSurvey()),
		get("nested-reply", "/samples/survey"),
		post("text", "/threads", SampleThread()),
		get("text-reply", "/samples/thread"),
	}
}

func get(name, target string) Workload {
	return Workload{Name: name, Method: http.MethodGet, Target: target, Status: http.StatusOK}
}

func post(name, target string, body []byte) Workload {
	return Workload{Name: name, Method: http.MethodPost, Target: target, Body: body, Status: http.StatusCreated}
}
