package cli_test

import (
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestTheDefaultsAreThirtySecondsAndATextLog(t *testing.T) {
	config := execute(t, "").config
	assert.Equal(t, 30*time.Second, config.GracePeriod)
	assert.IsType(t, new(slog.TextHandler), config.Logger.Handler())
	assert.IsType(t, new(slog.JSONHandler), execute(t, "--log-format json").config.Logger.Handler())
}
