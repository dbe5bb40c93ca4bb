package openapi_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestResponseValidationLetsAny5xxPassButNoBadEvent(t *testing.T) {
	type ruled struct {
		N int `json:"n" jsonschema:"minimum=1"`
	}
	feed := response.EventsOf(func(_ context.Context, s *response.Sender[ruled]) error { return s.Send(ruled{}) })
	a, log := testkit.App(checking, testkit.Returning("feed", feed),
		resource.GET("down", "/down", func(*stage.Context, *struct{}) (ruled, error) { return ruled{}, response.Errorf(502, "down") }))
	client := apptest.New(t, a)
	assert.Equal(t, 502, client.Get("/down").Status)
	assert.Empty(t, client.Get("/feed").Body)
	assert.Contains(t, log.String(), "must be >= 1 but found 0")
}
