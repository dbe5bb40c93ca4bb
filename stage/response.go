package stage

import (
	"github.com/praxis-go/praxis/internal/web/exchange"
	"github.com/praxis-go/praxis/response"
)

// respond encodes the reply and then writes it. If it returns a Response, nothing was written, and
// the pipeline has it send that one instead.
func respond(c *Context) *response.Response {
	return exchange.Send((*exchange.Context)(c))
}
