// Package database opens praxisd's database, and owns its schema.
package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// Config says where the database is.
type Config struct {
	// Location is a SQLite file.
	Location string
}

// Open returns one pool for transactions and one for reads, so that a read never waits for a writer.
// It makes or migrates the schema. After an error nothing is left open.
func Open(ctx context.Context, config Config) (writer, readers *sql.DB, err error) {
	if writer, readers, err = openSQLite(ctx, config.Location); err != nil {
		return nil, nil, errors.Join(fmt.Errorf("open the database %q: %w", config.Location, err), Close(writer, readers))
	}
	return writer, readers, nil
}

// Close closes the pools that are not nil.
func Close(pools ...*sql.DB) (err error) {
	for _, pool := range pools {
		if pool != nil {
			err = errors.Join(err, pool.Close())
		}
	}
	return err
}
