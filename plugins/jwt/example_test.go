package jwt_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/plugins/jwt"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func Example() {
	login := newIssuer()
	server := httptest.NewServer(login)
	defer server.Close()
	login.url = server.URL
	issuerURL := server.URL

	list := func(c *stage.Context, _ *struct{}) (string, error) {
		tenant, ok := jwt.Claim[string](auth.SubjectOf(c), "tenant")
		if !ok {
			return "", response.Errorf(http.StatusForbidden, "the token names no tenant")
		}
		return "the orders of " + tenant, nil
	}
	a := app.New(app.Config{}).
		Install(jwt.New(jwt.Config{Issuer: issuerURL, Audience: "orders"})).
		With(resource.Secure(auth.Require(jwt.Scheme).Scopes("orders:read")))

	handler, err := a.Mount(resource.New("orders", "/orders", resource.GET("list", "", list))).Build()
	if err != nil {
		log.Panic(err)
	}
	r, reply := httptest.NewRequest(http.MethodGet, "/orders", nil), httptest.NewRecorder()
	r.Header.Set("Authorization", "Bearer "+login.token("first", object{"scope": "orders:read", "tenant": "acme"}))
	handler.ServeHTTP(reply, r)
	fmt.Println(reply.Code, reply.Body)
	// Output: 200 "the orders of acme"
}
