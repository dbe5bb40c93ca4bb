package list

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Dialect is a database's kind of SQL.
type Dialect int

const (
	// SQLite is version 3.35 or later.
	SQLite Dialect = iota + 1
	// PostgreSQL is version 12 or later, with the encoding UTF8.
	PostgreSQL
)

// statement gathers the arguments of SQL as it is written.
type statement struct {
	postgres bool
	fields   []*field
	args     []any
	bound    map[binding]string // placeholders, since each run repeats the filters
}

type binding struct {
	*field
	value
}

func newStatement(d Dialect, fields []*field, args []any) *statement {
	if d != SQLite && d != PostgreSQL {
		panic(fmt.Sprintf("list: the dialect %d is neither list.SQLite nor list.PostgreSQL", d))
	}
	return &statement{postgres: d == PostgreSQL, fields: fields, args: slices.Clone(args), bound: map[binding]string{}}
}

// add returns the placeholder of a new argument.
func (s *statement) add(arg any) string {
	s.args = append(s.args, arg)
	if s.postgres {
		return "$" + strconv.Itoa(len(s.args))
	}
	return "?" + strconv.Itoa(len(s.args))
}

// bind returns the placeholder of a value that f's column can hold.
func (s *statement) bind(f *field, v value) string {
	b := binding{f, v}
	if s.bound[b] == "" {
		arg, cast := s.argument(f, v)
		if s.bound[b] = s.add(arg); s.postgres {
			s.bound[b] += cast
		}
	}
	return s.bound[b]
}

// argument returns v for a driver. Without the cast, PostgreSQL would refuse a number that is too large
// for a narrow column.
func (s *statement) argument(f *field, v value) (arg any, cast string) {
	switch {
	case f.kind == kindText:
		return v.text, ""
	case f.kind == kindBool:
		return v.whole != 0, ""
	case f.kind == kindUUID:
		return v.uuid(), ""
	case f.kind == kindFloat:
		return v.float(), "::float8"
	case f.kind == kindInt:
		return v.whole, "::bigint"
	case f.times.layout == "":
		return f.times.count(v), "::bigint"
	case f.times.native && s.postgres:
		return v.time(), ""
	default:
		return v.time().Format(f.times.layout), ""
	}
}

// nearest returns a value that f's column can hold, with no other such value between it and v, and the
// side of it that v is on. That is 0 if the column can hold v itself.
func (s *statement) nearest(f *field, v value) (held value, side int) {
	switch {
	case f.kind == kindTime && v.valid:
		return f.times.nearest(v)
	case f.kind == kindText && s.postgres:
		// The cut is exact at a NUL. Only a made-up cursor has invalid UTF-8, and Fetch refuses that.
		for i, r := range v.text {
			if r == 0 || r == utf8.RuneError && !strings.HasPrefix(v.text[i:], string(utf8.RuneError)) {
				return value{valid: true, text: v.text[:i]}, +1
			}
		}
	}
	return v, 0
}

// column compares text by its bytes, as Go does, whatever the collation of the column or the database.
func (s *statement) column(f *field) string {
	switch {
	case f.kind != kindText && (f.times.layout == "" || f.times.native):
		return f.column
	case s.postgres:
		return f.column + ` COLLATE "C"`
	default:
		return f.column + " COLLATE BINARY"
	}
}

// orderBy has null before every value. An index of SQLite's can have it nowhere else.
func (s *statement) orderBy(o order) string {
	terms := make([]string, len(o))
	for i, t := range o {
		direction, nulls := "", " NULLS FIRST"
		if t.descending {
			direction, nulls = " DESC", " NULLS LAST"
		}
		if terms[i] = s.column(t.field) + direction; t.nullable && s.postgres {
			terms[i] += nulls
		}
	}
	return strings.Join(terms, ", ")
}

// where returns the clause for a run, unless no row can be in it.
func (s *statement) where(r run, o order) (clause string, possible bool) {
	spans := slices.Clone(r)
	for i, f := range s.fields { // before any is bound, since PostgreSQL refuses an argument without a place
		spans[i].values = slices.DeleteFunc(slices.Clone(spans[i].values), func(v value) bool {
			_, side := s.nearest(f, v)
			return side != 0
		})
		if spans[i].isEmpty() {
			return "", false
		}
	}
	var conditions []string
	tied := -1 // the last of the order's first keys that have one value
	for _, t := range o {
		values := spans[t.key].values
		if len(values) > 1 && s.postgres { // by IN alone, version 15 either seeks or keeps the order
			conditions = s.between(t.field, bound{value: values[0], set: true}, bound{value: values[len(values)-1], set: true})
		}
		if len(values) != 1 {
			break
		}
		tied = t.key
	}
	for i, f := range s.fields {
		switch {
		case i == tied:
			conditions = append(conditions, s.tie(f, spans[i].values[0]))
		case spans[i].listed:
			conditions = append(conditions, s.anyOf(f, spans[i].values))
		default:
			conditions = append(conditions, s.between(f, spans[i].low, spans[i].high)...)
		}
	}
	if conditions == nil {
		return "", true
	}
	return " WHERE " + strings.Join(conditions, " AND "), true
}

func (s *statement) anyOf(f *field, values []value) string {
	if !values[0].valid { // null is only ever alone
		return f.column + " IS NULL"
	}
	places := make([]string, len(values))
	for i, v := range values {
		places[i] = s.bind(f, v)
	}
	if len(places) == 1 {
		return s.column(f) + " = " + places[0]
	}
	return s.column(f) + " IN (" + strings.Join(places, ", ") + ")"
}

// tie is the condition that a key of the order has one value. Where many rows do, a plain = would have either
// database walk the index of the next key alone, such as the primary one, and from the last tie on find
// nothing up to the table's end.
func (s *statement) tie(f *field, v value) string {
	switch {
	case !s.postgres: // overrules the statistics
		return "likelihood(" + s.anyOf(f, []value{v}) + ", 0.000001)"
	case v.valid: // keeps the key in the order, as IS NULL does
		return s.column(f) + " BETWEEN " + s.bind(f, v) + " AND " + s.bind(f, v)
	default:
		return s.anyOf(f, []value{v})
	}
}

func (s *statement) between(f *field, low, high bound) (conditions []string) {
	if low.valid {
		conditions = append(conditions, s.compare(f, ">", low, +1))
	}
	if high.valid {
		conditions = append(conditions, s.compare(f, "<", high, -1))
	}
	if conditions == nil && low.set {
		return []string{f.column + " IS NOT NULL"}
	}
	return conditions
}

// compare moves a bound to a value that the column can hold, and lets the same rows pass.
func (s *statement) compare(f *field, operator string, b bound, inner int) string {
	held, side := s.nearest(f, b.value)
	if side == -inner || side == 0 && !b.strict {
		operator += "="
	}
	return s.column(f) + " " + operator + " " + s.bind(f, held)
}
