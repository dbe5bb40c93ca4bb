package app_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/list"
	"github.com/praxis-go/praxis/plugins/conditional"
	"github.com/praxis-go/praxis/plugins/cors"
	"github.com/praxis-go/praxis/plugins/health"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/plugins/static"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestProbesAndFilesNeedNoVersion(t *testing.T) {
	files := fstest.MapFS{"site.css": {Data: []byte("a{}")}, "guide/index.html": {Data: []byte("guide")}}
	for _, inPath := range []bool{false, true} {
		a, _ := seasonal(app.Config{Versioning: app.Versioning{Required: true, InPath: inPath}})
		c := apptest.New(t, a.Install(health.New(health.Config{}), static.New(static.Config{Path: "/assets", FS: files})))
		for path, want := range map[string]int{"/healthz": 200, "/readyz": 200, "/assets/site.css": 200, "/assets/guide/": 200, "/assets/none": 404} {
			reply := c.Get(path)
			assert.Equal(t, want, reply.Status, path)
			assert.Empty(t, reply.Header["X-Api-Version"], path)
		}
	}
}

func TestFilesAtTheRootDoNotHideAMissingVersion(t *testing.T) {
	a, _ := seasonal(app.Config{Versioning: app.Versioning{Required: true}})
	c := seasonalClient{apptest.New(t, a.Install(static.New(static.Config{Path: "/", FS: fstest.MapFS{"site.css": {}}})))}
	assert.Equal(t, []int{200, 400, 400}, []int{c.Get("/site.css").Status, c.Get("/cake").Status, c.send("DELETE", "/tea").Status})
}

func TestAPreflightNeedsNoVersionAndAllowsTheHeadersOfAll(t *testing.T) {
	type tenanted struct {
		Tenant string `header:"X-Tenant"`
	}
	const origin = "Origin: https://shop.example"
	for _, versioning := range []app.Versioning{{}, {Required: true}, {InPath: true}} {
		a, _ := seasonal(app.Config{Versioning: versioning})
		a.Include(cors.New(cors.Config{Origins: []string{"https://shop.example"}})).Mount(resource.New("pot", "/pot",
			resource.PUT("fill", "", testkit.Echo[tenanted]).With(resource.Until("spring")),
			resource.PUT("fill", "", testkit.OK).With(resource.Since("summer")),
		))
		c, asked := seasonalClient{apptest.New(t, a)}, "x-api-version,x-tenant"
		pot, tea := "/pot", "/tea"
		if versioning.InPath {
			pot, tea, asked = "/spring/pot", "/summer/tea", "x-tenant"
		}
		reply := c.send("OPTIONS", pot, origin, "Access-Control-Request-Method: PUT", "Access-Control-Request-Headers: "+asked)
		assert.Equal(t, 204, reply.Status)
		assert.Equal(t, asked, strings.ReplaceAll(reply.Header.Get("Access-Control-Allow-Headers"), " ", ""))
		reply = c.send("OPTIONS", tea, origin, "Access-Control-Request-Method: DELETE")
		assert.Equal(t, "https://shop.example", reply.Header.Get("Access-Control-Allow-Origin"), "only a middle version has the method")
		exposed := c.send("GET", tea, origin, "X-Api-Version: spring").Header.Get("Access-Control-Expose-Headers")
		assert.Regexp(t, "Deprecation.*Sunset.*X-Api-Version", exposed)
	}
}

func TestKeysAndETagsTellVersionsApart(t *testing.T) {
	for _, way := range []struct {
		app.Versioning
		prefix, header string
	}{{header: "X-Api-Version: "}, {Versioning: app.Versioning{Header: "V"}, header: "V: "}, {Versioning: app.Versioning{InPath: true}, prefix: "/", header: "Unread: "}} {
		count := 0
		a, _ := testkit.App(app.Config{Versioning: way.Versioning},
			resource.POST("create", "/pot", func(*stage.Context, *struct{}) (int, error) { count++; return count, nil }),
			testkit.Replying("pot", testkit.Always(response.New(200, "tea").WithHeader("ETag", "7"))),
		)
		c := seasonalClient{apptest.New(t, a.Versions(seasons...).Include(idempotency.New(idempotency.Config{}), conditional.New(conditional.Config{})))}
		send := func(method, version, header string) *apptest.Reply {
			if way.InPath {
				return c.send(method, way.prefix+version+"/pot", header)
			}
			return c.send(method, "/pot", way.header+version, header)
		}
		send("POST", "spring", "Idempotency-Key: a")
		replay := send("POST", "spring", "Idempotency-Key: a")
		assert.Equal(t, []string{"true"}, replay.Header["Idempotent-Replayed"])
		assert.Equal(t, []string{"@1767225600"}, replay.Header["Deprecation"])
		assert.Equal(t, 422, send("POST", "summer", "Idempotency-Key: a").Status)
		assert.Equal(t, 1, count)

		held := "If-None-Match: " + send("GET", "spring", "Accept: */*").Header.Get("ETag")
		assert.Equal(t, 304, send("GET", "spring", held).Status)
		assert.Equal(t, 200, send("GET", "summer", held).Status)
	}
}

type cup struct {
	ID int64 `json:"id"`
}

func (cup) List() list.Spec[cup] {
	return list.Spec[cup]{Keys: []list.Key[cup]{list.Column("id", "id", func(c cup) int64 { return c.ID })}, Unique: "id"}
}

func TestALinkToTheNextPageKeepsTheVersion(t *testing.T) {
	cups := func(_ *stage.Context, in *struct{ list.Params[cup] }) (list.Page[cup], error) {
		return in.Query().Slice([]cup{{1}, {2}}), nil
	}
	for target, inPath := range map[string]bool{"/summer/cups?limit=1": true, "/cups?api_version=summer&limit=1": false} {
		a, _ := testkit.App(app.Config{PublicURL: "https://shop.example/api", Versioning: app.Versioning{InPath: inPath}}, resource.GET("list", "/cups", cups).With(list.Paged()))
		assert.Contains(t, apptest.New(t, a.Versions(seasons...)).Get(target).Header.Get("Link"), "</api"+target+"&cursor=")
	}
}
