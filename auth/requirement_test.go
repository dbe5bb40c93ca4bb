package auth_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestAnySubjectOfARequirementMayHoldEachRole(t *testing.T) {
	a, _ := testkit.WithSchemes(testkit.Secured("a", auth.Require("bearer", "key").Roles("key", "bearer")))
	assert.Equal(t, "bearer", apptest.Decode[string](apptest.New(t, a).Do(testkit.Credentials("/a", "good", "", "good"))))
}

func TestARequestThatReachesNoActionNeedsNoCredential(t *testing.T) {
	a, _ := testkit.WithSchemes(resource.GET("a", "/a", testkit.OK))
	client := apptest.New(t, a.With(resource.Secure(auth.Require("key"))))
	for request, want := range map[[2]string]int{{"GET", "/a"}: 401, {"GET", "/b"}: 404, {"PUT", "/a"}: 405, {"OPTIONS", "/a"}: 204} {
		assert.Equal(t, want, client.Send(request[0], request[1], nil).Status, request)
	}
}

func TestAKeyInACookieIsInVary(t *testing.T) {
	a, _ := testkit.App(app.Config{}, testkit.Secured("a", auth.Require("key")))
	client := apptest.New(t, a.Scheme(auth.APIKey("key", auth.Cookie, "key", testkit.Verifying("ann"))))
	assert.Equal(t, []string{"Cookie"}, client.Do(testkit.Request("GET", "/a", "", "Cookie: key=good")).Header.Values("Vary"))
}
