package overload

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type deadline struct {
	timeout time.Duration
	late    *response.Response
}

var cancelKey = stage.NewKey[context.CancelFunc](Deadline)

func (d deadline) impose(c *stage.Context, next stage.Func) *response.Response {
	release(c) // of an earlier run
	outer, end := c.Context(), time.Now().Add(d.timeout)
	ctx, cancel := context.WithDeadline(outer, end)
	cancelKey.Set(c, cancel)
	c.SetContext(ctx)
	shortcut := next(c)
	c.SetContext(outer)
	// The clock decides, since a socket with the same deadline can fail before ctx has ended.
	if shortcut == nil || time.Now().Before(end) {
		return nil
	}
	// Not every driver wraps the context's error, so any failure of the server's counts.
	if err := shortcut.Err(); shortcut.Status == http.StatusInternalServerError || errors.Is(err, context.DeadlineExceeded) {
		return d.late.WithErr(err)
	}
	return nil
}

// release ends the action's context only once the reply is sent, which may still read from something
// that the action opened.
func release(c *stage.Context) {
	if cancel, ok := cancelKey.Get(c); ok {
		cancel()
	}
}
