package app_test

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type failingPlugin struct{}

func (failingPlugin) Install(*app.App) error { return errors.New("no key") }

// mistake is a wrong declaration, made on the line that Build has to name.
type mistake struct {
	want    string
	declare func(*app.App)
	line    int
}

func at(want string, declare func(*app.App)) mistake {
	_, _, line, _ := runtime.Caller(1)
	return mistake{want, declare, line}
}

func wiringMistakes() []mistake {
	type A = *app.App
	pass, ok, s := testkit.Pass, testkit.OK, stage.New("s", testkit.Pass)
	mount := func(a A, actions ...*resource.Action) { a.Mount(resource.New("x", "/x", actions...)) }
	return []mistake{
		at(`unknown stage "validat"; did you mean "validate"?`, func(a A) { a.Use(callbacks.Before("validat", pass)) }),
		at(`unknown stage "payload"; did you mean "validate.payload"?`, func(a A) { a.Edit(pipeline.Remove("payload")) }),
		at(`once the app has a security scheme`, func(a A) { a.Use(callbacks.After(stage.Auth, pass)) }),
		at(`unknown action "orders.shwo" in the app; did you mean "orders.show"?`, func(a A) { a.Use(callbacks.BeforeAction(pass).Only("orders.shwo")) }),
		at(`unknown action "show" in the app; did you mean "orders.show"?`, func(a A) { a.Use(callbacks.BeforeAction(pass).Except("show")) }),
		at(`did you mean "orders.*"?`, func(a A) { a.Use(callbacks.BeforeAction(pass).Only("order.*")) }),
		at(`Only names no action`, func(a A) { a.Use(callbacks.BeforeAction(pass).Only()) }),
		at(`named "audti"; did you mean "audit"?`, func(a A) { mount(a, resource.GET("skip", "/skip", ok).Use(callbacks.Skip("audti"))) }),
		at(`the before callback has a nil function`, func(a A) { a.Use(callbacks.BeforeAction(nil)) }),
		at(`duplicate stage "payload" in "validate"`, func(a A) { a.Edit(pipeline.Append(stage.Validate, stage.New("payload", pass))) }),
		at(`duplicate stage "s" in "g"`, func(a A) { a.Edit(pipeline.InsertAfter(stage.Action, stage.Group("g", s, s))) }),
		at(`"a.b" is no name for a stage`, func(a A) { a.Edit(pipeline.InsertAfter(stage.Action, stage.New("a.b", pass))) }),
		at(`orders.show: duplicate action; the first is at`, func(a A) { a.Mount(resource.New("orders", "/y", resource.GET("show", "", ok))) }),
		at(`duplicate route GET /orders; orders.show has /orders`, func(a A) { a.Mount(resource.New("y", "", resource.GET("b", "/orders", ok))) }),
		at(`the stage "action" needs "validate" to run before it`, func(a A) { a.Edit(pipeline.MoveBefore(stage.Action, stage.Validate)) }),
		at(`needs "load_request", which this edit takes away`, func(a A) { a.Edit(pipeline.Remove(stage.LoadRequest)) }),
		at(`"s" needs "action" to run before it`, func(a A) { a.Edit(pipeline.InsertBefore(stage.Action, s.Needs(stage.Action))) }),
		at(`"validate.s" needs "validate" to run`, func(a A) { a.Edit(pipeline.Append(stage.Validate, s.Needs(stage.Validate))) }),
		at(`needs the unknown stage "acton"`, func(a A) { a.Edit(pipeline.Append(stage.Request, stage.New("n", pass).Needs("acton"))) }),
		at(`the response stage cannot be moved`, func(a A) { a.Edit(pipeline.MoveBefore(stage.Response, stage.Action)) }),
		at(`the response stage always runs`, func(a A) { a.Edit(pipeline.Remove(stage.Response)) }),
		at(`nothing can follow the response stage`, func(a A) { a.Edit(pipeline.InsertAfter(stage.Response, s)) }),
		at(`nothing can follow the response stage`, func(a A) { a.Edit(pipeline.MoveAfter(stage.Action, stage.Response)) }),
		at(`are not siblings`, func(a A) { a.Edit(pipeline.MoveAfter(stage.Payload, stage.Action)) }),
		at(`"action" does its own work`, func(a A) { a.Edit(pipeline.Append(stage.Action, s)) }),
		at(`the route's {id} has no field`, func(a A) { mount(a, resource.GET("c", "/{id}", ok)) }),
		at(`a parameter is a whole segment`, func(a A) { mount(a, resource.GET("d", "/{name}.json", ok)) }),
		at(`goes on after {rest...}`, func(a A) { mount(a, resource.GET("e", "/{rest...}/more", ok)) }),
		at(`has to be empty or start with a slash`, func(a A) { mount(a, resource.GET("f", "f", ok)) }),
		at(`make it twice, with two names`, func(a A) { mount(a, slices.Repeat([]*resource.Action{resource.GET("twice", "/twice", ok)}, 2)...) }),
		at(`99 is no status`, func(a A) { mount(a, resource.GET("g", "/g", ok).Status(99)) }),
		at(`the action's function is nil`, func(a A) { mount(a, resource.GET[struct{}, string]("h", "/h", nil)) }),
		at(`a limit is negative`, func(a A) { a.With(resource.Limit(resource.Limits{Body: -1})) }),
		at(`install app_test.failingPlugin: no key`, func(a A) { a.Install(failingPlugin{}) }),
		at(`Mount was given nil`, func(a A) { a.Mount(nil) }),
		at(`"xml" is no media type`, func(a A) { a.Encoder("xml", func(io.Writer, any) error { return nil }) }),
	}
}

func orders() *app.App {
	return app.New(app.Config{}).
		Use(callbacks.BeforeAction(testkit.Pass).Named("audit")).
		Mount(resource.New("orders", "/orders", resource.GET("show", "", testkit.OK)))
}

func TestBuildNamesEachMistakeWithItsLine(t *testing.T) {
	for _, m := range wiringMistakes() {
		a := orders()
		m.declare(a)
		_, err := a.Build()
		require.ErrorContains(t, err, m.want)
		for line := range strings.Lines(err.Error()) {
			if strings.Contains(line, m.want) {
				assert.Contains(t, line, fmt.Sprintf("build_test.go:%d: ", m.line))
			}
		}
	}
}

func TestBuildReportsEveryMistakeAtOnce(t *testing.T) {
	a, mistakes := orders(), wiringMistakes()[:14]
	for _, m := range mistakes {
		m.declare(a)
	}
	_, err := a.Build()
	assert.ErrorContains(t, err, "14 mistakes")
	for _, m := range mistakes {
		assert.ErrorContains(t, err, m.want)
	}
}

func TestAStageIsKnownIfOneActionInScopeHasIt(t *testing.T) {
	a := orders().Use(callbacks.Before("extra", testkit.Pass)).Mount(resource.New("x", "/x",
		resource.GET("a", "", testkit.OK).Edit(pipeline.InsertAfter(stage.Action, stage.New("extra", testkit.Pass)))))
	_, err := a.Build()
	assert.NoError(t, err)
}

func TestBuildRefusesAResultThatCannotBeEncoded(t *testing.T) {
	a, _ := testkit.App(app.Config{TLS: &tls.Config{}},
		resource.GET("a", "/a", func(*stage.Context, *struct{}) (struct{ C chan int }, error) { panic("unused") }),
		resource.GET("b", "/b", func(*stage.Context, *struct{}) (response.Response, error) { panic("unused") }),
	)
	_, err := a.Build()
	assert.ErrorContains(t, err, "chan int cannot be encoded")
	assert.ErrorContains(t, err, "return a pointer to it")
	assert.ErrorContains(t, err, "Config.TLS has no certificate")
}

func TestChangingADeclarationAfterBuildPanics(t *testing.T) {
	trait, action := resource.NewTrait("t"), resource.GET("a", "", testkit.OK)
	r := resource.New("r", "", action).Include(trait)
	a := app.New(app.Config{}).Mount(r)
	first, err := a.Build()
	require.NoError(t, err)
	for want, change := range map[string]func(){
		"Use was called on the app":         func() { a.Use(callbacks.Skip("x")) },
		"Mount was called on the app":       func() { a.Mount(r) },
		"OnStart was called on the app":     func() { a.OnStart(func(context.Context) error { return nil }) },
		"Edit was called on the resource r": func() { r.Edit(pipeline.Remove("x")) },
		"Status was called on the action a": func() { action.Status(201) },
		"With was called on the trait t":    func() { trait.With(resource.Hidden()) },
	} {
		assert.PanicsWithValue(t, "praxis: "+want+" after Build; declare everything before Build or Run", change)
	}
	second, err := a.Build()
	require.NoError(t, err)
	assert.Same(t, first, second)
}

func TestHumasTagsThatGuardAFieldStopTheBuild(t *testing.T) {
	type user struct {
		Admin    bool   `json:"admin" readOnly:"true"`
		Password string `json:"password" writeOnly:"true"`
		Both     string `json:"both" writeOnly:"true" jsonschema:"writeOnly"`
	}
	a, _ := testkit.App(app.Config{}, testkit.Typed[struct{}, user]("a"))
	_, err := a.Build()
	assert.ErrorContains(t, err, "2 mistakes")
	assert.ErrorContains(t, err, `user.Admin: the readOnly tag is not read; write jsonschema:"readOnly"`)
	assert.ErrorContains(t, err, `user.Password: the writeOnly tag is not read`)
}
