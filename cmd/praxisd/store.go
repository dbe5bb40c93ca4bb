package main

import (
	"context"
	"database/sql"
	"errors"
	"net/http"

	"github.com/praxis-go/praxis/cmd/praxisd/internal/database"
	"github.com/praxis-go/praxis/list"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/response"
)

// store is the database. It has its pools once the app has started.
type store struct {
	config database.Config
	dialect
	writer, readers *sql.DB
}

// dialect is all that requests do differently on the two databases.
type dialect struct {
	lists     list.Dialect
	keys      idempotency.Dialect
	forUpdate string // ends a SELECT whose row no other transaction may change
}

func newStore(config database.Config) *store {
	if config.IsPostgres() {
		return &store{config: config, dialect: dialect{list.PostgreSQL, idempotency.PostgreSQL, " FOR UPDATE"}}
	}
	return &store{config: config, dialect: dialect{list.SQLite, idempotency.SQLite, ""}} // it has one transaction at a time
}

func (s *store) open(ctx context.Context) (err error) {
	s.writer, s.readers, err = database.Open(ctx, s.config)
	return err
}

// close also works after an open that failed, or never happened.
func (s *store) close(context.Context) error { return database.Close(s.readers, s.writer) }

// check reads both tables, since a ping passes without them.
func (s *store) check(ctx context.Context) error {
	const query = `SELECT EXISTS (SELECT 1 FROM orders), EXISTS (SELECT 1 FROM idempotency_keys)`
	return s.readers.QueryRowContext(ctx, query).Scan(new(bool), new(bool))
}

// storeProblem gives the database's errors their statuses.
func storeProblem(err error) *response.Response {
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return response.Problem(http.StatusNotFound, "there is no such order")
	case database.Unavailable(err):
		return response.Problem(http.StatusServiceUnavailable, "the database is unavailable").WithHeader("Retry-After", "1")
	}
	return nil
}
