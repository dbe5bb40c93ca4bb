package app_test

import (
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestATraitThatComesTwiceRunsOnceJustOutsideItsOuterScope(t *testing.T) {
	var ran []string
	noting := func(name string) callbacks.Callback {
		return callbacks.BeforeAction(func(*stage.Context) *response.Response { ran = append(ran, name); return nil })
	}
	trait := resource.NewTrait("t").Use(noting("trait"))
	r := resource.New("r", "", resource.GET("a", "/", testkit.OK).Include(trait)).Use(noting("resource")).Include(trait)
	apptest.New(t, app.New(app.Config{}).Mount(r).Use(noting("app"))).Get("/")
	assert.Equal(t, []string{"app", "trait", "resource"}, ran)
}

func TestTagsAndRepliesAddUpWhereOtherSettingsAreReplaced(t *testing.T) {
	settings := func(name string, status int) []resource.Setting {
		return []resource.Setting{resource.Summary(name), resource.Tags(name), resource.Reply[struct{}](status, name)}
	}
	a, _ := testkit.App(app.Config{}, testkit.Replying("a", testkit.Pass).With(settings("inner", 202)...))
	c := testkit.ContractOf(t, a.With(settings("outer", 204)...))
	c.Has(map[string]string{"paths /a get summary": `"inner"`, "paths /a get tags": `["inner","outer"]`})
	assert.Subset(t, c.Names("paths /a get responses"), []string{"202", "204"})
}

func TestOnRequestChangesACopyOfTheRequest(t *testing.T) {
	a, _ := testkit.App(app.Config{}, resource.PUT("a", "/new/{id}", testkit.Echo[testkit.WithID]))
	handler, err := a.OnRequest(func(c *stage.Context) *response.Response {
		r := c.Request()
		r.Method, r.URL.Path, r.Header["X-Note"][0] = "PUT", "/new/7", "changed"
		return nil
	}).Build()
	require.NoError(t, err)
	w, r := httptest.NewRecorder(), testkit.Request("GET", "/old", "", "X-Note: sent")
	handler.ServeHTTP(w, r)
	assert.Equal(t, []string{`"a{7}"`, "GET", "/old", "sent"}, []string{w.Body.String(), r.Method, r.URL.Path, r.Header.Get("X-Note")})
}
