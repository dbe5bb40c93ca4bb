// Package compress sends text-like replies with gzip to the clients that accept it.
//
// It leaves alone small bodies, ranges, statuses without a body, server-sent events, upgraded
// connections, and replies that already have an encoding. Flushes are passed on. See docs/files.md.
package compress

import (
	"cmp"
	"fmt"
	"net/http"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/stage"
)

// Config says what is compressed. The zero value is ready to use. Name its fields when you write
// one, since later versions add more.
type Config struct {
	// Threshold is the size in bytes that a body has to exceed. The default is 1,400, which is
	// about what one packet holds. A stream that flushes before it has that many is compressed,
	// since its size is not known yet.
	Threshold int
}

const defaultThreshold = 1400

// New returns the plugin. It wraps the whole app, inside the middleware that was added before it.
// A mistake in config is an error from its Install, which Build reports.
func New(config Config) app.Plugin { return plugin{config} }

type plugin struct{ Config }

func (p plugin) Install(a *app.App) error {
	if p.Threshold < 0 {
		return fmt.Errorf("the Config.Threshold is %d; it cannot be negative, and zero keeps the default", p.Threshold)
	}
	a.Wrap(func(next http.Handler) http.Handler {
		m := &middleware{next: next, threshold: int64(cmp.Or(p.Threshold, defaultThreshold))}
		m.zippers.New = func() any { return gzip.NewWriter(nil) }
		return m
	})
	return nil
}

// skipMarker is a header name without a value, which net/http never sends.
const skipMarker = "Praxis-Skip-Compression"

// Skip has the reply to this request sent as it is. Call it from an action, a stage or a callback,
// before the status is written. It is harmless without the plugin.
//
// Skip a body that holds both a secret and text that the request chose: its compressed size gives
// the secret away.
func Skip(c *stage.Context) { c.Header()[skipMarker] = nil }

type middleware struct {
	next      http.Handler
	threshold int64
	zippers   sync.Pool // of *gzip.Writer
}

func (m *middleware) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	accepted := prefersGzip(r.Header["Accept-Encoding"])
	out := &writer{
		ResponseWriter: w, middleware: m, cached: r.Header["If-None-Match"],
		acceptsGzip: accepted, isHead: r.Method == http.MethodHead,
	}
	m.next.ServeHTTP(out, withPlainTags(r, accepted))
	out.finish() // not deferred: after a panic the body has to stay incomplete
}
