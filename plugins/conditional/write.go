package conditional

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// compare holds a write to its conditions.
func (g *guard) compare(c *stage.Context, next stage.Func) *response.Response {
	r := c.Request()
	isConditional := r.Header["If-Match"] != nil || r.Header["If-None-Match"] != nil || r.Header["If-Unmodified-Since"] != nil
	if !isConditional && !g.Required {
		return next(c)
	}
	s, refusal := g.current(c)
	if refusal != nil {
		return refusal
	}
	_, dated := s.date(r, "If-Unmodified-Since")
	unguarded := g.Required && !dated && r.Header["If-Match"] == nil && r.Header.Get("If-None-Match") != "*"
	switch failed := s.failedCondition(r); {
	case failed == "" && !unguarded:
		return next(c)
	case !s.exists && r.Method != http.MethodPut:
		return response.Problem(http.StatusNotFound, "the target does not exist")
	case failed != "":
		return preconditionFailed(r, failed)
	}
	return response.Problem(http.StatusPreconditionRequired, "send If-Match with the ETag of what you change, or If-None-Match: * to create it")
}

func (g *guard) current(c *stage.Context) (state, *response.Response) {
	reply, err := g.Current(c)
	switch {
	case err != nil || reply == nil:
		return state{}, response.Error(err)
	case reply.Status >= 300:
		return state{}, reply
	}
	header := canonical(reply.Header)
	s := state{exists: true, tag: ownTag(header), modified: dateIn(header, "Last-Modified")}
	if s.tag.quoted == "" && reply.Body != nil {
		encoded, err := c.Encode(reply)
		if err == nil {
			s.tag = tagOfBytes(encoded)
		} else if !errors.Is(err, response.ErrStreamed) {
			return s, response.Error(fmt.Errorf("conditional: the reply of Config.Current: %w", err))
		}
	}
	return s, nil
}

// refuseConditions keeps a write from going ahead as if its condition held. An action that declares
// the header compares it itself.
func (g *guard) refuseConditions(c *stage.Context) *response.Response {
	for _, name := range [...]string{"If-Match", "If-None-Match"} {
		if c.Request().Header[name] == nil {
			continue
		}
		if declared, _ := g.target.Headers(); !slices.Contains(declared, name) {
			return response.Problem(http.StatusPreconditionFailed, "this action cannot check "+name)
		}
	}
	return nil
}
