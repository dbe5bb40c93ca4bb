package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// schema is the tables of one kind of database.
type schema struct {
	// migrations take a database from each version to the next. Only ever append to them: its version is
	// the number that it has had.
	migrations []string
	// version reads that number, which is 0 for an empty database. Nobody else migrates until tx ends.
	version func(ctx context.Context, tx *sql.Tx) (int, error)
	// mark is the format of the statement that records it.
	mark string
}

var errForeign = errors.New("it belongs to another program")

func (s schema) knownVersion(ctx context.Context, tx *sql.Tx) (int, error) {
	version, err := s.version(ctx, tx)
	if err == nil && (version < 0 || version > len(s.migrations)) {
		err = fmt.Errorf("its schema version is %d, and this praxisd knows only up to %d; upgrade praxisd", version, len(s.migrations))
	}
	return version, err
}

// migrate changes all or nothing.
func (s schema) migrate(ctx context.Context, db *sql.DB) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	version, err := s.knownVersion(ctx, tx)
	if err != nil || version == len(s.migrations) {
		return err
	}
	if _, err := tx.ExecContext(ctx, strings.Join(s.migrations[version:], "\n")+"\n"+fmt.Sprintf(s.mark, len(s.migrations))); err != nil {
		return fmt.Errorf("migrate from schema version %d: %w", version, err)
	}
	return tx.Commit()
}
