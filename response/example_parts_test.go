package response_test

import (
	"context"
	"fmt"
	"net/http"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type (
	Order struct {
		ID int `json:"id"`
	}
	Job struct {
		Place int `json:"place"`
	}
)

func ExampleParts() {
	type created struct {
		response.Parts
		Location string `header:"Location"`
		Payload  Order
	}
	create := func(*stage.Context, *struct{}) (created, error) {
		order := Order{ID: 7}
		return created{Location: fmt.Sprint("/orders/", order.ID), Payload: order}, nil
	}
	orders := resource.New("orders", "/orders", resource.POST("create", "", create).Status(http.StatusCreated))

	testkit.Print(app.New(app.Config{}).Mount(orders), "POST /orders", "")
	// Output: 201 {"id":7}
}

func ExampleParts_severalStatuses() {
	type submitted struct {
		response.Parts
		RetryAfter *int   `header:"Retry-After"`
		Done       *Order `status:"201"`
		Queued     *Job   `status:"202"`
	}
	submit := func(*stage.Context, *struct{}) (submitted, error) {
		return submitted{RetryAfter: new(30), Queued: &Job{Place: 3}}, nil
	}

	testkit.Print(app.New(app.Config{}).Mount(resource.New("orders", "/orders", resource.POST("submit", "", submit))), "POST /orders", "")
	// Output: 202 {"place":3}
}

func ExampleEventsOf() {
	follow := func(*stage.Context, *struct{}) (response.Feed[Order], error) {
		return response.EventsOf(func(_ context.Context, s *response.Sender[Order]) error {
			return s.SendAs(response.Event{Name: "shipped"}, Order{ID: 7})
		}), nil
	}

	testkit.Print(app.New(app.Config{}).Mount(resource.New("news", "/news", resource.GET("follow", "", follow))), "GET /news", "")
	// Output:
	// 200 event: shipped
	// data: {"id":7}
}
