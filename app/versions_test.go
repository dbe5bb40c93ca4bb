package app_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"testing"
	"time"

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

// seasons are in no alphabetical order.
var seasons = []app.Version{
	{Name: "spring", Deprecated: time.Unix(1767225600, 0), Sunset: time.Date(2027, 1, 1, 1, 0, 0, 0, time.FixedZone("", 3600))},
	{Name: "summer"},
	{Name: "autumn"},
}

const seasonsListed = "; the versions are spring, summer, autumn"

func saying(word string) func(*stage.Context, *struct{}) (string, error) {
	return func(c *stage.Context, _ *struct{}) (string, error) {
		return word + " " + c.Version() + " " + c.Request().URL.Path, nil
	}
}

func seasonal(config app.Config) (*app.App, *testkit.Log) {
	config.ValidateResponses = true
	a, log := testkit.App(config,
		resource.GET("show", "/tea", saying("old")).With(resource.Until("spring")),
		resource.GET("show", "/tea", saying("new")).With(resource.Since("summer")),
		resource.DELETE("remove", "/tea", saying("remove")).With(resource.Since("summer"), resource.Until("summer")),
		resource.GET("cake", "/cake", saying("cake")).With(resource.Since("autumn")),
		resource.GET("root", "/", saying("root")),
		resource.GET("probe", "/probe", saying("probe")).With(resource.Unversioned()),
		resource.GET("file", "/files/{name}", testkit.Echo[testkit.WithName]),
		testkit.Replying("go", func(c *stage.Context) *response.Response {
			return response.Redirect(http.StatusSeeOther, c.Request().URL.Query().Get("to"))
		}).With(resource.Hidden()),
	)
	return a.Versions(seasons...), log
}

type seasonalClient struct{ *apptest.Client }

func seasonalWith(t *testing.T, config app.Config) seasonalClient {
	a, _ := seasonal(config)
	return seasonalClient{apptest.New(t, a)}
}

func (c seasonalClient) send(method, target string, headers ...string) *apptest.Reply {
	return c.Do(testkit.Request(method, target, "", headers...))
}

// says returns the text of a success, or the status and the detail of a refusal.
func (c seasonalClient) says(target string, headers ...string) string {
	reply := c.send("GET", target, headers...)
	if reply.Status >= 400 {
		return fmt.Sprint(reply.Status, " ", reply.Problem().Detail)
	}
	return apptest.Decode[string](reply)
}

func TestARequestNamesItsVersionInAHeaderOrTheQuery(t *testing.T) {
	c := seasonalWith(t, app.Config{})
	assert.Equal(t, "old spring /tea", c.says("/tea"), "the default is the oldest")
	assert.Equal(t, "old spring /tea", c.says("/tea?api_version="))
	assert.Equal(t, "new summer /tea", c.says("/tea", "X-Api-Version: summer"))
	assert.Equal(t, "new autumn /tea", c.says("/tea?a=b&api_version=%61utumn"))
	assert.Equal(t, "new autumn /tea", c.says("/tea?api_version=autumn", "X-Api-Version: autumn, autumn"))
	for _, v := range seasons {
		assert.Equal(t, "root "+v.Name+" /", c.says("/?api_version="+v.Name), "an action without a setting is in every version")
	}
}

func TestAnUnknownVersionOrTwoAreRefused(t *testing.T) {
	c := seasonalWith(t, app.Config{})
	assert.Equal(t, `400 the version "winter" is unknown`+seasonsListed, c.says("/tea", "X-Api-Version: winter"))
	assert.Equal(t, `400 the version "Summer" is unknown`+seasonsListed, c.says("/nowhere?api_version=Summer"))
	assert.Equal(t, "400 the header X-Api-Version is empty"+seasonsListed, c.says("/tea", "X-Api-Version: "))
	const two = `400 the request names two versions, "spring" and "summer"` + seasonsListed
	assert.Equal(t, two, c.says("/tea?api_version=summer", "X-Api-Version: spring"))
	assert.Equal(t, two, c.says("/tea?api_version=spring&api_version=summer"))
	assert.Equal(t, two, c.says("/tea", "X-Api-Version: spring", "X-Api-Version: summer"))
	assert.Equal(t, two, c.says("/tea", "X-Api-Version: spring,summer"))
	assert.Regexp(t, "^400 the query parameter api_version .*"+seasonsListed, c.says("/tea?api_version=%zz"))

	header := c.Get("/tea?api_version=winter").Header
	assert.Equal(t, []string{"X-Api-Version"}, header["Vary"])
	assert.Empty(t, header["X-Api-Version"])
}

func TestTheAppRenamesTheHeaderAndTheQuery(t *testing.T) {
	c := seasonalWith(t, app.Config{Versioning: app.Versioning{Header: "shop-version", Query: "v"}})
	assert.Equal(t, "new summer /tea", c.says("/tea", "Shop-Version: summer"))
	assert.Equal(t, "old spring /tea", c.says("/tea?api_version=autumn", "X-Api-Version: summer"))
	header := c.Get("/tea?v=autumn").Header
	assert.Equal(t, []string{"autumn", "Shop-Version", ""}, []string{header.Get("Shop-Version"), header.Get("Vary"), header.Get("X-Api-Version")})
}

func TestTheAppChoosesADefaultOrDemandsAVersion(t *testing.T) {
	assert.Equal(t, "new summer /tea", seasonalWith(t, app.Config{Versioning: app.Versioning{Default: "summer"}}).says("/tea"))
	c := seasonalWith(t, app.Config{Versioning: app.Versioning{Required: true}})
	assert.Equal(t, "400 the request has to name a version, in the header X-Api-Version or the query parameter api_version"+seasonsListed, c.says("/tea"))
	assert.Equal(t, "old spring /tea", c.says("/tea?api_version=spring"))
}

func TestTheFirstSegmentOfThePathNamesTheVersion(t *testing.T) {
	c := seasonalWith(t, app.Config{Versioning: app.Versioning{InPath: true}})
	for target, want := range map[string]string{
		"/summer/tea":                    "new summer /tea",
		"/summer/tea?api_version=autumn": "new summer /tea",
		"/tea":                           "old spring /tea",
		"/autumn":                        "root autumn /",
		"/autumn/":                       "root autumn /",
		"/autumn/files/a%2Fb":            "file{a/b}",
		"/summer/cake":                   "404 no route has this path",
		"/summertime":                    "404 no route has this path",
		"/summer%2Ftea":                  "404 no route has this path",
		"/winter/tea":                    `400 the version "winter" is unknown` + seasonsListed,
	} {
		assert.Equal(t, want, c.says(target, "X-Api-Version: autumn"), target)
	}
	header := c.Get("/summer/tea").Header
	assert.Equal(t, "summer", header.Get("X-Api-Version"))
	assert.Empty(t, header["Vary"])

	c = seasonalWith(t, app.Config{Versioning: app.Versioning{InPath: true, Required: true}})
	assert.Equal(t, "400 the path has to start with a version, such as /autumn"+seasonsListed, c.says("/cake/slice"))
	assert.Equal(t, "400 the path has to start with a version, such as /autumn"+seasonsListed, c.says("/tea"))
}

func TestALocationKeepsTheVersionOfThePath(t *testing.T) {
	for public, prefix := range map[string]string{"": "", "https://shop.example/api": "/api"} {
		c := seasonalWith(t, app.Config{PublicURL: public, Versioning: app.Versioning{InPath: true}})
		for target, want := range map[string]string{
			"/summer/tea/?a=b":                        "/summer/tea?a=b",
			"/tea/":                                   "/tea",
			"/summer/go?to=/tea":                      "/summer/tea",
			"/summer/go?to=/summertime":               "/summer/summertime",
			"/summer/go?to=/autumn/cake":              "/autumn/cake",
			"/summer/go?to=" + prefix + "/summer/tea": "/summer/tea",
		} {
			assert.Equal(t, prefix+want, c.Get(target).Header.Get("Location"), target)
		}
		assert.Equal(t, "https://other.example/a", c.Get("/summer/go?to=https://other.example/a").Header.Get("Location"))
	}
}

func TestRoutingSeesOnlyTheRequestsVersion(t *testing.T) {
	c := seasonalWith(t, app.Config{})
	for version, want := range map[string]struct {
		cake, slash, remove int
		allow               string
	}{
		"spring": {404, 404, 405, "GET, HEAD, OPTIONS"},
		"summer": {404, 404, 200, "DELETE, GET, HEAD, OPTIONS"},
		"autumn": {200, 308, 405, "GET, HEAD, OPTIONS"},
	} {
		named := "X-Api-Version: " + version
		assert.Equal(t, want.cake, c.send("GET", "/cake", named).Status, version)
		assert.Equal(t, want.slash, c.send("GET", "/cake/", named).Status, version)
		assert.Equal(t, want.remove, c.send("DELETE", "/tea", named).Status, version)
		assert.Equal(t, want.allow, c.send("PUT", "/tea", named).Header.Get("Allow"), version)
		assert.Equal(t, want.allow, c.send("OPTIONS", "/tea", named).Header.Get("Allow"), version)
	}
}

func TestEveryReplyNamesItsVersionAndItsEnd(t *testing.T) {
	a, _ := seasonal(app.Config{})
	c := apptest.New(t, a.Mount(resource.New("broken", "",
		testkit.Replying("panic", func(*stage.Context) *response.Response { panic("spilt") }),
		testkit.Replying("unencodable", testkit.Always(response.New(200, make(chan int)))),
		testkit.Replying("varied", testkit.Always(response.New(200, "").WithHeader("Vary", "Cookie"))),
	).With(resource.Hidden())))
	for _, path := range []string{"/tea", "/nowhere", "/panic", "/unencodable", "/varied"} {
		header := c.Get(path).Header
		assert.Equal(t, []string{"spring"}, header["X-Api-Version"], path)
		assert.Contains(t, fmt.Sprint(header["Vary"]), "X-Api-Version", path)
		assert.Equal(t, []string{"@1767225600"}, header["Deprecation"], path)
		assert.Equal(t, []string{"Fri, 01 Jan 2027 00:00:00 GMT"}, header["Sunset"], path)

		header = c.Get(path + "?api_version=summer").Header
		assert.Equal(t, []string{"summer"}, slices.Concat(header["X-Api-Version"], header["Deprecation"], header["Sunset"]), path)
	}
}

func TestAnUnversionedActionAnswersWhateverIsNamed(t *testing.T) {
	for _, versioning := range []app.Versioning{{}, {Required: true}, {InPath: true}, {InPath: true, Required: true}} {
		c := seasonalWith(t, app.Config{Versioning: versioning})
		for _, query := range []string{"", "?api_version=winter", "?api_version=spring&api_version=summer"} {
			reply := c.Get("/probe" + query)
			assert.Equal(t, "probe  /probe", apptest.Decode[string](reply))
			assert.Empty(t, slices.Concat(reply.Header["X-Api-Version"], reply.Header["Vary"], reply.Header["Deprecation"]))
			assert.Equal(t, "/probe"+query, c.Get("/probe/"+query).Header.Get("Location"), "%+v", versioning)
			assert.Equal(t, "GET, HEAD, OPTIONS", c.send("POST", "/probe"+query).Header.Get("Allow"), "%+v", versioning)
		}
	}
}

func TestTheNarrowestVersionSettingCounts(t *testing.T) {
	routes, err := app.New(app.Config{}).Versions(seasons...).Mount(resource.New("r", "",
		resource.GET("a", "/a", testkit.OK),
		resource.GET("b", "/b", testkit.OK).With(resource.Since("spring"), resource.Until("summer")),
		resource.GET("c", "/c", testkit.OK).With(resource.Unversioned()),
	).With(resource.Since("summer"))).Routes()
	require.NoError(t, err)
	var spans []string
	for _, r := range routes {
		spans = append(spans, r.Since+"-"+r.Until)
	}
	assert.Equal(t, []string{"summer-autumn", "spring-summer", "-"}, spans)
}

func TestBuildFindsTheMistakesInVersions(t *testing.T) {
	action := func(name, path string, settings ...resource.Setting) *resource.Action {
		return resource.GET(name, path, testkit.OK).With(settings...)
	}
	with := func(v app.Versioning, actions ...*resource.Action) *app.App {
		return app.New(app.Config{Versioning: v}).Mount(resource.New("r", "", actions...))
	}
	plain := func(actions ...*resource.Action) *app.App { return with(app.Versioning{}, actions...) }
	for want, a := range map[string]*app.App{
		`unknown version "sumer"; did you mean "summer"`: plain(action("a", "/a", resource.Since("sumer"))).Versions(seasons...),
		`unknown version ""`:                             plain(action("a", "/a", resource.Until(""))).Versions(seasons...),
		`list the versions with App.Versions`:            plain(action("a", "/a", resource.Until("spring"))),
		`"autumn" comes after "spring"`:                  plain(action("a", "/a", resource.Since("autumn"), resource.Until("spring"))).Versions(seasons...),
		`duplicate action.*"summer" has both`:            plain(action("a", "/a", resource.Until("summer")), action("a", "/b", resource.Since("summer"))).Versions(seasons...),
		`duplicate route.*"autumn" has both`:             plain(action("a", "/a"), action("b", "/a", resource.Since("autumn"))).Versions(seasons...),
		`duplicate version "a"`:                          plain().Versions(app.Version{Name: "a"}, app.Version{Name: "a"}),
		`"a/b" is no name`:                               plain().Versions(app.Version{Name: "a/b"}),
		`"\.\." is no name`:                              plain().Versions(app.Version{Name: ".."}),
		`call Versions once`:                             plain().Versions(seasons...).Versions(seasons...),
		`with all the versions`:                          plain().Versions(),
		`before its deprecation`:                         plain().Versions(app.Version{Name: "a", Deprecated: time.Unix(2, 0), Sunset: time.Unix(1, 0)}),
		`the app has no versions`:                        with(app.Versioning{Required: true}),
		`both Required and a Default`:                    with(app.Versioning{Required: true, Default: "spring"}).Versions(seasons...),
		`unknown version "winter"`:                       with(app.Versioning{Default: "winter"}).Versions(seasons...),
		`no plain name`:                                  with(app.Versioning{Header: "A B"}).Versions(seasons...),
	} {
		if _, err := a.Build(); assert.Error(t, err, want) {
			assert.Regexp(t, `versions_test.go:\d+.*`+want, err.Error())
		}
	}
}

func TestAFilterOnANameTakesAllItsVersions(t *testing.T) {
	a, _ := seasonal(app.Config{})
	c := apptest.New(t, a.Use(callbacks.BeforeAction(testkit.Pass).Named("only").Only("r.show"), callbacks.BeforeAction(testkit.Pass).Named("except").Except("r.show")))
	for _, v := range seasons {
		steps := c.Get("/tea?api_version=" + v.Name).Steps
		assert.Contains(t, steps, "before only")
		assert.NotContains(t, steps, "before except")
		assert.NotContains(t, c.Get("/?api_version="+v.Name).Steps, "before only")
	}
}

type seasonalContract struct {
	Info  struct{ Version string }
	Paths map[string]map[string]struct {
		Deprecated bool
		Parameters []struct {
			Name     string
			Required bool
			Schema   struct{ Enum []string }
		}
		Responses map[string]struct{ Headers map[string]any }
	}
	Components struct{ Schemas map[string]any }
}

func contractIn(t *testing.T, a *app.App, version string) (contract seasonalContract) {
	t.Helper()
	document, err := a.OpenAPIFor(version)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(document, &contract))
	return contract
}

func TestEachVersionHasAnExactContract(t *testing.T) {
	type Leaf struct{ Name string }
	type Blend struct{ Title string }
	a, _ := seasonal(app.Config{})
	a.Mount(resource.New("s", "",
		testkit.Typed[testkit.Body[Leaf], Leaf]("mix").With(resource.Until("spring")),
		testkit.Typed[testkit.Body[Blend], Blend]("mix").With(resource.Since("summer")),
	))
	spring, summer, autumn := contractIn(t, a, "spring"), contractIn(t, a, "summer"), contractIn(t, a, "autumn")
	assert.Equal(t, "summer", summer.Info.Version)
	assert.NotContains(t, summer.Paths, "/cake")
	assert.Contains(t, autumn.Paths, "/cake")
	assert.Contains(t, summer.Paths["/tea"], "delete")
	assert.NotContains(t, autumn.Paths["/tea"], "delete")
	assert.Contains(t, spring.Components.Schemas, "Leaf")
	assert.NotContains(t, spring.Components.Schemas, "Blend")
	assert.NotContains(t, autumn.Components.Schemas, "Leaf")

	old, current := spring.Paths["/tea"]["get"], summer.Paths["/tea"]["get"]
	assert.Equal(t, "true [{X-Api-Version false {[spring]}}]", fmt.Sprint(old.Deprecated, old.Parameters))
	assert.Equal(t, "false [{X-Api-Version true {[summer]}}]", fmt.Sprint(current.Deprecated, current.Parameters))
	assert.Equal(t, "false []", fmt.Sprint(spring.Paths["/probe"]["get"].Deprecated, spring.Paths["/probe"]["get"].Parameters))
	assert.ElementsMatch(t, []string{"X-Api-Version", "Deprecation", "Sunset"}, slices.Collect(maps.Keys(old.Responses["200"].Headers)))

	newest, err := a.OpenAPI()
	require.NoError(t, err)
	last, _ := a.OpenAPIFor("autumn")
	assert.Equal(t, string(last), string(newest))
	_, err = a.OpenAPIFor("winter")
	assert.EqualError(t, err, `unknown version "winter"`+seasonsListed)
}

func TestAContractHasTheVersionOfThePath(t *testing.T) {
	a, _ := seasonal(app.Config{Versioning: app.Versioning{InPath: true}})
	paths := contractIn(t, a, "summer").Paths
	assert.ElementsMatch(t, []string{"/summer/", "/summer/tea", "/summer/files/{name}", "/probe"}, slices.Collect(maps.Keys(paths)))
	assert.Empty(t, paths["/summer/tea"]["get"].Parameters)
}

func TestTheLogNamesTheVersion(t *testing.T) {
	a, log := seasonal(app.Config{AccessLog: true})
	c := apptest.New(t, a)
	c.Get("/probe")
	assert.NotContains(t, log.String(), "api_version")
	c.Get("/tea")
	c.Get("/nowhere?api_version=autumn")
	assert.Regexp(t, `api_version=spring action=r.show .*\n.*api_version=autumn .*status=404`, log.String())
}
