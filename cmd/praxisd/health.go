package main

import (
	"net/http"

	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Health is the reply of a service that can reach its database.
type Health struct {
	Status string `json:"status" jsonschema:"const=ok"`
}

func healthResource(db *store) *resource.Resource {
	check := func(c *stage.Context, _ *struct{}) (Health, error) {
		if err := db.readers.QueryRowContext(c.Context(), `SELECT EXISTS (SELECT 1 FROM orders)`).Scan(new(bool)); err != nil {
			return Health{}, response.Errorf(http.StatusServiceUnavailable, "read the orders: %w", err)
		}
		return Health{Status: "ok"}, nil
	}
	return resource.New("health", "/healthz", resource.GET("show", "", check)).With(
		resource.Summary("Check the service"),
		resource.Problem(http.StatusServiceUnavailable, "The database cannot be reached."),
	)
}
