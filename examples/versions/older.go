package main

import (
	"strings"

	"github.com/praxis-go/praxis/stage"
)

// Each old action converts to the next version and calls that, so a new version changes none of them.

// CustomerV2 is from before the name was split.
type CustomerV2 struct {
	ID       int64  `json:"id" jsonschema:"readOnly=true"`
	FullName string `json:"full_name" jsonschema:"pattern=\\S$"`
}

func joined(c Customer) CustomerV2 {
	return CustomerV2{ID: c.ID, FullName: strings.TrimSpace(c.GivenName + " " + c.FamilyName)}
}

// split takes the last word for the family name.
func split(c CustomerV2) Customer {
	space := strings.LastIndex(c.FullName, " ")
	return Customer{GivenName: c.FullName[:max(space, 0)], FamilyName: c.FullName[space+1:]}
}

func (s *store) showV2(c *stage.Context, in *byID) (CustomerV2, error) {
	customer, err := s.show(c, in)
	return joined(customer), err
}

func (s *store) createV2(c *stage.Context, in *body[CustomerV2]) (CustomerV2, error) {
	customer, err := s.create(c, &body[Customer]{split(in.Payload)})
	return joined(customer), err
}

// CustomerV1 is from before the name was renamed. Only its tags differ, so Go converts it.
type CustomerV1 struct {
	ID       int64  `json:"id" jsonschema:"readOnly=true"`
	FullName string `json:"name" jsonschema:"pattern=\\S$"`
}

func (s *store) showV1(c *stage.Context, in *byID) (CustomerV1, error) {
	customer, err := s.showV2(c, in)
	return CustomerV1(customer), err
}

func (s *store) createV1(c *stage.Context, in *body[CustomerV1]) (CustomerV1, error) {
	customer, err := s.createV2(c, &body[CustomerV2]{CustomerV2(in.Payload)})
	return CustomerV1(customer), err
}
