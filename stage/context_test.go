package stage_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestAGuardFindsTheInputWithoutTheStarToo(t *testing.T) {
	type page struct {
		N int `query:"n"`
	}
	a, _ := testkit.App(app.Config{}, testkit.Typed[page, int]("a").Use(callbacks.BeforeAction(func(c *stage.Context) *response.Response {
		if in, ok := stage.Input[page](c); ok && in.N > 9 {
			return response.Problem(404, "")
		}
		return nil
	})))
	assert.Equal(t, 404, apptest.New(t, a).Send("POST", "/a?n=10", nil).Status)
}
