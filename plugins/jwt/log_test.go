package jwt_test

import (
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/jwt"
	"github.com/praxis-go/praxis/resource"
)

func TestTheReasonForARefusalIsOnlyInTheDebugLog(t *testing.T) {
	i, log := onLoopback(t), new(testkit.Log)
	a := app.New(app.Config{Logger: slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug}))}).
		Install(jwt.New(jwt.Config{Issuer: i.url, Audience: "orders"})).
		Mount(resource.New("r", "", testkit.Secured("who", auth.Require(jwt.Scheme))))
	reply := apptest.New(t, a).Do(testkit.Credentials("/who", i.token("first", object{"exp": 1}), "", ""))
	assert.Equal(t, 401, reply.Status)
	assert.NotContains(t, string(reply.Body), "expired")
	assert.Regexp(t, `level=DEBUG .*expired`, log.String())
}
