// Command versions serves three versions of one resource with one implementation. A customer's name
// becomes full_name in the second, and is split into given_name and family_name in the third.
//
//	go run ./examples/versions
//	curl localhost:8080/customers --json '{"name": "Ada Lovelace"}'
//	curl localhost:8080/customers/1 -H 'X-Api-Version: 2026-06'
//
// Each version's contract is at localhost:8080/docs.
package main

import (
	"context"
	"log"
	"net/http"
	"time"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/openapi"
	"github.com/praxis-go/praxis/resource"
)

func newApp() *app.App {
	s := new(store)
	a := app.New(app.Config{Name: "customers"}).Versions(
		app.Version{Name: "2025-01", Deprecated: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)},
		app.Version{Name: "2026-01"},
		app.Version{Name: "2026-06"},
	)
	a.Mount(resource.New("customers", "/customers",
		resource.GET("show", "/{id}", s.showV1).With(resource.Until("2025-01")),
		resource.GET("show", "/{id}", s.showV2).With(resource.Since("2026-01"), resource.Until("2026-01")),
		resource.GET("show", "/{id}", s.show).With(resource.Since("2026-06")),

		resource.POST("create", "", s.createV1).Status(http.StatusCreated).With(resource.Until("2025-01")),
		resource.POST("create", "", s.createV2).Status(http.StatusCreated).With(resource.Since("2026-01"), resource.Until("2026-01")),
		resource.POST("create", "", s.create).Status(http.StatusCreated).With(resource.Since("2026-06")),

		resource.DELETE("remove", "/{id}", s.remove), // it never changed
	).With(resource.Problem(http.StatusNotFound, "There is no such customer.")))
	return a.Install(openapi.New(openapi.Config{}))
}

func main() {
	if err := newApp().Run(context.Background()); err != nil {
		log.Fatal(err)
	}
}
