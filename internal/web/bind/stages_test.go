package bind_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestThePayloadIsNotLookedAtIfTheParametersFail(t *testing.T) {
	e := testkit.Serve[struct {
		N       int `query:"n"`
		Payload int
	}](t)
	assert.Equal(t, []string{`query n type: must be an integer, not the string "x"`}, e.Faults("/?n=x", "{"))
}

func TestTooMuchWorkStaysA400UnderInvalidStatus(t *testing.T) {
	alternatives := make([]string, 1000)
	for i := range alternatives {
		alternatives[i] = fmt.Sprintf(`{"minimum":%d},`, i+1)
	}
	e := testkit.Serve[testkit.Body[[]int]](t, resource.InvalidStatus(422),
		resource.PayloadSchema(`{"items":{"anyOf":[`+strings.Join(alternatives, "")+`{"const":0}]}}`))
	assert.Equal(t, 422, e.Do(testkit.Post("/", "[-1]")).Status)
	e.Refuses(map[string]string{"[" + strings.Repeat("0,", 1000) + "0]": " work: takes more work to check than its size allows"})
}

func TestAnEscapedCommaDividesItemsAndOneInATagDoesNot(t *testing.T) {
	in := testkit.Serve[struct {
		Tags []string `query:"tag,comma"`
		Pair string   `query:"pair" jsonschema:"default=a\\,b"`
	}](t).Bound("/?tag=a%2Cb,c", "")
	assert.Equal(t, []any{[]string{"a", "b", "c"}, "a,b"}, []any{in.Tags, in.Pair})
}

func TestRequiredIfFollowsThePathAndCookies(t *testing.T) {
	type input struct {
		testkit.WithID
		Plan   string `cookie:"plan"`
		Reason string `query:"reason" required_if:"path.id=all,cookie.plan=free"`
	}
	a, _ := testkit.App(app.Config{}, resource.GET("a", "/{id}", testkit.Echo[input]))
	client := apptest.New(t, a)
	status := func(target, plan string) int {
		return client.Do(testkit.Request("GET", target, "", "Cookie: plan="+plan)).Status
	}
	assert.Equal(t, []int{200, 400, 400}, []int{status("/7", "paid"), status("/all", "paid"), status("/7", "free")})
}

func TestAnAppReplacesAStandardFormat(t *testing.T) {
	client := apptest.New(t, testkit.Declare[struct {
		To string `query:"to" jsonschema:"format=email"`
	}]().Format("email", func(s string) bool { return s == "root" }))
	assert.Equal(t, []int{204, 400}, []int{client.Send("POST", "/?to=root", nil).Status, client.Send("POST", "/?to=a@example.com", nil).Status})
}
