package auth_test

import (
	"crypto/rand"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"regexp"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func Example() {
	clerkToken := rand.Text()
	who := func(c *stage.Context, _ *struct{}) (bool, error) { return auth.SubjectOf(c) != nil, nil }

	a := app.New(app.Config{Name: "shop"})
	a.Scheme(auth.Bearer("token", func(_ *stage.Context, token string) (*auth.Subject, error) {
		if !auth.Equal(token, clerkToken) {
			return nil, auth.ErrInvalid
		}
		return &auth.Subject{ID: "clerk", Permissions: []string{"orders:read"}}, nil
	}))
	a.With(resource.Secure(auth.Require("token")))
	a.Mount(resource.New("orders", "/orders",
		resource.GET("list", "", who),
		resource.POST("create", "", who).With(resource.Secure(auth.Require("token").Permissions("orders:write"))),
		resource.GET("prices", "/prices", who).With(resource.Secure(auth.Anyone())),
	))

	handler, err := a.Build()
	if err != nil {
		log.Fatal(err)
	}
	send := func(method, path, authorization string) {
		w, r := httptest.NewRecorder(), httptest.NewRequest(method, path, nil)
		r.Header.Set("Authorization", authorization)
		handler.ServeHTTP(w, r)
		fmt.Println(method, path, w.Code, w.Header().Values("WWW-Authenticate"))
	}
	send(http.MethodGet, "/orders", "")
	send(http.MethodGet, "/orders", "Bearer "+clerkToken)
	send(http.MethodPost, "/orders", "Bearer "+clerkToken)
	send(http.MethodGet, "/orders/prices", "")
	// Output:
	// GET /orders 401 [Bearer realm="shop"]
	// GET /orders 200 []
	// POST /orders 403 []
	// GET /orders/prices 200 []
}

// A partner sends its key, together with either a token or a password.
func ExampleRequire() {
	verify := func(_ *stage.Context, secret string) (*auth.Subject, error) {
		if !auth.Equal(secret, "right") {
			return nil, auth.ErrInvalid
		}
		return &auth.Subject{ID: "partner"}, nil
	}
	a := app.New(app.Config{}).Scheme(
		auth.Bearer("bearer", verify),
		auth.APIKey("key", auth.Header, "X-API-Key", verify),
		auth.Basic("basic", func(c *stage.Context, _, password string) (*auth.Subject, error) { return verify(c, password) }),
	)
	list := func(*stage.Context, *struct{}) (struct{}, error) { return struct{}{}, nil }
	a.Mount(resource.New("orders", "/orders", resource.GET("list", "", list)))

	a.With(resource.Secure(
		auth.Require("bearer", "key"),
		auth.Require("basic", "key"),
	))

	handler, err := a.Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, header := range []http.Header{
		{"X-Api-Key": {"right"}},
		{"X-Api-Key": {"right"}, "Authorization": {"Bearer right"}},
	} {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/orders", nil)
		r.Header = header
		handler.ServeHTTP(w, r)
		fmt.Println(w.Code)
	}
	// Output:
	// 401
	// 204
}

func ExampleSubject_Can() {
	clerk := &auth.Subject{Permissions: []string{"orders:read,write:*", "reports"}}
	for _, permission := range []string{"orders:read:7", "orders:read", "orders:delete:7", "orders", "reports:sales:print"} {
		fmt.Println(permission, clerk.Can(permission))
	}
	// Output:
	// orders:read:7 true
	// orders:read true
	// orders:delete:7 false
	// orders false
	// reports:sales:print true
}

func ExampleScheme_OAuth2() {
	verify := func(*stage.Context, string) (*auth.Subject, error) { return nil, auth.ErrInvalid }
	a := app.New(app.Config{}).Mount(resource.New("orders", "/orders", resource.GET("list", "", testkit.OK)))
	a.Scheme(
		auth.Token("legacy", "Token", verify),
		auth.Bearer("staff", verify).OpenIDConnect("https://id.example/.well-known/openid-configuration"),
		auth.Bearer("partner", verify).OAuth2(auth.Flows{ClientCredentials: &auth.Flow{
			TokenURL: "https://id.example/token",
			Scopes:   map[string]string{"orders:read": "Read orders."},
		}}),
	)
	a.With(resource.Secure(auth.Require("legacy"), auth.Require("staff"), auth.Require("partner").Scopes("orders:read")))

	document, err := a.OpenAPI()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(regexp.MustCompile(`"(apiKey|oauth2|openIdConnect)"`).FindAllString(string(document), -1))
	// Output: ["apiKey" "oauth2" "openIdConnect"]
}
