package main

import (
	"context"
	"database/sql"
	"errors"
	"net/http"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

var txKey = stage.NewKey[*sql.Tx]("transaction")

// transaction commits before the response stage runs, so an order that got its 201 is on disk.
func (s *store) transaction(c *stage.Context, next stage.Func) *response.Response {
	tx, err := s.writer.BeginTx(c.Context(), nil)
	if err != nil {
		return response.Error(err)
	}
	defer tx.Rollback()
	txKey.Set(c, tx)
	if shortcut := next(c); shortcut != nil {
		return shortcut
	}
	return response.Error(tx.Commit())
}

// hangUp makes a 499 of a failure that the client's leaving caused. The database reports that in its
// own words, such as a transaction that has already ended.
func hangUp(c *stage.Context, next stage.Func) *response.Response {
	shortcut := next(c)
	if shortcut == nil || shortcut.Status < http.StatusInternalServerError || !errors.Is(c.Context().Err(), context.Canceled) {
		return shortcut
	}
	return response.Error(errors.Join(context.Canceled, shortcut.Err()))
}
