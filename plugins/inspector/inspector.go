// Package inspector serves a page, at /_praxis, that draws each action's stages and callbacks, and
// the latest requests as waterfalls.
//
// Of a request it keeps the method, the route, the API version, the status, the size of the reply, the
// request ID and the timing of each step. It keeps no path, query, header, body or error text.
//
// The page is served in front of the pipeline. The app's stages, callbacks, security requirements
// and access log do not apply to it, and [Config.Allow] alone decides who sees it.
package inspector

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net/http"
	"path"
	"strings"

	"github.com/praxis-go/praxis/app"
)

// Config configures the inspector. The zero value shows the last 200 requests to this machine.
type Config struct {
	// Path is where the page is. The default is /_praxis. The paths below it are the page's own.
	Path string
	// Requests is how many of the latest requests are kept. The default is 200.
	Requests int
	// Allow decides who may see the page and the Server-Timing header. The default admits a request
	// that comes from a loopback address, names a loopback Host and has no header of a proxy's.
	Allow func(*http.Request) bool
	// ServerTiming adds a Server-Timing header, with each stage's duration, to the replies to those
	// requests that Allow admits.
	ServerTiming bool
}

// New returns the plugin.
func New(config Config) app.Plugin { return plugin{config} }

type plugin struct{ Config }

func (p plugin) Install(a *app.App) error {
	p.Path = cmp.Or(p.Path, "/_praxis")
	if !path.IsAbs(p.Path) || path.Clean(p.Path) != p.Path || p.Path == "/" {
		return fmt.Errorf("the inspector's Path is %q, but has to be like %q", p.Path, "/_praxis")
	}
	if p.Requests < 0 {
		return fmt.Errorf("the inspector's Requests is %d; zero keeps the default", p.Requests)
	}
	s := newSite(a, p.Config, newRecorder(cmp.Or(p.Requests, 200)))
	a.Observe(s.recorder).Wrap(s.inFrontOf)
	a.OnInit(func(_ context.Context, config *app.Config) error {
		s.name = config.Name
		return nil
	}, app.Priority(math.MaxInt))
	a.OnStart(func(context.Context) error { return s.checkRoutes() }, app.Priority(math.MinInt))
	if p.ServerTiming {
		a.OnHeaderReply(s.addServerTiming)
	}
	return nil
}

// checkRoutes finds an action that the page would hide.
func (s *site) checkRoutes() error {
	routes, err := s.app.Routes()
	for _, r := range routes {
		if strings.HasPrefix(r.Path+"/", s.path+"/") {
			return fmt.Errorf("the inspector at %s hides %s %s; give it another Path", s.path, r.Method, r.Path)
		}
	}
	return err
}
