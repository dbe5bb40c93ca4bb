package body

import (
	"net/http"
	"sync"
	"time"
)

type deadliner interface{ SetReadDeadline(time.Time) error }

// findDeadliner is http.ResponseController without the error that it allocates for a miss.
func findDeadliner(w http.ResponseWriter) deadliner {
	for {
		switch t := w.(type) {
		case deadliner:
			return t
		case interface{ Unwrap() http.ResponseWriter }:
			w = t.Unwrap()
		default:
			return nil
		}
	}
}

// Abandon bounds the time that net/http spends on discarding a body which nobody read.
func Abandon(w http.ResponseWriter, stall time.Duration) {
	if conn := findDeadliner(w); conn != nil {
		_ = conn.SetReadDeadline(time.Now().Add(stall)) // without it the server's own timeouts apply
	}
}

// lentConn is the connection of a body that user code reads. A goroutine, such as an HTTP client's,
// may still be in a Read when the request ends, and must then leave the connection alone.
type lentConn struct {
	mu   sync.Mutex
	conn deadliner
}

func (c *lentConn) SetReadDeadline(deadline time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conn == nil {
		return nil
	}
	return c.conn.SetReadDeadline(deadline)
}

func (c *lentConn) takeBack() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.conn = nil
}
