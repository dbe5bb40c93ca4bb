package overload

import (
	"cmp"
	"time"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// gate is the cap. Its channels hold a value for each request, and serve those that wait in turn.
type gate struct {
	running, waiting chan struct{}
	patience         time.Duration
	inside           stage.Key[bool]
	busy             *response.Response
}

func newGate(c Config) *gate {
	return &gate{
		running:  make(chan struct{}, c.MaxConcurrent),
		waiting:  make(chan struct{}, max(cmp.Or(c.Queue, (c.MaxConcurrent-1)/4+1), 0)),
		patience: cmp.Or(c.QueueTimeout, time.Second),
		inside:   stage.NewKey[bool](string(c.Name)),
		busy:     c.unavailable("the server is too busy"),
	}
}

func (g *gate) enter(c *stage.Context) *response.Response {
	if inside, _ := g.inside.Get(c); inside { // an around callback runs the request again
		return nil
	}
	select {
	case g.running <- struct{}{}:
	default:
		if refusal := g.wait(c); refusal != nil {
			return refusal
		}
	}
	g.inside.Set(c, true)
	return nil
}

func (g *gate) wait(c *stage.Context) *response.Response {
	select {
	case g.waiting <- struct{}{}:
		defer func() { <-g.waiting }()
	default:
		return g.busy
	}
	select {
	case g.running <- struct{}{}:
		return nil
	case <-time.After(g.patience):
		return g.busy
	case <-c.Context().Done():
		return response.Error(c.Context().Err())
	}
}

func (g *gate) leave(c *stage.Context) {
	if inside, _ := g.inside.Get(c); inside {
		<-g.running
	}
}
