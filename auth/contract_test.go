package auth_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
)

func guardedBy(scheme auth.Scheme) *app.App {
	a, _ := testkit.App(app.Config{Name: "shop"}, testkit.Secured("a", auth.Require("s").Scopes("read")))
	return a.Scheme(scheme)
}

func TestASchemeIsPublishedAsItIsDeclaredAndVerifiesAsBefore(t *testing.T) {
	verify := testkit.Verifying("ann")
	for _, c := range []struct {
		scheme     auth.Scheme
		word, want string
	}{
		{auth.Token("s", "Token", verify), "Token", `{"type":"apiKey","in":"header","name":"Authorization","description":"Send \"Token <token>\" in the Authorization header."}`},
		{auth.Bearer("s", verify).OpenIDConnect("https://id.example/discovery"), "Bearer", `{"type":"openIdConnect","openIdConnectUrl":"https://id.example/discovery"}`},
		{
			auth.Bearer("s", verify).OAuth2(auth.Flows{
				AuthorizationCode: &auth.Flow{AuthorizationURL: "https://id.example/a", TokenURL: "https://id.example/t", Scopes: map[string]string{"read": "Read."}},
				ClientCredentials: &auth.Flow{TokenURL: "https://id.example/t"},
			}), "Bearer", `{"type":"oauth2","flows":{
				"authorizationCode":{"authorizationUrl":"https://id.example/a","tokenUrl":"https://id.example/t","scopes":{"read":"Read."}},
				"clientCredentials":{"tokenUrl":"https://id.example/t","scopes":{}}}}`,
		},
	} {
		a := guardedBy(c.scheme)
		client := apptest.New(t, a)
		testkit.ContractOf(t, a).Has(map[string]string{"components securitySchemes s": c.want, "paths /a get security": `[{"s":["read"]}]`})
		for credential, status := range map[string]int{c.word + " good": 200, c.word + " bad": 401, "Other good": 401, "good": 401} {
			assert.Equal(t, status, client.Do(testkit.Request("GET", "/a", "", "Authorization: "+credential)).Status, credential)
		}
		assert.Equal(t, c.word+` realm="shop"`, client.Get("/a").Header.Get("WWW-Authenticate"))
	}
}

func TestASchemeThatCannotBePublishedFailsTheBuild(t *testing.T) {
	verify := testkit.Verifying("ann")
	bearer := auth.Bearer("s", verify)
	for want, scheme := range map[string]auth.Scheme{
		"write one word":            auth.Token("s", "My Token", verify),
		"has no OAuth2 flow":        bearer.OAuth2(auth.Flows{}),
		"flow with the wrong URLs":  bearer.OAuth2(auth.Flows{AuthorizationCode: &auth.Flow{TokenURL: "https://id.example/t"}}),
		"no URL for OpenID Connect": bearer.OpenIDConnect(""),
		"takes no bearer token":     auth.Token("s", "Token", verify).OpenIDConnect("https://id.example/discovery"),
	} {
		_, err := guardedBy(scheme).Build()
		assert.ErrorContains(t, err, want)
	}
	testkit.ContractOf(t, guardedBy(bearer)).Has(map[string]string{"components securitySchemes s type": `"http"`})
}
