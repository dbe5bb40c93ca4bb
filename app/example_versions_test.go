package app_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func ExampleApp_Versions() {
	type Customer struct {
		FullName string `json:"full_name"`
	}
	type OldCustomer struct {
		Name string `json:"name"`
	}
	show := func(*stage.Context, *struct{}) (Customer, error) { return Customer{FullName: "Ada"}, nil }
	showOld := func(c *stage.Context, in *struct{}) (OldCustomer, error) {
		customer, err := show(c, in)
		return OldCustomer{Name: customer.FullName}, err
	}

	a := app.New(app.Config{}).Versions(
		app.Version{Name: "2026-01", Deprecated: time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)},
		app.Version{Name: "2026-06"},
	)
	a.Mount(resource.New("customer", "/customer",
		resource.GET("show", "", showOld).With(resource.Until("2026-01")),
		resource.GET("show", "", show).With(resource.Since("2026-06")),
	))

	handler, err := a.Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, target := range []string{"/customer", "/customer?api_version=2026-06"} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
		fmt.Println(w.Header().Get("X-Api-Version"), w.Header()["Deprecation"], w.Body)
	}
	// Output:
	// 2026-01 [@1780272000] {"name":"Ada"}
	// 2026-06 [] {"full_name":"Ada"}
}

func ExampleVersioning() {
	version := func(c *stage.Context, _ *struct{}) (string, error) { return c.Version(), nil }

	a := app.New(app.Config{Versioning: app.Versioning{InPath: true, Required: true}})
	a.Versions(app.Version{Name: "v1"}, app.Version{Name: "v2"})

	handler, err := a.Mount(resource.New("orders", "/orders", resource.GET("list", "", version))).Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, target := range []string{"/v2/orders", "/v3/orders"} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
		fmt.Println(w.Body)
	}
	// Output:
	// "v2"
	// {"type":"about:blank","title":"Bad Request","status":400,"detail":"the version \"v3\" is unknown; the versions are v1, v2"}
}
