// Package database opens praxisd's database, which is SQLite or PostgreSQL. It owns their schemas, and
// copies the one to the other. None of its errors has a URL's password.
package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
)

// Config says where the database is.
type Config struct {
	// Location is a SQLite file, or a postgres:// URL.
	Location string
	// Connections is the most that are open to PostgreSQL, at least 2. Half are for transactions.
	Connections int
	// Timeout is how long a request waits for PostgreSQL.
	Timeout time.Duration
}

// IsPostgres reports whether the location is a PostgreSQL URL.
func (c Config) IsPostgres() bool {
	return strings.HasPrefix(c.Location, "postgres://") || strings.HasPrefix(c.Location, "postgresql://")
}

// isURL matches what was meant for a server, even if it is mistyped. As a file's name, that would show its
// password.
var isURL = regexp.MustCompile(`(?i)://|^\W*postgres(ql)?:|password\s*=`).MatchString

// Open returns one pool for transactions and one for reads, so that a read never waits for a writer.
// It makes or migrates the schema. After an error nothing is left open.
func Open(ctx context.Context, config Config) (writer, readers *sql.DB, err error) {
	switch {
	case config.IsPostgres():
		writer, readers, err = openPostgres(ctx, config)
	case isURL(config.Location):
		err = errors.New("the database has to be a file, or a URL that starts with postgres://")
	default:
		if writer, readers, err = openSQLite(ctx, config.Location); err != nil {
			err = fmt.Errorf("open the database %q: %w", config.Location, err)
		}
	}
	if err != nil {
		return nil, nil, errors.Join(err, Close(writer, readers))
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
