package openapi

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/web/media"
	"github.com/praxis-go/praxis/response"
)

// reply is one status that an action declares.
type reply struct {
	description string
	mediaTypes  []string
	schema      *schema.Schema // of the body, where it is known
}

var (
	rawReply = reflect.TypeFor[*response.Response]()
	noBody   = reflect.TypeFor[struct{}]()
	problem  = reflect.TypeFor[response.ProblemDetails]()
)

// Offers returns the media types in which the action's result can be sent, or nil if that is not
// known or it has no body.
func (d *Document) Offers(op *Operation) []string {
	switch op.Out {
	case noBody:
		return nil
	case rawReply:
		var essences []string
		for _, mediaType := range op.Settings.Produces {
			essences = append(essences, media.Essence(mediaType))
		}
		if essences == nil && slices.ContainsFunc(op.Settings.Replies, func(r decl.Reply) bool { return r.Status < 300 && r.Body != noBody && r.Body != rawReply }) {
			return d.Encodings
		}
		return essences
	}
	return d.Encodings
}

// Add works out the replies of op, and adds it to the document unless it is hidden.
func (d *Document) Add(op *Operation) (mistakes []error) {
	op.replies = map[int]reply{}
	for _, r := range slices.Concat(d.implied(op), op.Settings.Replies) {
		declared, errs := d.describe(op, r)
		if earlier, ok := op.replies[r.Status]; ok && r.Body == problem && earlier.description != declared.description {
			declared.description = earlier.description + " " + declared.description
		}
		op.replies[r.Status], mistakes = declared, append(mistakes, errs...)
	}
	for _, mediaType := range op.Settings.Produces {
		if !media.Valid(mediaType) {
			mistakes = append(mistakes, fmt.Errorf("%q is no media type; write it like %q", mediaType, "text/csv"))
		}
	}
	if !op.Settings.Hidden {
		d.operations = append(d.operations, op)
	}
	return append(mistakes, op.encodeExample()...)
}

// Successes lists in order the statuses below 400 that an action declares.
func Successes(out reflect.Type, status int, s *decl.Settings) (statuses []int) {
	for _, r := range slices.Concat(results(out, status, s), s.Replies) {
		if r.Status < 400 {
			statuses = append(statuses, r.Status)
		}
	}
	slices.Sort(statuses)
	return slices.Compact(statuses)
}

// results lists the replies that follow from an action's result type.
func results(out reflect.Type, status int, s *decl.Settings) []decl.Reply {
	// A 304 is only ever added to another reply.
	if out == rawReply && slices.ContainsFunc(s.Replies, func(r decl.Reply) bool { return r.Status < 400 && r.Status != http.StatusNotModified }) {
		return nil
	}
	return []decl.Reply{{Status: status, Body: out}}
}

// implied lists the replies that follow from the action's types and from the built-in stages.
func (d *Document) implied(op *Operation) (replies []decl.Reply) {
	replies = results(op.Out, op.Status, op.Settings)
	add := func(applies bool, status int, description string) {
		if applies && status != op.Status {
			replies = append(replies, decl.Reply{Status: status, Description: description, Body: problem})
		}
	}
	hasPayload := op.Input.Payload != nil
	var secured, restricted bool
	for _, r := range op.Settings.Security {
		secured, restricted = secured || !r.Anyone, restricted || len(r.Roles)+len(r.Permissions)+len(r.Scopes) > 0
	}
	add(hasPayload || op.Input.Validates(), http.StatusBadRequest, "The input is not valid.")
	add(secured, http.StatusUnauthorized, "A credential is missing or not valid.")
	add(restricted, http.StatusForbidden, "A role, permission or scope is missing.")
	add(d.Offers(op) != nil, http.StatusNotAcceptable, "Nothing in the Accept header can be sent.")
	add(hasPayload, http.StatusRequestTimeout, "The body stalled.")
	add(hasPayload, http.StatusRequestEntityTooLarge, "The body is too large.")
	add(hasPayload, http.StatusUnsupportedMediaType, "The body's type, charset or encoding is not accepted.")
	add(true, http.StatusInternalServerError, "The server failed.")
	add(secured, http.StatusServiceUnavailable, "The credential could not be verified.")
	return replies
}

func (d *Document) describe(op *Operation, r decl.Reply) (described reply, mistakes []error) {
	described.description = cmp.Or(r.Description, http.StatusText(r.Status), "The result")
	switch {
	case r.Body == noBody || r.Status == http.StatusNoContent || r.Status == http.StatusNotModified:
	case r.Body == rawReply && op.Settings.Produces != nil:
		described.mediaTypes = op.Settings.Produces
	case r.Body == rawReply || r.Body == problem && d.RendersProblems:
		described.mediaTypes = []string{media.Any}
	case r.Body == rawReply.Elem():
		mistakes = append(mistakes, fmt.Errorf("the result is a %s; return a pointer to it", r.Body))
	default:
		if described.mediaTypes = d.Encodings; r.Body == problem {
			described.mediaTypes = []string{media.Problem}
		}
		b := d.body(gotype.Unwrap(r.Body))
		described.schema, mistakes = b.schema, b.mistakes
	}
	return described, mistakes
}

// body is the schema of a type that is sent. Many replies share one, such as that of a problem.
type body struct {
	schema   *schema.Schema
	mistakes []error
}

func (d *Document) body(t reflect.Type) body {
	b, known := d.bodies[t]
	if known {
		return b
	}
	if b.schema, b.mistakes = d.Schemas.Field(gotype.Field{Label: "the result", Type: t}, schema.Variant{Reply: true}); len(b.mistakes) == 0 {
		if _, err := d.Schemas.Compile(b.schema); err != nil {
			b.mistakes = []error{fmt.Errorf("the result: %w", err)}
		}
	}
	if d.bodies == nil {
		d.bodies = map[reflect.Type]body{}
	}
	d.bodies[t] = b
	return b
}

// Checker returns a function that holds a reply to what op declares. A 5xx always passes, so that
// its own error is the one in the log.
func (d *Document) Checker(op *Operation) func(status int, body []byte) error {
	compiled := map[int]*schema.Compiled{}
	for status, r := range op.replies {
		if r.schema != nil {
			compiled[status], _ = d.Schemas.Compile(r.schema) // Add reported the error
		}
	}
	return func(status int, body []byte) error {
		declared, ok := op.replies[status]
		switch {
		case status >= 499:
		case !ok:
			return fmt.Errorf("response validation: the status %d is not among the declared %v; add it with resource.Reply or resource.Problem",
				status, slices.Sorted(maps.Keys(op.replies)))
		case body != nil && declared.mediaTypes == nil:
			return fmt.Errorf("response validation: the %d has a body, but is declared without one", status)
		case body != nil && compiled[status] != nil:
			if err := schema.Check(compiled[status], body); err != nil {
				return fmt.Errorf("response validation: the body of the %d breaks its schema %w", status, err)
			}
		}
		return nil
	}
}
