package health_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/plugins/health"
)

func TestACheckHas800MillisecondsByDefault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, _ := checked(health.Config{Ready: health.Checks{"slow": func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }}})
		began := time.Now()
		assert.Equal(t, 503, apptest.New(t, a).Get("/readyz").Status)
		assert.Equal(t, 800*time.Millisecond, time.Since(began))
	})
}
