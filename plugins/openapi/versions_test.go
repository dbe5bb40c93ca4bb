package openapi_test

import (
	"net/url"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/plugins/openapi"
)

func versioned(t *testing.T, config app.Config) *apptest.Client {
	return apptest.New(t, app.New(config).Versions(app.Version{Name: "v1"}, app.Version{Name: "v2"}).
		Install(openapi.New(openapi.Config{YAMLPath: "/openapi.yaml"})).Mount(orders()))
}

func TestTheNewestVersionShowsUnlessAnotherIsNamed(t *testing.T) {
	for _, required := range []bool{false, true} {
		client := versioned(t, app.Config{Versioning: app.Versioning{Required: required}})
		for query, want := range map[string]string{"": "v2", "?version=v1": "v1", "?api_version=v1": "v1", "?api_version=v1&version=v2": "v2"} {
			assert.Equal(t, want, apptest.Decode[struct{ Info struct{ Version string } }](client.Get("/openapi.json"+query)).Info.Version, query)
			assert.Contains(t, string(client.Get("/openapi.yaml"+query).Body), "version: "+want)
			page := string(client.Get("/docs" + query).Body)
			assert.Contains(t, page, `openapi.json?version=`+want+`"`)
			assert.Contains(t, page, `aria-current="page">`+want)
			assert.Contains(t, page, `href="?version=`)
		}
		assert.Equal(t, "there is no such version; the versions are v1, v2", client.Get("/openapi.json?version=v3").Problem().Detail)
	}
}

func TestWhatAHeaderChoosesVariesByIt(t *testing.T) {
	client := versioned(t, app.Config{Versioning: app.Versioning{Header: "Shop-Version"}})
	client.Header.Set("Shop-Version", "v1")
	for _, path := range []string{"/openapi.json", "/docs"} {
		reply := client.Get(path)
		assert.Contains(t, string(reply.Body), `v1"`)
		assert.Equal(t, []string{"Shop-Version"}, reply.Header["Vary"], path)
	}
}

func TestThePageFindsTheRootWhateverNamesTheVersion(t *testing.T) {
	for _, c := range []struct {
		public, prefix, page string
		inPath               bool
	}{
		{"", "/cut", "/docs?api_version=v1", false},
		{"", "/cut", "/docs", true},
		{"", "/cut", "/v1/docs", true},
		{"https://shop.example/api", "/api", "/v1/docs", true},
		{"https://shop.example/v1", "/v1", "/docs?api_version=v1", false},
		{"https://shop.example/v1", "/v1", "/v1/docs", true},
	} {
		page := versioned(t, app.Config{PublicURL: c.public, Versioning: app.Versioning{InPath: c.inPath}}).Get(c.page).Body
		at, err := url.Parse(c.prefix + c.page)
		require.NoError(t, err)
		root, err := at.Parse(string(regexp.MustCompile(`data-root="(.*?)"`).FindSubmatch(page)[1]))
		require.NoError(t, err)
		assert.Equal(t, c.prefix+"/", root.Path, c)
	}
}
