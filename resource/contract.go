package resource

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/response"
)

// Summary says in a line what an action does.
func Summary(text string) Setting {
	return setting(diag.Caller(), func(s *decl.Settings) { s.Summary = text })
}

// Description explains an action, in CommonMark.
func Description(text string) Setting {
	return setting(diag.Caller(), func(s *decl.Settings) { s.Description = text })
}

// Tags adds to the tags that group actions in the contract. Without any, the tag is the resource's
// name.
func Tags(tags ...string) Setting {
	return setting(diag.Caller(), func(s *decl.Settings) { s.Tags = append(s.Tags, tags...) })
}

// Deprecated marks actions as deprecated in the contract.
func Deprecated() Setting {
	return setting(diag.Caller(), func(s *decl.Settings) { s.Deprecated = true })
}

// Hidden leaves actions out of the contract, and so out of response validation.
func Hidden() Setting {
	return setting(diag.Caller(), func(s *decl.Settings) { s.Hidden = true })
}

// PayloadExample shows a whole payload in the contract. Build holds its JSON to the payload's rules.
func PayloadExample(value any) Setting {
	return setting(diag.Caller(), func(s *decl.Settings) { s.Example = value })
}

// Reply adds a reply whose body is a T to the contract, or describes the action's own result. T is
// struct{} for no body, and *response.Response for one in the media types of [Produces].
//
// For an action that returns a *response.Response, a 2xx or 3xx Reply takes the place of the
// default 200.
func Reply[T any](status int, description string) Setting {
	return reply(diag.Caller(), decl.Reply{Status: status, Description: description, Body: reflect.TypeFor[T]()})
}

// Problem adds a problem reply to the contract. Those of the built-in stages are there already.
func Problem(status int, description string) Setting {
	return reply(diag.Caller(), decl.Reply{Status: status, Description: description, Body: reflect.TypeFor[response.ProblemDetails]()})
}

func reply(site diag.Site, r decl.Reply) Setting {
	return setting(site, func(s *decl.Settings) {
		s.Replies = append(s.Replies, r)
		s.Check(r.Status >= 100 && r.Status <= 599, fmt.Errorf("%d is no HTTP status", r.Status))
	})
}

// Header describes a header in the contract.
type Header struct {
	Name        string
	Description string
	Required    bool
}

// RequestHeader adds to the contract a header that a stage or a callback reads. Nothing checks it;
// a field tagged header is both checked and documented.
func RequestHeader(h Header) Setting {
	return setting(diag.Caller(), func(s *decl.Settings) {
		s.RequestHeaders = append(s.RequestHeaders, decl.Header(h))
		s.Check(h.Name != "", errors.New("the header has no name"))
	})
}

// ReplyHeader adds a header to the contract of the reply with the given status, on those actions
// that have such a reply. The status 0 stands for every reply.
func ReplyHeader(status int, h Header) Setting {
	return setting(diag.Caller(), func(s *decl.Settings) {
		s.ReplyHeaders[status] = append(s.ReplyHeaders[status], decl.Header(h))
		s.Check(h.Name != "", errors.New("the header has no name"))
	})
}
