// Command stages reshapes the pipeline: a rate limit for the whole app, a signature check for one
// resource, and an order of that resource's own.
//
//	go run ./examples/stages --secret s3cret explain webhooks.receive
//	go run ./examples/stages --secret s3cret
//
//	body='{"event":"paid"}'
//	sum=$(printf %s "$body" | openssl dgst -sha256 -hmac s3cret -r | cut -d' ' -f1)
//	curl -i localhost:8080/webhooks --json "$body" -H "X-Signature: sha256=$sum"
//	curl -i 'localhost:8080/ping?[1-6]'
package main

import (
	"errors"
	"net/http"
	"time"

	urfave "github.com/urfave/cli/v3"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/cli"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func main() {
	cli.Program{
		Name:  "stages",
		Usage: "A rate limit, a webhook signature and a reorder",
		Flags: []urfave.Flag{&urfave.StringFlag{Name: "secret", Usage: "the `KEY` that webhooks are signed with"}},
		App: func(cmd *urfave.Command, config app.Config) (*app.App, error) {
			if cmd.String("secret") == "" {
				return nil, errors.New("set --secret or PRAXIS_SECRET; anyone can sign with an empty key")
			}
			return newApp(config, cmd.String("secret"), ratelimit.Policy{Limit: 5, Period: 5 * time.Second}), nil
		},
	}.Main()
}

func newApp(config app.Config, secret string, limit ratelimit.Policy) *app.App {
	webhooks := resource.New("webhooks", "/webhooks", resource.POST("receive", "", receive)).Edit(
		pipeline.InsertAfter(stage.LoadRequest, signature(secret)),
		// A sender shares its addresses with strangers, whose forgeries must not use up its allowance.
		pipeline.MoveAfter(ratelimit.Stage, "signature"),
	).With(
		resource.Limit(resource.Limits{Body: 64 << 10}), // it is read before the rate limit
		resource.AllowUnknown(),
		resource.RequestHeader(resource.Header{Name: signatureHeader, Description: "sha256= and the body's HMAC in hex.", Required: true}),
		resource.Problem(http.StatusForbidden, "The signature is missing or wrong."),
	)
	return app.New(config).
		Include(ratelimit.New(ratelimit.Config{Policies: []ratelimit.Policy{limit}})).
		Mount(webhooks, resource.New("ping", "/ping", resource.GET("show", "", ping)))
}

// Delivery is the part of a webhook that this service reads.
type Delivery struct {
	Event string `json:"event" jsonschema:"minLength=1,maxLength=64"`
}

func receive(c *stage.Context, in *struct{ Payload Delivery }) (struct{}, error) {
	c.Logger().InfoContext(c.Context(), "webhook received", "event", in.Payload.Event)
	return struct{}{}, nil
}

func ping(*stage.Context, *struct{}) (string, error) { return "pong", nil }
