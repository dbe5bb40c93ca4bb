package openapi

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/web/bind"
	"github.com/praxis-go/praxis/internal/web/media"
	"github.com/praxis-go/praxis/internal/web/route"
)

// Operation is one action.
type Operation struct {
	Resource, Action, Method string
	Pattern                  route.Pattern
	Input                    *bind.Input
	Out                      reflect.Type
	Status                   int
	Settings                 *decl.Settings

	replies map[int]reply
	example json.RawMessage
}

func (op *Operation) encodeExample() []error {
	if op.Settings.Example == nil {
		return nil
	}
	if op.Input.Payload == nil {
		return []error{errors.New("there is a payload example, but no Payload field")}
	}
	var err error
	if op.example, err = json.Marshal(op.Settings.Example); err == nil {
		err = op.Input.Payload.CheckExample(op.example)
	}
	if err != nil {
		return []error{fmt.Errorf("the payload example is not valid: %w", err)}
	}
	return nil
}

func (d *Document) operation(op *Operation, captures []string) object {
	s := op.Settings
	o := object{"operationId": op.Resource + "." + op.Action, "tags": []string{op.Resource}, "responses": d.responses(op)}
	if s.Tags != nil {
		o["tags"] = slices.Compact(slices.Sorted(slices.Values(s.Tags)))
	}
	set(o, "summary", s.Summary)
	set(o, "description", s.Description)
	set(o, "deprecated", s.Deprecated)
	if parameters := d.parameters(op, captures); parameters != nil {
		o["parameters"] = parameters
	}
	if op.Input.Payload != nil {
		o["requestBody"] = d.requestBody(op)
	}
	if len(d.Schemes) > 0 {
		o["security"] = security(s)
	}
	return o
}

func (d *Document) parameters(op *Operation, captures []string) (all []object) {
	var headers []string
	for _, p := range op.Input.Params {
		o := object{"name": p.Name, "in": p.In, "schema": d.schema(p.Schema)}
		set(o, "required", p.Required)
		set(o, "description", p.Schema.Description)
		set(o, "deprecated", p.Schema.Deprecated)
		switch {
		case p.In == gotype.InPath:
			o["name"] = captures[slices.Index(op.Pattern.Captures, p.Name)]
		case p.In == gotype.InHeader:
			headers = append(headers, http.CanonicalHeaderKey(p.Name))
		case p.Object:
			o["style"], o["explode"] = "deepObject", true
		case p.List && p.Comma:
			o["explode"] = false
		}
		all = append(all, o)
	}
	for _, h := range op.Settings.RequestHeaders {
		if key := http.CanonicalHeaderKey(h.Name); !slices.Contains(headers, key) {
			o := header(h)
			o["name"], o["in"] = h.Name, gotype.InHeader
			all, headers = append(all, o), append(headers, key)
		}
	}
	return all
}

// Headers lists the headers that op reads and sends, by its types and its settings.
func (op *Operation) Headers() (request, reply []string) {
	for _, p := range op.Input.Params {
		if p.In == gotype.InHeader {
			request = append(request, p.Name)
		}
	}
	for _, h := range op.Settings.RequestHeaders {
		request = append(request, h.Name)
	}
	if op.Input.Payload != nil {
		request = append(request, "Content-Type", "Content-Encoding")
	}
	for status := range op.replies {
		for _, h := range op.replyHeaders(status) {
			reply = append(reply, h.Name)
		}
	}
	return request, reply
}

func (op *Operation) replyHeaders(status int) []decl.Header {
	declared := op.Settings.ReplyHeaders[status]
	if status == http.StatusUnauthorized && op.Settings.Security != nil {
		declared = append([]decl.Header{{Name: "WWW-Authenticate", Description: "The schemes that are accepted."}}, declared...)
	}
	return slices.Concat(declared, op.Settings.ReplyHeaders[0])
}

func header(h decl.Header) object {
	o := object{"schema": object{"type": "string"}}
	set(o, "description", h.Description)
	set(o, "required", h.Required)
	return o
}

func (d *Document) requestBody(op *Operation) object {
	p, content := op.Input.Payload, object{}
	for _, mediaType := range p.MediaTypes {
		o := object{}
		switch {
		case p.Schema == nil:
		case op.example == nil:
			o["schema"] = d.schema(p.Schema)
		case media.IsJSON(mediaType):
			o["schema"], o["example"] = d.schema(p.Schema), op.example
		default: // a media type's own example would have to be in its format
			shown := *p.Schema
			shown.Examples = []any{op.example}
			o["schema"] = d.schema(&shown)
		}
		if encoding := bracketed(p.Type); mediaType == media.Form && len(encoding) > 0 {
			o["encoding"] = encoding
		}
		content[mediaType] = o
	}
	return object{"required": p.Required, "content": content}
}

// bracketed says which properties of a form are spelt like address[city].
func bracketed(payload reflect.Type) object {
	encoding := object{}
	if t := gotype.Unwrap(payload); gotype.Decoding(t) == gotype.Struct {
		for _, f := range gotype.Fields(t) {
			if gotype.Contains(f.Type, func(t reflect.Type) bool { return gotype.Decoding(t).IsObject() }) {
				encoding[f.Name] = object{"style": "deepObject", "explode": true}
			}
		}
	}
	return encoding
}

func (d *Document) responses(op *Operation) object {
	all := object{}
	for status, r := range op.replies {
		o, content, headers := object{"description": r.description}, object{}, object{}
		for _, mediaType := range r.mediaTypes {
			if content[mediaType] = (object{}); r.schema != nil {
				content[mediaType] = object{"schema": d.schema(r.schema)}
			}
			o["content"] = content
		}
		for _, h := range op.replyHeaders(status) {
			if !strings.EqualFold(h.Name, "Content-Type") {
				headers[h.Name], o["headers"] = header(h), headers
			}
		}
		all[strconv.Itoa(status)] = o
	}
	return all
}

// security lists what a requirement asks for under its first scheme.
func security(s *decl.Settings) []map[string][]string {
	all := []map[string][]string{}
	for _, r := range s.Security {
		entry := map[string][]string{}
		for i, scheme := range r.Schemes {
			if entry[scheme] = []string{}; i == 0 {
				entry[scheme] = append(entry[scheme], slices.Concat(r.Roles, r.Permissions, r.Scopes)...)
			}
		}
		all = append(all, entry)
	}
	if len(all) == 1 && len(all[0]) == 0 {
		return all[:0]
	}
	return all
}
