// Command events is a message board on server-sent events, which a page of another origin may use.
// A client that reconnects gets what it missed, and a shutdown ends each stream cleanly.
//
//	go run ./examples/events --origin http://localhost:3000
//
//	curl -N localhost:8080/messages
//	curl -N localhost:8080/messages/latest
//	curl localhost:8080/messages --json '{"text": "hello"}'
package main

import (
	"context"
	"net/http"
	"strconv"
	"time"

	urfave "github.com/urfave/cli/v3"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/cli"
	"github.com/praxis-go/praxis/plugins/cors"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func main() {
	cli.Program{
		Name:  "events",
		Usage: "Server-sent events, with CORS",
		Flags: []urfave.Flag{&urfave.StringFlag{Name: "origin", Value: "http://localhost:3000", Usage: "let pages from `ORIGIN` call the API"}},
		App: func(cmd *urfave.Command, config app.Config) (*app.App, error) {
			// IDs go on from the clock, so one from before a restart is not taken for a new one.
			return newApp(config, cmd.String("origin"), newBoard(time.Now().UnixMicro(), 100)), nil
		},
	}.Main()
}

func newApp(config app.Config, origin string, b *board) *app.App {
	policy := cors.New(cors.Config{Origins: []string{origin}})
	return app.New(config).Include(policy).Mount(resource.New("messages", "/messages",
		resource.POST("create", "", b.create).Status(http.StatusCreated),
		resource.GET("follow", "", b.follow).With(resource.Produces("text/event-stream")),
		resource.GET("latest", "/latest", b.latest),
	))
}

// Post is a new message.
type Post struct {
	Text string `json:"text" jsonschema:"minLength=1,maxLength=1000"`
}

func (b *board) create(_ *stage.Context, in *struct{ Payload Post }) (Message, error) {
	return b.add(in.Payload.Text), nil
}

// Follow has the header that a browser sends by itself when it reconnects.
type Follow struct {
	LastID int64 `header:"Last-Event-ID" jsonschema:"minimum=1"`
}

func (b *board) follow(_ *stage.Context, in *Follow) (*response.Response, error) {
	return response.Events(func(ctx context.Context, stream *response.EventStream) error {
		for last := in.LastID; ; {
			news := b.since(last)
			if err := send(stream, news); err != nil {
				return err
			}
			last = news.last
			select {
			case <-news.more:
			case <-ctx.Done(): // the client hung up, or the app is shutting down
				return ctx.Err()
			}
		}
	}), nil
}

func send(stream *response.EventStream, news news) error {
	if news.gap {
		if err := stream.Send(response.Event{Name: "gap", Data: "some messages are no longer kept"}); err != nil {
			return err
		}
	}
	for _, m := range news.messages {
		if err := stream.Send(response.Event{ID: strconv.FormatInt(m.ID, 10), Data: m.Text}); err != nil {
			return err
		}
	}
	return nil
}

// latest sends the newest message as JSON, and again whenever there is a newer one. Its events are typed,
// so the contract has their schema.
func (b *board) latest(*stage.Context, *struct{}) (response.Feed[Message], error) {
	return response.EventsOf(func(ctx context.Context, s *response.Sender[Message]) error {
		for {
			news := b.since(0)
			if n := len(news.messages); n > 0 {
				if err := s.Send(news.messages[n-1]); err != nil {
					return err
				}
			}
			select {
			case <-news.more:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}), nil
}
