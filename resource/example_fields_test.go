package resource_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func ExampleSelectFields() {
	type Line struct {
		SKU      string `json:"sku"`
		Quantity int    `json:"quantity"`
	}
	type Order struct {
		ID       int    `json:"id"`
		Customer string `json:"customer"`
		Lines    []Line `json:"lines"`
	}
	loadLines := func(int) []Line {
		fmt.Println("loading the lines")
		return []Line{{SKU: "TEA-01", Quantity: 2}}
	}

	show := func(c *stage.Context, _ *struct{}) (Order, error) {
		order := Order{ID: 7, Customer: "Ada"}
		if c.Selected("lines") {
			order.Lines = loadLines(order.ID)
		}
		return order, nil
	}
	orders := resource.New("orders", "/orders", resource.GET("latest", "/latest", show).With(resource.SelectFields()))

	handler, err := app.New(app.Config{}).Mount(orders).Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, fields := range []string{"customer", "id,lines{sku}"} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/orders/latest?fields="+fields, nil))
		fmt.Println(w.Body)
	}
	// Output:
	// {"customer":"Ada"}
	// loading the lines
	// {"id":7,"lines":[{"sku":"TEA-01"}]}
}
