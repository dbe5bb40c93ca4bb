package main

import (
	"io"
	"log"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/bench/internal/praxisapi"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func briefSoak(t *testing.T, extend func(*app.App)) *result {
	t.Helper()
	log.SetOutput(io.Discard)
	defer log.SetOutput(os.Stderr)
	r, err := soak(300*time.Millisecond, extend)
	require.NoError(t, err)
	return r
}

func TestASoundServerGivesNoWrongReply(t *testing.T) {
	r := briefSoak(t, func(*app.App) {})

	assert.Empty(t, r.examples)
	assert.Zero(t, r.httpPanics)
	assert.GreaterOrEqual(t, r.requests(), clients*phases)
}

func TestAReplyWithAnotherRequestsDataIsFound(t *testing.T) {
	r := briefSoak(t, func(a *app.App) {
		a.Use(callbacks.BeforeAction(func(c *stage.Context) *response.Response {
			if in, ok := stage.Input[*praxisapi.ShowInput](c); ok {
				in.Tenant = "client0-0"
			}
			return nil
		}))
	})

	assert.Contains(t, r.misses(), "Wrong replies")
	assert.Equal(t, r.sent["valid get"], r.wrong)
}

func TestADownloadThatEndsCleanlyButEarlyIsFound(t *testing.T) {
	r := briefSoak(t, func(a *app.App) {
		a.Use(callbacks.BeforeAction(func(c *stage.Context) *response.Response {
			if in, ok := stage.Input[*upload](c); ok && in.First == 0 {
				in.Payload = io.LimitReader(in.Payload, 1)
			}
			return nil
		}))
	})

	require.NotEmpty(t, r.examples)
	assert.ErrorContains(t, r.examples[0], "got 1 bytes")
	assert.Equal(t, r.sent["download of its own payload"], r.wrong)
}

func TestLeaksAreFound(t *testing.T) {
	var kept sync.Map
	release := make(chan struct{})
	defer close(release)
	r := briefSoak(t, func(a *app.App) {
		a.Use(callbacks.Finally(stage.Request, func(c *stage.Context) {
			kept.Store(c, make([]byte, 8<<10))
			go func() { <-release }()
		}))
	})

	assert.Subset(t, r.misses(), []string{"Growth of the heap, in bytes", "Growth of the goroutines"})
	assert.Empty(t, r.examples)
}
