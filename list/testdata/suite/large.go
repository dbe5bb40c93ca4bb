package suite

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/list"
)

// LargeSelect is the query for the table of Fill. Its argument is "mine".
var LargeSelect, _, _ = strings.Cut(Select, " OR ")

// Fill makes a table of n rows with many ties. A third of them in a run have each name, half have no rank,
// and each of a thousand seconds is spread over the whole table, as are the rows of other tenants.
func Fill(t testing.TB, db *sql.DB, d list.Dialect, n int) {
	Exec(t, db, tables[d])
	Exec(t, db, fmt.Sprintf(`WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < %d)
		INSERT INTO things SELECT i, CASE i %% 7 WHEN 3 THEN 'another' WHEN 5 THEN 'other' ELSE 'mine' END, 'name' || (i * 3 / %[1]d), NULL, nullif(i %% 2, 0), 0, false,
			'00000000-0000-0000-0000-000000000000', i %% 1000, i, NULL, '2026-01-01 00:00:00' FROM n`, n))
	name, rank := `name COLLATE BINARY`, `"order"`
	if d == list.PostgreSQL {
		name, rank = `name COLLATE "C"`, `"order" NULLS FIRST`
	}
	for i, columns := range []string{"id", name + ", id", rank + ", id", "secs, id", "secs DESC, " + name + ", id", name + ", secs DESC, id DESC"} {
		Exec(t, db, fmt.Sprintf(`CREATE INDEX things_%d ON things (tenant, %s)`, i, columns))
	}
}

// LargeLists are parameters for which Fill has an index.
var LargeLists = []string{
	"sort=id", "sort=-id", "sort=name", "sort=-name", "sort=rank", "sort=-rank", "sort=-secs,name", "sort=name,-secs", "sort=-name,secs",
	"sort=secs&secs_in[gte]=1970-01-01T00:00:01Z", "sort=-secs&secs_in[lt]=1970-01-01T00:16:00Z&secs_in[gt]=1970-01-01T00:00:01Z",
	"sort=name&name=name0&name=name2", "sort=name&name=name1&name=name2",
}

// Deep returns the Query for the page that lies the given part of the way through a list in Fill's table,
// less two pages.
func Deep(t testing.TB, db *sql.DB, d list.Dialect, parameters string, part float64) *list.Query[Row] {
	ask := Queries(t)
	q := ask(parameters + "&limit=1")
	var count float64
	query, args := q.CountSQL(d, LargeSelect, "mine")
	require.NoError(t, db.QueryRowContext(t.Context(), query, args...).Scan(&count))
	query, args = q.SQL(d, LargeSelect, "mine")
	row, err := Read(db.QueryRowContext(t.Context(), fmt.Sprint(query, " OFFSET ", int(count*part)-40), args...).Scan)
	require.NoError(t, err)
	return ask(parameters + "&cursor=" + q.Page([]Row{row, {}}).NextCursor)
}
