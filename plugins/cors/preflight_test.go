package cors_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/cors"
	"github.com/praxis-go/praxis/resource"
)

func TestABrowserRemembersAPreflightForTenMinutes(t *testing.T) {
	assert.Equal(t, "600", preflight(apptest.New(t, shared(onlyShop)), shop, "GET", "/ok", "").Header.Get("Access-Control-Max-Age"))
}

func TestAnOptionsActionAnswersItsPathsPreflights(t *testing.T) {
	client := apptest.New(t, shared(onlyShop, resource.OPTIONS("own", "/ok", testkit.OK)))
	assert.Equal(t, "ok", apptest.Decode[string](preflight(client, shop, "GET", "/ok", "")))
}

func TestSkippingTheCallbackLeavesPreflightsAllowed(t *testing.T) {
	client := apptest.New(t, shared(onlyShop, resource.PUT("skip", "/skip", testkit.OK).Use(callbacks.Skip(cors.Callback))))
	assert.Equal(t, shop, preflight(client, shop, "PUT", "/skip", "").Header.Get(allowOrigin))
	assert.Empty(t, send(client, shop, "PUT", "/skip").Header.Get(allowOrigin))
}
