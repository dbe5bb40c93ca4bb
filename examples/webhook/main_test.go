package main

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
)

func TestASignedEventHasItsEffectOnce(t *testing.T) {
	client := apptest.New(t, newApp(app.Config{}, "secret"))
	const body = `{"order":"7c9e6679-7425-40de-944b-e07fc1f90ae7","amount":5}`
	deliver := func(body, secret string) *apptest.Reply {
		return client.Do(testkit.Post("/hooks", body, "Idempotency-Key: 1", "X-Signature: "+sign(secret, []byte(body))))
	}
	stranger := deliver("not even JSON", "guess")
	assert.Equal(t, 403, stranger.Status)
	stranger.AssertSkipped("validate")
	assert.Equal(t, 204, deliver(body, "secret").Status)
	assert.Equal(t, "true", deliver(body, "secret").Header.Get("Idempotent-Replayed"))
}

func TestTheREADMEShowsWhatExplainPrints(t *testing.T) {
	var plan strings.Builder
	require.NoError(t, program.Run(t.Context(), []string{"webhook", "explain", "hooks.receive"}, &plan, io.Discard))
	readme, err := os.ReadFile("../../README.md")
	require.NoError(t, err)
	assert.Contains(t, strings.ReplaceAll(string(readme), "\r", ""), regexp.MustCompile(`  \(.*\)`).ReplaceAllString(plan.String(), ""))
}
