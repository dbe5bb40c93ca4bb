package main

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/plugins/ratelimit"
)

const secret = "s3cret"

func start(t *testing.T, burst int) *apptest.Client {
	config := app.Config{Logger: slog.New(slog.DiscardHandler), ValidateResponses: true}
	return apptest.New(t, newApp(config, secret, ratelimit.Policy{Limit: burst, Period: time.Duration(burst) * 10 * time.Second}))
}

func sign(key, body string) string {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(body))
	return fmt.Sprintf("sha256=%x", mac.Sum(nil))
}

func deliver(client *apptest.Client, body, signature string) *apptest.Reply {
	client.Header = http.Header{signatureHeader: {signature}}
	return client.Send(http.MethodPost, "/webhooks", body)
}

func TestAClientThatWaitsForRetryAfterGetsIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client := start(t, 1)
		assert.Equal(t, http.StatusOK, client.Get("/ping").Status)
		time.Sleep(2500 * time.Millisecond)
		for range 3 {
			refused := client.Get("/ping")
			assert.Equal(t, http.StatusTooManyRequests, refused.Status)
			assert.Equal(t, "8", refused.Header.Get("Retry-After"))
			refused.AssertSkipped("load_request", "action")
		}
		time.Sleep(8 * time.Second)
		assert.Equal(t, http.StatusOK, client.Get("/ping").Status)
	})
}

func TestTheSignatureCoversTheExactBytes(t *testing.T) {
	client, body := start(t, 5), `{ "event": "paid", "amount": 1.0 }`
	assert.Equal(t, http.StatusNoContent, deliver(client, body, sign(secret, body)).Status)
	assert.Equal(t, http.StatusBadRequest, deliver(client, "{", sign(secret, "{")).Status)
	for _, wrong := range []string{"", "sha256=", "sha256=zz", sign("other", body), sign(secret, body+" "), sign(secret, body)[:21]} {
		refused := deliver(client, body, wrong)
		assert.Equal(t, http.StatusForbidden, refused.Status, wrong)
		refused.AssertSkipped("validate.payload", "action")
	}
}

func TestForgeriesDoNotUseUpTheSendersAllowance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, body := start(t, 1), `{"event":"paid"}`
		deliver(client, body, sign("other", body)).AssertSkipped("rate_limit")
		deliver(client, body, sign(secret, body)).AssertRan("load_request", "signature", "rate_limit", "action")
		assert.Equal(t, http.StatusTooManyRequests, deliver(client, body, sign(secret, body)).Status)
	})
}
