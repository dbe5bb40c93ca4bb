package idempotency

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// SQL keeps keys in the table idempotency_keys, inside the action's own transaction. So a key and
// its effect are committed together or not at all. The app's migrations make the table.
type SQL struct {
	// Dialect is required.
	Dialect Dialect
	// Tx returns the request's transaction, and is required. The Get method of a stage.Key fits.
	Tx func(*stage.Context) (*sql.Tx, bool)
	// Transaction is the name of the around callback that begins the transaction, and rolls it back on
	// a shortcut. Build refuses an action that lacks it. The default is "transaction".
	Transaction string
}

// Dialect is a kind of database.
type Dialect int

// The dialects. Any driver for database/sql serves.
const (
	SQLite Dialect = iota + 1
	PostgreSQL
)

// These make the table, and will never change, so a migration can name them. A row means the same
// in both databases, and is copied as a string, an int64 and a []byte.
const (
	SQLiteSchemaV1 = `CREATE TABLE idempotency_keys (
	id         TEXT NOT NULL PRIMARY KEY, -- a hash of the subject, the scope and the key
	expires_at INTEGER NOT NULL,          -- Unix time in milliseconds
	record     BLOB NOT NULL              -- its first byte is its version
) STRICT;
CREATE INDEX idempotency_keys_by_expiry ON idempotency_keys (expires_at);`

	PostgreSQLSchemaV1 = `CREATE TABLE idempotency_keys (
	id         TEXT COLLATE "C" PRIMARY KEY, -- a hash of the subject, the scope and the key
	expires_at BIGINT NOT NULL,              -- Unix time in milliseconds
	record     BYTEA NOT NULL                -- its first byte is its version
);
CREATE INDEX idempotency_keys_by_expiry ON idempotency_keys (expires_at);`
)

const sweepBatch = 100

type sqlStore struct {
	*guard
	sql       SQL
	nextSweep atomic.Int64 // in Unix milliseconds
}

func (s *sqlStore) callbacks() []callbacks.Callback {
	return []callbacks.Callback{callbacks.AroundAction(s.once).Named(Callback).Priority(priority).Within(cmp.Or(s.sql.Transaction, "transaction"))}
}

func (s *sqlStore) once(c *stage.Context, next stage.Func) *response.Response {
	r, keyed := s.request.Get(c)
	if !keyed {
		return next(c)
	}
	tx, _ := s.sql.Tx(c)
	if tx == nil {
		return response.Error(errors.New("idempotency: Config.SQL.Tx has no transaction for this request"))
	}
	id, err := s.identify(c, r)
	if err != nil {
		return response.Error(err)
	}
	ctx, row := c.Context(), hex.EncodeToString(id[:])
	if locked, err := s.lock(ctx, tx, id); err != nil {
		return failed(ctx, "lock a key", err)
	} else if !locked {
		return stillRunning()
	}
	var record []byte
	err = tx.QueryRowContext(ctx, `SELECT record FROM idempotency_keys WHERE id = $1 AND expires_at > $2`, row, time.Now().UnixMilli()).Scan(&record)
	if err == nil {
		return r.replay(record)
	} else if !errors.Is(err, sql.ErrNoRows) {
		return failed(ctx, "look up a key", err)
	}
	r.earlier = c.Header().Clone()
	if shortcut := next(c); shortcut != nil {
		return shortcut
	}
	if record, err = r.record(c); err != nil {
		return response.Error(err)
	}
	return s.save(c, tx, row, record)
}

// lock keeps others from the key until the transaction ends, which a crash does too.
func (s *sqlStore) lock(ctx context.Context, tx *sql.Tx, id digest) (locked bool, err error) {
	if s.sql.Dialect == SQLite { // any write takes its one lock, which a deferred transaction lacks so far
		_, err = tx.ExecContext(ctx, `DELETE FROM idempotency_keys WHERE 0`)
		return true, err
	}
	// Asking in turns bounds the wait without a lock_timeout, which would hold for the action too.
	number, limit := int64(binary.BigEndian.Uint64(id[:])), time.Now().Add(s.Wait) //nolint:gosec // any 64 bits serve
	for pause := time.Millisecond; ; pause = min(2*pause, 100*time.Millisecond) {
		err = tx.QueryRowContext(ctx, `SELECT pg_try_advisory_xact_lock($1)`, number).Scan(&locked)
		if locked || err != nil || !time.Now().Before(limit) {
			return locked, err
		}
		select {
		case <-time.After(min(pause, time.Until(limit))):
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
}

// save never replaces a live row, so the primary key holds even where an old snapshot hid that row.
func (s *sqlStore) save(c *stage.Context, tx *sql.Tx, row string, record []byte) *response.Response {
	ctx, now := c.Context(), time.Now()
	saved, err := affected(tx.ExecContext(ctx, `INSERT INTO idempotency_keys (id, expires_at, record) VALUES ($1, $2, $3)
		ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at, record = excluded.record WHERE idempotency_keys.expires_at <= $4`,
		row, now.Add(s.TTL).UnixMilli(), record, now.UnixMilli()))
	if err != nil {
		return failed(ctx, "save a key", err)
	} else if saved == 0 {
		return stillRunning()
	}
	if due := s.nextSweep.Load(); now.UnixMilli() >= due && s.nextSweep.CompareAndSwap(due, now.Add(time.Second).UnixMilli()) {
		return failed(ctx, "sweep expired keys", s.sweep(c, tx, now))
	}
	return nil
}

// sweep deletes a batch of expired rows. After a full one the next write sweeps too, so it keeps up
// with any rate.
func (s *sqlStore) sweep(c *stage.Context, tx *sql.Tx, now time.Time) error {
	ctx, expired := c.Context(), `SELECT id FROM idempotency_keys WHERE expires_at <= $1 ORDER BY expires_at LIMIT $2`
	statement := `DELETE FROM idempotency_keys WHERE id IN (` + expired + `)`
	if s.sql.Dialect == PostgreSQL {
		statement = `DELETE FROM idempotency_keys WHERE id = ANY (ARRAY (` + expired + ` FOR UPDATE SKIP LOCKED))`
	}
	if _, err := tx.ExecContext(ctx, `SAVEPOINT idempotency_sweep`); err != nil {
		return err
	}
	swept, err := affected(tx.ExecContext(ctx, statement, now.UnixMilli(), sweepBatch))
	if err != nil { // which need not cost the request its work
		c.Logger().WarnContext(ctx, "expired idempotency keys were not swept", "error", err)
		_, err = tx.ExecContext(ctx, `ROLLBACK TO SAVEPOINT idempotency_sweep`)
	} else if swept == sweepBatch {
		s.nextSweep.Store(0)
	}
	return err
}

func affected(result sql.Result, err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// failed returns nil for nil. It names the context's error too, since database/sql reports a
// hang-up or a deadline as a transaction that has ended.
func failed(ctx context.Context, doing string, err error) *response.Response {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil && !errors.Is(err, ctx.Err()) {
		err = fmt.Errorf("%w: %w", ctx.Err(), err)
	}
	return response.Error(fmt.Errorf("idempotency: %s: %w", doing, err))
}
