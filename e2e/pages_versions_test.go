package e2e_test

import (
	"crypto/rand"
	"log/slog"
	"testing"
	"testing/fstest"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/compress"
	"github.com/praxis-go/praxis/plugins/conditional"
	"github.com/praxis-go/praxis/plugins/cors"
	"github.com/praxis-go/praxis/plugins/csrf"
	"github.com/praxis-go/praxis/plugins/health"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/plugins/inspector"
	"github.com/praxis-go/praxis/plugins/openapi"
	"github.com/praxis-go/praxis/plugins/overload"
	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/plugins/session"
	"github.com/praxis-go/praxis/plugins/static"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// pagesVersionedApp has versions, and the stages of the plugins.
func pagesVersionedApp(versioning app.Versioning) *app.App {
	type OldTea struct {
		Name string `json:"name"`
	}
	type Tea struct {
		Title string `json:"title"`
	}
	sessions := session.New(session.Config{Keys: []string{rand.Text() + rand.Text()}})
	return app.New(app.Config{Name: "teas", Logger: slog.New(slog.DiscardHandler), RequestID: true, Versioning: versioning}).
		Versions(app.Version{Name: "2025-01", Deprecated: time.Unix(1767225600, 0)}, app.Version{Name: "2026-01"}, app.Version{Name: "2026-06"}).
		Install(
			inspector.New(inspector.Config{}), openapi.New(openapi.Config{}), health.New(health.Config{}), compress.New(compress.Config{}),
			static.New(static.Config{Path: "/assets", FS: fstest.MapFS{}}), sessions, csrf.New(csrf.Config{Sessions: sessions}),
		).
		Mount(resource.New("teas", "/teas",
			resource.GET("show", "/best", func(*stage.Context, *struct{}) (OldTea, error) { return OldTea{"Assam"}, nil }).With(resource.Until("2025-01")),
			resource.GET("show", "/best", func(*stage.Context, *struct{}) (Tea, error) { return Tea{"Assam"}, nil }).With(resource.Since("2026-01")),
			resource.POST("create", "", galleryIgnore[struct{}]).With(resource.Since("2026-06")),
		).With(resource.SelectFields()).Include(
			cors.New(cors.Config{Origins: []string{"https://shop.example"}}), overload.New(overload.Config{MaxConcurrent: 10, Timeout: time.Minute}),
			ratelimit.New(ratelimit.Config{Policies: []ratelimit.Policy{{Name: "api", Limit: 1000, Period: time.Minute}}}),
			idempotency.New(idempotency.Config{}), conditional.New(conditional.Config{}),
		))
}

func TestTheInspectorTellsVersionsApart(t *testing.T) {
	base := pagesUnderPrefix(t, pagesVersionedApp(app.Versioning{}))
	tab := pagesOpen(t, base+"/_praxis")
	contractCall{target: "/teas/best", want: 200}.send(t, base)
	contractCall{target: "/teas/best?api_version=2024", want: 400}.send(t, base)
	contractCall{target: "/teas/best?api_version=2026-06", want: 200}.send(t, base)
	contractCall{method: "POST", target: "/teas?api_version=2026-06", want: 403}.send(t, base)
	tab.shows(`nav [data-key^="action teas"]`, "^teas.show 1 GET /teas/best 2025-01$", "^teas.show 1 GET /teas/best 2026-01 to 2026-06$", "^teas.create 1 POST /teas 2026-06$")
	tab.shows(".request", "^403 POST /teas .*2026-06", "^200 GET /teas/best .*2026-06", "^400 GET no route", "^200 GET /teas/best .*2025-01")
	tab.screenshot("versions")
	hidden, err := chromedp.Run(tab.ctx, chromedp.Evaluate[int](`(g => g.scrollWidth - g.clientWidth)(document.getElementById("graph"))`))
	require.NoError(t, err)
	assert.Zero(t, hidden, "a long plan wraps")

	tab.click(`[data-key="action teas.show@2025-01"]`)
	tab.do(chromedp.Reload())
	tab.shows(".request", "^200 .*2025-01")
	tab.shows("#plan-head .version, #detail-head .version", "^2025-01$", "^2025-01$")
	tab.screenshot("one-version")
	tab.staysBelow(base)
}

func TestSwaggerUITriesOutEachVersion(t *testing.T) {
	for page, versioning := range map[string]app.Versioning{"/docs": {Required: true}, "/2026-06/docs": {InPath: true}} {
		t.Run(page, func(t *testing.T) {
			base := pagesUnderPrefix(t, pagesVersionedApp(versioning))
			tab := pagesOpen(t, base+page)
			try := func(want string) {
				tab.click(`[data-path$="/teas/best"]`)
				tab.click(".try-out__btn")
				tab.click(".execute")
				tab.shows(".live-responses-table .response", want)
			}
			tab.shows(`.opblock-summary:has([data-path*="/teas"])`, "POST .*/teas", "GET .*/teas/best")
			tab.screenshot("newest")
			try(`^200 .*"title": "Assam"`)

			tab.click(`nav a[href="?version=2025-01"]`)
			tab.shows("nav [aria-current]", "^2025-01$")
			tab.shows(".opblock-deprecated .opblock-summary", "GET .*/teas/best")
			try(`^200 .*"name": "Assam"`)
			tab.screenshot("oldest")
			tab.shows(".errors-wrapper")
			tab.staysBelow(base)
		})
	}
}
