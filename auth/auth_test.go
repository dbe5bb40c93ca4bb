package auth_test

import (
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestTheNarrowestScopeWins(t *testing.T) {
	a, _ := testkit.WithSchemes(resource.GET("app", "/app", testkit.SubjectID), testkit.Secured("public", auth.Anyone()), testkit.Secured("optional", auth.Anyone(), auth.Require("key")))
	a.With(resource.Secure(auth.Require("bearer"))).Mount(
		resource.New("inner", "/inner", resource.GET("a", "", testkit.SubjectID), testkit.Secured("own", auth.Require("basic"))).With(resource.Secure(auth.Require("key"))))
	client := apptest.New(t, a)
	for target, want := range map[string]string{"/app": "bearer", "/inner": "key", "/inner/own": "basic", "/optional": "key", "/public": "nobody"} {
		assert.Equal(t, want, apptest.Decode[string](client.Do(testkit.Credentials(target, "good", "good", "good"))), target)
	}
	assert.Equal(t, "nobody", apptest.Decode[string](client.Get("/optional")))
	assert.Equal(t, 401, client.Do(testkit.Credentials("/optional", "", "", "bad")).Status)
	assert.Equal(t, 200, client.Do(testkit.Credentials("/public", "bad", "bad", "bad")).Status)
}

func TestKeysInQueriesAndCookiesAndCustomSchemes(t *testing.T) {
	a, _ := testkit.App(app.Config{}, testkit.Secured("a", auth.Require("query"), auth.Require("cookie"), auth.Require("signed")))
	client := apptest.New(t, a.Scheme(
		auth.APIKey("query", auth.Query, "key", testkit.Verifying("query")), auth.APIKey("cookie", auth.Cookie, "key", testkit.Verifying("cookie")),
		auth.Custom("signed", auth.Credential{In: auth.Header, Name: "Signature"}, func(c *stage.Context) (*auth.Subject, error) {
			return testkit.Verifying("signed")(c, c.Request().Header.Get("Signature"))
		}),
	))
	assert.Equal(t, "query", apptest.Decode[string](client.Get("/a?key=good")))
	assert.Equal(t, "cookie", apptest.Decode[string](client.Do(testkit.Request("GET", "/a", "", "Cookie: key=good"))))
	assert.Equal(t, "signed", apptest.Decode[string](client.Do(testkit.Request("GET", "/a", "", "Signature: good"))))
	assert.Equal(t, 401, client.Get("/a?key=bad").Status)
}

func TestAStrangersBodyIsNeverRead(t *testing.T) {
	a, _ := testkit.WithSchemes(resource.POST("a", "/", func(*stage.Context, *struct{ Payload int }) (struct{}, error) { return struct{}{}, nil }))
	a.With(resource.Secure(auth.Require("key"))).Use(
		callbacks.Before(stage.Auth, testkit.Pass).Named("in"), callbacks.After(stage.Auth, testkit.Pass).Named("out"),
		callbacks.Around(stage.Auth, func(c *stage.Context, next stage.Func) *response.Response { next(c); return nil }),
	)
	r := testkit.Request("POST", "/", "x")
	r.Body = io.NopCloser(iotest.ErrReader(errors.New("it was read")))
	reply := apptest.New(t, a).Do(r)
	assert.Equal(t, 401, reply.Status)
	reply.AssertRan("auth", "before in", "auth.authenticate", "response")
	reply.AssertSkipped("auth.authorize", "after out", "load_request", "action")
}

func TestBuildFailsClosed(t *testing.T) {
	key := auth.Require("key")
	for _, tt := range []struct {
		want   string
		action *resource.Action
	}{
		{`unknown security scheme "baerer", which App.Scheme would add; did you mean "bearer"?`, testkit.Secured("a", auth.Require("baerer"))},
		{"the requirement is empty", testkit.Secured("a", key, auth.Require())},
		{"the requirement is empty", testkit.Secured("a", auth.Requirement{})},
		{"the list of requirements is empty", testkit.Secured("a")},
		{"an empty role", testkit.Secured("a", key.Roles())},
		{"has an empty part", testkit.Secured("a", key.Permissions("orders:"))},
		{"auth.Anyone cannot have roles", testkit.Secured("a", auth.Anyone().Roles("admin"))},
		{"takes authentication away", testkit.Secured("a", key).Edit(pipeline.Remove(stage.Auth))},
		{"takes authentication away", testkit.Secured("a", key).Edit(pipeline.Remove(stage.Authorize))},
		{"takes authentication away", testkit.Secured("a", key).Edit(pipeline.Replace(stage.Authenticate, testkit.Pass))},
		{"takes authentication away", testkit.Secured("a", key).Edit(pipeline.Replace(stage.Request, testkit.Pass))},
		{"takes authentication away", testkit.Secured("a", key).Edit(pipeline.Remove(stage.Auth), pipeline.InsertBefore(stage.Action, stage.Group("auth")))},
		{"has to run before the action", testkit.Secured("a", key).Edit(pipeline.MoveAfter(stage.Auth, stage.Action))},
		{`needs "auth.authenticate"`, testkit.Secured("a", key).Edit(pipeline.MoveBefore(stage.Authorize, stage.Authenticate))},
	} {
		a, _ := testkit.WithSchemes(tt.action)
		_, err := a.Build()
		assert.ErrorContains(t, err, tt.want)
	}
	a, _ := testkit.App(app.Config{}, testkit.Secured("a", key))
	_, err := a.Build()
	assert.ErrorContains(t, err, "1 mistake", "without any scheme")

	a, _ = testkit.WithSchemes(resource.GET("a", "", testkit.SubjectID).Edit(pipeline.Remove(stage.Auth)))
	_, err = a.Build()
	assert.NoError(t, err, "a public action needs no auth stage")
}

func TestAMalformedKeyIsInvalidAndNotAbsent(t *testing.T) {
	a, _ := testkit.App(app.Config{}, testkit.Secured("a", auth.Require("query"), auth.Require("cookie"), auth.Anyone()))
	client := apptest.New(t, a.Scheme(auth.APIKey("query", auth.Query, "key", testkit.Verifying("q")), auth.APIKey("cookie", auth.Cookie, "key", testkit.Verifying("c"))))
	assert.Equal(t, "q", apptest.Decode[string](client.Get("/a?x=%zz&k%65y=g%6Fod")))
	for target, cookie := range map[string]string{"/a?key=bad%zz": "", "/a?key=bad;x": "", "/a": `key=ba"d`} {
		assert.Equal(t, 401, client.Do(testkit.Request("GET", target, "", "Cookie: "+cookie)).Status, target)
	}
}

func TestATieForTheNarrowestSecureStopsTheBuild(t *testing.T) {
	admins := resource.NewTrait("admins").With(resource.Secure(auth.Require("key").Roles("admin")))
	users := resource.NewTrait("users").With(resource.Secure(auth.Require("basic")))
	build := func(action *resource.Action) error {
		a, _ := testkit.WithSchemes(action)
		_, err := a.Build()
		return err
	}
	const tie = "this Secure would replace the one at"
	assert.ErrorContains(t, build(resource.GET("a", "", testkit.SubjectID).Include(admins, users)), tie)
	assert.ErrorContains(t, build(testkit.Secured("a", auth.Require("key")).With(resource.Secure(auth.Anyone()))), tie)
	assert.NoError(t, build(testkit.Secured("a", auth.Require("key")).Include(admins, users)), "the action's own is narrower")
	assert.NoError(t, build(resource.GET("a", "", testkit.SubjectID).Include(admins, admins)))
}

func TestATraitSecuresTheActionThatIncludesItAgain(t *testing.T) {
	closed := resource.NewTrait("closed").With(resource.Secure(auth.Require("key")))
	a, _ := testkit.WithSchemes()
	a.Include(closed).Mount(resource.New("open", "/open",
		resource.GET("a", "/a", testkit.SubjectID),
		resource.GET("b", "/b", testkit.SubjectID).Include(closed),
	).With(resource.Secure(auth.Anyone())))
	client := apptest.New(t, a)
	assert.Equal(t, 200, client.Get("/open/a").Status)
	assert.Equal(t, 401, client.Get("/open/b").Status)
}

func TestACustomChallengeIsOneWord(t *testing.T) {
	a, _ := testkit.WithSchemes()
	credential := auth.Credential{In: auth.Header, Name: "X-Seal", Challenge: "My Seal/1"}
	_, err := a.Scheme(auth.Custom("seal", credential, func(*stage.Context) (*auth.Subject, error) { return nil, nil })).Build()
	assert.ErrorContains(t, err, `has the challenge "My Seal/1"`)
}
