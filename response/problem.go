package response

import (
	"net/http"
	"strings"
)

// ProblemDetails is the body of a problem reply (RFC 9457). A Response whose Body is a
// *ProblemDetails is sent as application/problem+json, or through the app's problem renderer.
type ProblemDetails struct {
	// Type is a URI for the kind of problem. "about:blank" means that the status says it all.
	Type string `json:"type"`
	// Title is a short summary of the kind of problem.
	Title string `json:"title"`
	// Status repeats the HTTP status code.
	Status int `json:"status"`
	// Detail explains this occurrence.
	Detail string `json:"detail,omitempty"`
	// Instance is a URI for this occurrence.
	Instance string `json:"instance,omitempty"`
	// Stage is the path of the built-in stage that refused the input.
	Stage string `json:"stage,omitempty"`
	// Errors lists what is wrong with the input.
	Errors []FieldError `json:"errors,omitempty"`
	// Truncated is true when there were more errors than Errors holds.
	Truncated bool `json:"truncated,omitempty"`
}

// FieldError is one fault in a request's input.
type FieldError struct {
	// In is "path", "query", "header", "cookie" or "payload".
	In string `json:"in"`
	// At is the parameter's name, or a JSON Pointer into the payload.
	At string `json:"at"`
	// Rule names what was broken, by its JSON Schema keyword where it has one.
	Rule string `json:"rule"`
	// Detail continues a sentence that starts with the field's name, such as "is required".
	Detail string `json:"detail"`
	// Bound is what the rule asks for, such as "18" for a minimum, a pattern, the name of a format or
	// a type, or the JSON of an enum's values with ", " between them. It is not sent.
	Bound string `json:"-"`
	// Value is the text that broke the rule, cut like Detail's, or the count for a rule about a length
	// or a number of items. It is empty for a secret's text, and for an array or an object. It is not
	// sent.
	Value string `json:"-"`
}

// Sentence returns the fault in one sentence, such as `The query parameter "limit" must be at most 100,
// not 101.`
func (e FieldError) Sentence() string {
	subject := "The payload"
	if inside, rest, ok := strings.Cut(e.Detail, "] "); ok && strings.HasPrefix(inside, "[") { // a part of a parameter
		e.At, e.Detail = e.At+inside+"]", rest
	}
	switch {
	case e.In == "path" || e.In == "query":
		subject = "The " + e.In + ` parameter "` + e.At + `"`
	case e.In == "header" || e.In == "cookie":
		subject = "The " + e.In + ` "` + e.At + `"`
	case e.At != "":
		subject += "'s " + e.At
	}
	return subject + " " + strings.TrimSuffix(e.Detail, ".") + "."
}

// Problem returns an application/problem+json reply. The detail is written for the client and is
// always sent; use [Error] for text that has to stay in the log.
func Problem(status int, detail string) *Response {
	return New(status, &ProblemDetails{
		Type:   "about:blank",
		Title:  title(status),
		Status: status,
		Detail: detail,
	})
}

// title prefers the phrases of RFC 9110 where net/http keeps older ones.
func title(status int) string {
	switch status {
	case http.StatusRequestEntityTooLarge:
		return "Content Too Large"
	case http.StatusRequestURITooLong:
		return "URI Too Long"
	case http.StatusRequestedRangeNotSatisfiable:
		return "Range Not Satisfiable"
	case http.StatusUnprocessableEntity:
		return "Unprocessable Content"
	}
	return http.StatusText(status)
}
