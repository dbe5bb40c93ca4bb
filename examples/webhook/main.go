// Webhook takes signed events. The signature is checked after the body is read and before it is parsed,
// a stranger is rate limited before either, and a repeated delivery has its effect once.
package main

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"os"

	urfave "github.com/urfave/cli/v3"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/cli"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type event struct {
	Order  string `json:"order" jsonschema:"format=uuid"`
	Amount int    `json:"amount" jsonschema:"minimum=1"`
}

func receive(c *stage.Context, in *struct{ Payload event }) (struct{}, error) {
	c.Logger().Info("paid", "order", in.Payload.Order, "amount", in.Payload.Amount)
	return struct{}{}, nil
}

func newApp(config app.Config, secret string) *app.App {
	signature := stage.New("signature", func(c *stage.Context) *response.Response {
		if !auth.Equal(c.Request().Header.Get("X-Signature"), sign(secret, c.RawBody())) {
			return response.Problem(403, "the signature is wrong") // a shortcut to the response stage
		}
		return nil
	})
	hooks := resource.New("hooks", "/hooks", resource.POST("receive", "", receive)).
		Include(ratelimit.New(ratelimit.Config{}), idempotency.New(idempotency.Config{})).
		Edit(pipeline.InsertAfter(stage.LoadRequest, signature.Needs(stage.LoadRequest)))
	return app.New(config).Mount(hooks)
}

func sign(secret string, body []byte) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(body)
	return hex.EncodeToString(mac.Sum(nil))
}

var program = cli.Program{Name: "webhook", App: func(_ *urfave.Command, config app.Config) (*app.App, error) {
	secret := os.Getenv("WEBHOOK_SECRET")
	return newApp(config, secret).OnStart(func(context.Context) error {
		if secret == "" {
			return errors.New("set WEBHOOK_SECRET")
		}
		return nil
	}), nil
}}

func main() { program.Main() }
