package apptest_test

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/response"
)

func TestTheAppStopsWhenTheTestEnds(t *testing.T) {
	stopped := false
	t.Run("a test", func(t *testing.T) {
		apptest.New(t, newApp().OnPostShutdown(func(context.Context) error { stopped = true; return nil }))
		assert.False(t, stopped)
	})
	assert.True(t, stopped)
}

func TestDecodeFailsForAStatusThatTheTypeHasNoFieldFor(t *testing.T) {
	type queued struct {
		response.Parts
		Later *Greeting `status:"202"`
	}
	s := &spy{TB: t}
	var using sync.WaitGroup
	using.Go(func() { apptest.Decode[queued](apptest.New(s, newApp()).Send("POST", "/greetings", Greeting{"a"})) })
	using.Wait()
	assert.Contains(t, s.failure, "has no field for the status 200")
}
