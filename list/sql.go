package list

import (
	"slices"
	"strings"
)

// SQL returns the statement for the page, and its arguments. Give all of its rows to [Query.Page].
//
// The query is a SELECT of the whole list, without ORDER BY and LIMIT, and args are its own. Its result has
// the keys' columns. It may join, and its WHERE is the place for conditions of the app's, such as a tenant.
// The statement has the same columns.
func (q *Query[R]) SQL(d Dialect, query string, args ...any) (string, []any) {
	s := newStatement(d, q.plan.fields, args)
	var conditions []string
	for _, r := range q.runs() {
		if where, possible := s.where(r, q.order); possible {
			conditions = append(conditions, where)
		}
	}
	if conditions == nil {
		conditions = []string{never}
	}
	// The row past the limit tells that there is another page.
	tail := " ORDER BY " + s.orderBy(q.order) + " LIMIT " + s.add(int64(q.limit)+1)
	const all = "SELECT * FROM list_rows"
	if s.postgres && len(conditions) > 1 {
		runs := "(" + all + strings.Join(conditions, tail+")\nUNION ALL ("+all) + tail + ")"
		return with(query) + "SELECT * FROM (\n" + runs + "\n) AS runs" + tail, s.args
	}
	// SQLite reads each run in order, and only as far as the page needs, without being told.
	return with(query) + all + strings.Join(conditions, "\nUNION ALL "+all) + tail, s.args
}

// CountSQL returns the statement that counts the rows that pass the filters, wherever the cursor is. It
// takes what [Query.SQL] takes.
func (q *Query[R]) CountSQL(d Dialect, query string, args ...any) (string, []any) {
	s := newStatement(d, q.plan.fields, args)
	where, possible := s.where(q.spans, nil)
	if !possible {
		where = never
	}
	return with(query) + "SELECT count(*) FROM list_rows" + where, s.args
}

const never = " WHERE 1 = 0"

// with names the app's query. The database merges it into each place that uses it, and so reaches the
// indexes of its tables. The line break ends a comment.
func with(query string) string {
	return "WITH list_rows AS NOT MATERIALIZED (" + strings.TrimRight(query, "; \t\r\n") + "\n)\n"
}

// run is rows that lie side by side in an index on the order's keys. It has a span for each key.
type run []span

// runs divides the rows after the cursor. For each key of the order, there are those that tie with the
// cursor in the keys before it, and are past it in this one. A database seeks to the start of each run.
// With the same conditions joined by OR, it would scan through all the ties on the first key.
func (q *Query[R]) runs() (all []run) {
	tie := run(slices.Clone(q.spans))
	if q.after == nil {
		return []run{tie}
	}
	for i, t := range q.order {
		add := func(s span) {
			r := slices.Clone(tie)
			r[t.key] = s
			all = append(all, r)
		}
		s, v := tie[t.key], q.after[i]
		if !t.descending {
			add(s.above(v, true))
		} else if v.valid {
			if add(s.withoutNull().below(v, true)); t.nullable {
				add(s.among(value{}))
			}
		}
		tie[t.key] = s.among(v)
	}
	return all
}
