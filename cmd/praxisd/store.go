package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite"
)

// store is the database. SQLite has one writer at a time, so writers queue for one connection here
// rather than meet a locked database. Readers never wait for them.
type store struct{ writer, readers *sql.DB }

// migrations take the database from each schema version to the next. Only ever append to them: a
// database's user_version is the number that it has had.
var migrations = []string{
	`CREATE TABLE orders (
		id         INTEGER PRIMARY KEY AUTOINCREMENT,
		tenant     TEXT NOT NULL,
		customer   TEXT NOT NULL,
		currency   TEXT NOT NULL,
		note       TEXT NOT NULL, -- empty for none
		lines      TEXT NOT NULL, -- a JSON array of {sku, quantity, price}
		created_at TEXT NOT NULL  -- RFC 3339, in UTC
	) STRICT;
	CREATE INDEX orders_by_tenant ON orders (tenant, id);`,
}

// applicationID marks the file as praxisd's. It spells PRXS.
const applicationID = 0x50525853

func (s *store) open(ctx context.Context, path string) error {
	if err := s.connect(ctx, path); err != nil {
		return fmt.Errorf("open the database %q: %w", path, err)
	}
	return nil
}

func (s *store) connect(ctx context.Context, path string) (err error) {
	if path, err = filepath.Abs(path); err != nil {
		return err
	}
	// SQLite's own error would not say what is wrong with the path.
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600) //nolint:gosec // the operator chooses it
	if err != nil {
		return errors.Unwrap(err)
	}
	if err := file.Close(); err != nil {
		return err
	}
	source := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String() + "?_pragma=busy_timeout(10000)"
	if s.writer, err = sql.Open("sqlite", source+"&_pragma=synchronous(FULL)&_pragma=fullfsync(1)&_txlock=immediate"); err != nil {
		return err
	}
	s.writer.SetMaxOpenConns(1)
	if err := s.migrate(ctx); err != nil {
		return err
	}
	if _, err := s.writer.ExecContext(ctx, "PRAGMA journal_mode = WAL"); err != nil {
		return err
	}
	if s.readers, err = sql.Open("sqlite", source+"&_pragma=query_only(1)"); err == nil {
		s.readers.SetMaxOpenConns(8)
		s.readers.SetMaxIdleConns(8)
	}
	return err
}

func (s *store) migrate(ctx context.Context) error {
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	var id, version, objects int
	const query = `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version`
	switch err := tx.QueryRowContext(ctx, query).Scan(&id, &version, &objects); {
	case err != nil:
		return err
	case id != applicationID && (id != 0 || version != 0 || objects > 0):
		return errors.New("it belongs to another program")
	case version > len(migrations):
		return fmt.Errorf("its schema version is %d, and this praxisd knows only up to %d; upgrade praxisd", version, len(migrations))
	case version == len(migrations):
		return nil
	}
	mark := fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d;", applicationID, len(migrations))
	if _, err := tx.ExecContext(ctx, strings.Join(migrations[version:], "\n")+mark); err != nil {
		return fmt.Errorf("migrate from schema version %d: %w", version, err)
	}
	return tx.Commit()
}

// close also works after an open that failed, or never happened.
func (s *store) close() (err error) {
	for _, pool := range []*sql.DB{s.readers, s.writer} {
		if pool != nil {
			err = errors.Join(err, pool.Close())
		}
	}
	return err
}
