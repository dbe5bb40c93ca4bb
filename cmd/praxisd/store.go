package main

import (
	"context"
	"database/sql"

	"github.com/praxis-go/praxis/cmd/praxisd/internal/database"
)

// store is the database. It has its pools once the app has started.
type store struct {
	config          database.Config
	writer, readers *sql.DB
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
