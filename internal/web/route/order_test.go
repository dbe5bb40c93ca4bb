package route_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestTheOrderOfDeclarationPlaysNoPart(t *testing.T) {
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		all := []*resource.Action{
			resource.GET("literal", "/u/me", testkit.Echo[struct{}]),
			resource.GET("one", "/u/{id}", testkit.Echo[testkit.WithID]),
			resource.GET("rest", "/u/{name...}", testkit.Echo[testkit.WithName]),
		}
		a, _ := testkit.App(app.Config{}, all[order[0]], all[order[1]], all[order[2]])
		client := apptest.New(t, a)
		for target, want := range map[string]string{"/u/me": "literal{}", "/u/7": "one{7}", "/u/me/7": "rest{me/7}"} {
			assert.Equal(t, want, apptest.Decode[string](client.Get(target)), order)
		}
	}
}

func TestAMethodThatHTTPDoesNotKnowIsA405(t *testing.T) {
	reply := testkit.Routed(t, app.Config{}).Send("BREW", "/both", nil)
	assert.Equal(t, []any{405, "GET, HEAD, OPTIONS"}, []any{reply.Status, reply.Header.Get("Allow")})
}
