package stage

import (
	"github.com/praxis-go/praxis/internal/web/exchange"
	"github.com/praxis-go/praxis/response"
)

func authenticate(c *Context) *response.Response {
	if guard := c.state().Endpoint.Guard; guard != nil {
		return from(Authenticate, guard.Authenticate((*exchange.Context)(c)))
	}
	return nil
}

func authorize(c *Context) *response.Response {
	if guard := c.state().Endpoint.Guard; guard != nil {
		return from(Authorize, guard.Authorize((*exchange.Context)(c)))
	}
	return nil
}

// from names the stage in a problem that it has just made.
func from(at Path, refusal *response.Response) *response.Response {
	if refusal != nil {
		refusal.Body.(*response.ProblemDetails).Stage = string(at)
	}
	return refusal
}
