package suite

import (
	"cmp"
	"database/sql"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/list"
)

// Walk pages through random lists while rows come and go. Each page has to be the one that Query.Slice
// gives, and the rows that were there throughout have to be those of a plain filter and sort, once each.
func Walk(t *testing.T, db *sql.DB, d list.Dialect, lists int) {
	Exec(t, db, tables[d])
	w := &world{Rand: rand.New(rand.NewPCG(1, 2)), t: t, db: db, names: []string{"", "a", "A", "a b", "ab", "B", "b", "é", "z", "😀", "\uffff", "'; --"}} //nolint:gosec // seeded
	if d == list.SQLite {
		w.names = append(w.names, "a\x00", "a\x00c")
	}
	ask, turned := Queries(t), 0
	for range lists {
		for len(w.rows) < 40 {
			w.add()
		}
		parameters, passes, compare := w.request()
		lasting := slices.Clone(w.rows)
		var seen []Row
		for cursor := ""; ; turned++ {
			q := ask(parameters + "&cursor=" + cursor)
			page, err := q.Fetch(t.Context(), db, d, Read, Select, "mine")
			require.NoError(t, err, parameters)
			want := q.Slice(w.rows)
			require.Equal(t, IDs(want.Items), IDs(page.Items), parameters)
			require.Equal(t, want.NextCursor, page.NextCursor, parameters)
			require.Equal(t, want.Total, page.Total, parameters)
			if page.Total != nil {
				require.Len(t, keep(w.rows, passes), int(*page.Total), parameters)
			}
			if seen, cursor = append(seen, page.Items...), page.NextCursor; cursor == "" {
				break
			}
			if w.IntN(3) == 0 {
				w.add()
				gone := w.remove(pick(w, pick(w, w.rows, page.Items[len(page.Items)-1:])...).ID) // often the cursor's own
				lasting = keep(lasting, func(r Row) bool { return r.ID != gone })
			}
		}
		want := keep(lasting, passes)
		slices.SortFunc(want, compare)
		require.Equal(t, IDs(want), IDs(keep(seen, func(r Row) bool { return slices.Contains(IDs(lasting), r.ID) })), parameters)
	}
	require.Greater(t, turned, 2*lists, "the filters leave too little to page through")
}

// IDs returns those of the rows.
func IDs(rows []Row) (ids []int64) {
	for _, r := range rows {
		ids = append(ids, r.ID)
	}
	return ids
}

func keep(rows []Row, f func(Row) bool) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return !f(r) })
}

type world struct {
	*rand.Rand
	t     *testing.T
	db    *sql.DB
	names []string
	rows  []Row // that Select gives
	made  int64
}

func pick[T any](w *world, from ...T) T { return from[w.IntN(len(from))] }

func (w *world) moment() time.Time {
	base := pick(w, time.Unix(-1, 0), time.Date(2026, 3, 1, 23, 59, 59, 0, time.UTC))
	return base.Add(pick(w, 0, 1, time.Millisecond, 500*time.Millisecond, 550*time.Millisecond+1, time.Second, 2*time.Second)).
		In(time.FixedZone("", pick(w, 0, 3600, -34200)))
}

func orNil[T any](w *world, v T) *T { return pick(w, nil, &v, &v) }

func (w *world) row() Row {
	w.made++
	return Row{
		ID: w.Int64N(1000)*100_000 + w.made, Name: pick(w, w.names...), Nick: orNil(w, pick(w, w.names[:3]...)),
		Rank: orNil(w, pick[int16](w, -1, 0, 7)), Score: pick(w, -0.1, math.Copysign(0, -1), 0, 0.1, 1e300), Flag: pick(w, false, true),
		Ref: UUID{pick[byte](w, 0, 0x9f, 0xa0), 15: pick[byte](w, 0, 255)}, Secs: w.moment().Truncate(time.Second), Nanos: w.moment(),
		Stamp: orNil(w, w.moment().Truncate(time.Millisecond)), Texts: w.moment().Truncate(time.Second),
	}
}

func (w *world) add() {
	r, tenant := w.row(), pick(w, "mine", "mine", "shared", "other")
	if insert(w.t, w.db, tenant, r); tenant != "other" {
		w.rows = append(w.rows, r)
	}
}

func (w *world) remove(id int64) int64 {
	Exec(w.t, w.db, `DELETE FROM things WHERE id = $1`, id)
	w.rows = keep(w.rows, func(r Row) bool { return r.ID != id })
	return id
}

// request returns random parameters, and what they mean.
func (w *world) request() (parameters string, passes func(Row) bool, compare func(a, b Row) int) {
	values := url.Values{"limit": {fmt.Sprint(1 + w.IntN(6))}, "total": {fmt.Sprint(w.IntN(4) == 0)}}
	var keys, sorted []string
	for _, i := range w.Perm(len(Keys))[:w.IntN(5)] {
		keys, sorted = append(keys, Keys[i]), append(sorted, pick(w, "", "-")+Keys[i])
	}
	values.Set("sort", strings.Join(sorted, ","))
	tiebreak := "id"
	if len(sorted) > 0 && sorted[len(sorted)-1][0] == '-' {
		tiebreak = "-id"
	}
	var tests []func(Row) bool
	for range w.IntN(4) {
		if test := w.filter(values, pick(w, slices.Concat(Keys, keys, keys, keys)...)); test != nil {
			tests = append(tests, test)
		}
	}
	passes = func(r Row) bool {
		return !slices.ContainsFunc(tests, func(test func(Row) bool) bool { return !test(r) })
	}
	return values.Encode(), passes, func(a, b Row) int {
		for _, name := range append(sorted, tiebreak) {
			x, y := a, b
			key, descending := strings.CutPrefix(name, "-")
			if descending {
				x, y = b, a
			}
			if side := order(x.get(key), y.get(key)); side != 0 {
				return side
			}
		}
		return 0
	}
}

var operators = map[string][]int{"gte": {0, 1}, "gt": {1}, "lte": {-1, 0}, "lt": {-1}}

func (w *world) filter(values url.Values, key string) func(Row) bool {
	operator := pick(w, "gte", "gt", "lte", "lt", "")
	name, count := key+"_in["+operator+"]", 1
	if operator == "" {
		name, count = key, 1+w.IntN(6)
	}
	if values.Has(name) {
		return nil
	}
	var given []any
	for len(given) < count {
		if v := w.operand(key); v != nil && v != "" { // an empty parameter is an empty list
			given = append(given, v)
			values.Add(name, text(v))
		}
	}
	return func(r Row) bool {
		return r.get(key) != nil && slices.ContainsFunc(given, func(v any) bool {
			side := order(r.get(key), v)
			return operator == "" && side == 0 || slices.Contains(operators[operator], side)
		})
	}
}

// operand is a value to filter by: often a row's, and often one that the column cannot hold.
func (w *world) operand(key string) any {
	v := pick(w, w.rows...).get(key)
	switch v.(type) {
	case time.Time:
		return pick[any](w, v, w.moment(), w.moment(), pick(w, time.Time{},
			time.Date(0, 1, 1, 0, 0, 0, 0, time.FixedZone("", 3600)), time.Date(9999, 12, 31, 23, 59, 59, 0, time.FixedZone("", -3600))))
	case string:
		return pick[any](w, v, v, pick(w, "\x00", "a\x00", "a\x00b"))
	case int64:
		return pick[any](w, v, v, pick[int64](w, math.MinInt64, math.MaxInt64))
	}
	return v
}

func (r Row) get(key string) any {
	return []any{r.ID, r.Name, deref(r.Nick), deref(r.Rank), r.Score, r.Flag, r.Ref, r.Secs, r.Nanos, deref(r.Stamp), r.Texts}[slices.Index(Keys, key)]
}

func deref[T any](v *T) any {
	if v == nil {
		return nil
	}
	return *v
}

func order(a, b any) int {
	switch {
	case a == nil && b == nil:
		return 0
	case a == nil:
		return -1
	case b == nil:
		return 1
	}
	switch a := a.(type) {
	case int64:
		return cmp.Compare(a, b.(int64))
	case int16:
		return cmp.Compare(a, b.(int16))
	case float64:
		return cmp.Compare(a, b.(float64))
	case time.Time:
		return a.Compare(b.(time.Time))
	default:
		return cmp.Compare(text(a), text(b))
	}
}

func text(v any) string {
	switch v := v.(type) {
	case time.Time:
		return v.Format(time.RFC3339Nano)
	case UUID:
		data, _ := v.MarshalText()
		return string(data)
	default:
		return fmt.Sprint(v)
	}
}
