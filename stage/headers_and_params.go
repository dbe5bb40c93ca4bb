package stage

import (
	"github.com/praxis-go/praxis/internal/web/bind"
	"github.com/praxis-go/praxis/response"
)

func headersAndParams(c *Context) *response.Response {
	s := c.state()
	e := s.Endpoint
	if s.ParamsBound {
		e.Input.ClearParams(s.Input())
	}
	holds, refusal := e.Input.BindParams(s.Request(), &s.Match, s.Input(), &e.Limits)
	findings := s.Findings()
	findings.Holds, s.ParamsBound = holds, true
	if e.Outlines != nil {
		findings.Selected, refusal = bind.Select(s.Request(), e.Outlines, refusal)
	}
	if s.SetFindings(findings); refusal != nil {
		return from(HeadersAndParams, refusal.Response(e.InvalidStatus))
	}
	return nil
}
