package stage

import "github.com/praxis-go/praxis/response"

func payload(c *Context) *response.Response {
	s := c.state()
	e := s.Endpoint
	if e.Input.Payload == nil {
		return nil
	}
	if refusal := e.Input.BindPayload(s.Request(), s.Body, s.Input(), s.Findings().Holds, &e.Limits); refusal != nil {
		return from(Payload, refusal.Response(e.InvalidStatus))
	}
	return nil
}
