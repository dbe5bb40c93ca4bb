package suite

import (
	"database/sql"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/list"
)

// Select is the app's own query. Its OR and its comment would break conditions that were appended.
const Select = `SELECT id, name, nick, "order", score, flag, ref, secs, nanos, stamp, texts FROM things WHERE tenant = $1 OR tenant = 'shared' -- own`

// Neither database would order these names by their bytes unless told to.
var tables = map[list.Dialect]string{
	list.SQLite: `CREATE TABLE things (id INTEGER PRIMARY KEY, tenant TEXT NOT NULL, name TEXT NOT NULL COLLATE NOCASE, nick TEXT, "order" INTEGER,
		score REAL NOT NULL, flag BOOLEAN NOT NULL, ref TEXT NOT NULL, secs INTEGER NOT NULL, nanos INTEGER NOT NULL, stamp DATETIME, texts TEXT NOT NULL)`,
	list.PostgreSQL: `CREATE TABLE things (id integer PRIMARY KEY, tenant text NOT NULL, name text NOT NULL, nick varchar(20), "order" smallint,
		score float8 NOT NULL, flag boolean NOT NULL, ref uuid NOT NULL, secs integer NOT NULL, nanos bigint NOT NULL, stamp timestamptz, texts text NOT NULL)`,
}

// Exec runs a statement that has to work.
func Exec(t testing.TB, db *sql.DB, query string, args ...any) {
	t.Helper()
	_, err := db.ExecContext(t.Context(), query, args...)
	require.NoError(t, err, query)
}

func insert(t testing.TB, db *sql.DB, tenant string, r Row) {
	var stamp *string
	if r.Stamp != nil {
		stamp = new(r.Stamp.UTC().Format("2006-01-02T15:04:05.000Z"))
	}
	Exec(t, db, `INSERT INTO things VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)`,
		r.ID, tenant, r.Name, r.Nick, r.Rank, r.Score, r.Flag, text(r.Ref), r.Secs.Unix(), r.Nanos.UnixNano(), stamp, r.Texts.UTC().Format(time.DateTime))
}

// Read scans a row of Select.
func Read(scan func(...any) error) (r Row, err error) {
	var ref, texts string
	var secs, nanos int64
	if err := scan(&r.ID, &r.Name, &r.Nick, &r.Rank, &r.Score, &r.Flag, &ref, &secs, &nanos, &r.Stamp, &texts); err != nil {
		return r, err
	}
	r.Secs, r.Nanos = time.Unix(secs, 0), time.Unix(0, nanos)
	r.Texts, err = time.Parse(time.DateTime, texts)
	return r, errors.Join(err, r.Ref.UnmarshalText([]byte(ref)))
}
