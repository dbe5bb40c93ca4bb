package cors_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/cors"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func Example() {
	type Tenanted struct {
		Tenant string `header:"X-Tenant"`
	}
	remove := func(*stage.Context, *Tenanted) (struct{}, error) { return struct{}{}, nil }

	a := app.New(app.Config{}).Include(cors.New(cors.Config{Origins: []string{"https://shop.example"}}))
	a.Mount(
		resource.New("cart", "/cart", resource.DELETE("empty", "", remove)),
		resource.New("cache", "/cache", resource.DELETE("empty", "", remove)).Include(cors.New(cors.Config{})),
	)

	handler, err := a.Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, path := range []string{"/cart", "/cache"} {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodOptions, path, nil)
		r.Header.Set("Origin", "https://shop.example")
		r.Header.Set("Access-Control-Request-Method", "DELETE")
		r.Header.Set("Access-Control-Request-Headers", "x-tenant")
		handler.ServeHTTP(w, r)
		fmt.Println(path, w.Header()["Access-Control-Allow-Origin"], w.Header()["Access-Control-Allow-Headers"])
	}
	// Output:
	// /cart [https://shop.example] [x-tenant]
	// /cache [] []
}
