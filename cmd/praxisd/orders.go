package main

import (
	"fmt"
	"net/http"

	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// orders holds the actions of the orders resource.
type orders struct{ db *store }

func ordersResource(db *store) *resource.Resource {
	o := orders{db}
	missing := resource.Problem(http.StatusNotFound, "The tenant has no such order.")
	return resource.New("orders", "/orders",
		resource.POST("create", "", o.create).With(
			resource.Summary("Store an order"),
			resource.Reply[StoredOrder](http.StatusCreated, "The stored order."),
			resource.ReplyHeader(http.StatusCreated, resource.Header{Name: "Location", Description: "The order's path.", Required: true}),
		),
		resource.GET("list", "", o.list).With(resource.Summary("List orders")),
		resource.GET("show", "/{id}", o.show).With(resource.Summary("Show an order"), missing),
		resource.PATCH("update", "/{id}", o.update).With(resource.Summary("Change an order"), missing),
		resource.DELETE("delete", "/{id}", o.delete).With(resource.Summary("Delete an order"), missing),
	).
		Include(tenanted()).
		Use(callbacks.AroundAction(hangUp).Named("hang_up")).
		Use(callbacks.AroundAction(db.transaction).Named("transaction").Only("create", "update", "delete"))
}

type orderID struct {
	ID int64 `path:"id" jsonschema:"minimum=1"`
}

type createInput struct{ Payload Order }

// create returns a Response, so that the Location is sent only if the commit succeeds.
func (o orders) create(c *stage.Context, in *createInput) (*response.Response, error) {
	stored, err := o.in(c).insert(c.Context(), in.Payload)
	if err != nil {
		return nil, err
	}
	return response.New(http.StatusCreated, stored).WithHeader("Location", fmt.Sprintf("/orders/%d", stored.ID)), nil
}

type listInput struct {
	Limit  int    `query:"limit" jsonschema:"minimum=1,maximum=100,default=20"`
	Cursor Cursor `query:"cursor" jsonschema:"description=The next_cursor of the page before."`
}

func (o orders) list(c *stage.Context, in *listInput) (OrderPage, error) {
	found, err := o.in(c).after(c.Context(), in.Cursor.afterID, in.Limit+1)
	if len(found) <= in.Limit {
		return OrderPage{Orders: found}, err
	}
	return OrderPage{Orders: found[:in.Limit], NextCursor: Cursor{found[in.Limit-1].ID}}, err
}

func (o orders) show(c *stage.Context, in *orderID) (StoredOrder, error) {
	return o.in(c).get(c.Context(), in.ID)
}

type updateInput struct {
	orderID
	Payload OrderPatch
}

func (o orders) update(c *stage.Context, in *updateInput) (StoredOrder, error) {
	stored, err := o.in(c).get(c.Context(), in.ID)
	if err != nil {
		return stored, err
	}
	in.Payload.applyTo(&stored.Order)
	return stored, o.in(c).update(c.Context(), stored)
}

func (o orders) delete(c *stage.Context, in *orderID) (struct{}, error) {
	return struct{}{}, o.in(c).delete(c.Context(), in.ID)
}

// in returns the orders of the request's tenant, inside its transaction if it has one.
func (o orders) in(c *stage.Context) table {
	tenant, _ := tenantKey.Get(c)
	if tx, ok := txKey.Get(c); ok {
		return table{tx, tenant}
	}
	return table{o.db.readers, tenant}
}
