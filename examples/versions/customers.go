package main

import (
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Customer is as the newest version has it.
type Customer struct {
	ID         int64  `json:"id" jsonschema:"readOnly=true"`
	GivenName  string `json:"given_name"`
	FamilyName string `json:"family_name" jsonschema:"minLength=1"`
}

type byID struct {
	ID int64 `path:"id"`
}

type body[T any] struct{ Payload T }

// store has the one implementation, which knows nothing of versions.
type store struct {
	lastID    atomic.Int64
	customers sync.Map // by ID
}

func (s *store) create(_ *stage.Context, in *body[Customer]) (Customer, error) {
	customer := in.Payload
	customer.ID = s.lastID.Add(1)
	s.customers.Store(customer.ID, customer)
	return customer, nil
}

func (s *store) show(_ *stage.Context, in *byID) (Customer, error) {
	if customer, ok := s.customers.Load(in.ID); ok {
		return customer.(Customer), nil
	}
	return Customer{}, response.Errorf(http.StatusNotFound, "there is no customer %d", in.ID)
}

func (s *store) remove(_ *stage.Context, in *byID) (struct{}, error) {
	s.customers.Delete(in.ID)
	return struct{}{}, nil
}
