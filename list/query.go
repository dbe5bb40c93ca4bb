package list

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/praxis-go/praxis/response"
)

// Query is what one request asks of a list. It has been checked, and is not safe for concurrent use.
type Query[R any] struct {
	plan  *plan[R]
	spans []span // what the filters leave of each key
	order order
	after position // nil for the first page
	limit int
	total bool
	head  []byte // of its cursors
	next  string // the cursor that the latest page ended in
}

// Page is a part of a list. An action can return it, or copy it into a result of its own.
type Page[R any] struct {
	// Items is never nil.
	Items      []R    `json:"items"`
	NextCursor string `json:"next_cursor,omitempty" jsonschema:"description=The cursor of the next page. The last page has none."`
	Total      *int64 `json:"total,omitempty" jsonschema:"description=How many items pass the filters. It is sent for total=true."`
}

func (p *plan[R]) query(input reflect.Value, asked request) (*Query[R], []response.FieldError) {
	q := &Query[R]{plan: p, order: p.defaultOrder, limit: cmp.Or(asked.limit, p.DefaultLimit), total: asked.total}
	filters, faults := q.readFilters(input)
	var err error
	if asked.sort != nil {
		if q.order, err = p.order(asked.sort); err != nil {
			faults = append(faults, response.FieldError{In: "query", At: "sort", Rule: "duplicate", Detail: err.Error()})
		}
	}
	if faults != nil {
		return nil, faults
	}
	q.head = cursorHead(q.order, filters)
	if asked.cursor == "" {
		return q, nil
	}
	if q.after, err = q.readCursor(asked.cursor); err != nil {
		return nil, []response.FieldError{{In: "query", At: "cursor", Rule: "check", Detail: err.Error()}}
	}
	return q, nil
}

// readFilters sets the spans, and returns the filters for cursorHead. Those on keys are encoded by what
// they mean, so neither the order of repeated values nor a time's offset counts.
func (q *Query[R]) readFilters(input reflect.Value) (encoded map[string][]byte, faults []response.FieldError) {
	q.spans, encoded = make([]span, len(q.plan.fields)), map[string][]byte{}
	for _, f := range q.plan.filters {
		switch v, ok := f.of(input); {
		case !ok:
		case f.key == manual:
			if !input.FieldByIndex(f.index).IsZero() {
				encoded[f.in+" "+f.name] = manualBytes(v)
			}
		case v.Kind() == reflect.Slice && v.Len() > maxValues:
			faults = append(faults, response.FieldError{In: f.in, At: f.name, Rule: "maxItems", Detail: fmt.Sprintf("must have at most %d items, not %d", maxValues, v.Len())})
		default:
			q.spans[f.key] = f.narrow(q.spans[f.key], q.plan.fields[f.key].kind, v)
		}
	}
	for i, s := range q.spans {
		if f := q.plan.fields[i]; s.listed || s.low.set || s.high.set {
			encoded[f.name] = f.kind.appendSpan(nil, s)
		}
	}
	return encoded, faults
}

// manualBytes encodes a parameter of any type. JSON follows pointers, but cannot see into a type that has
// only an UnmarshalText method.
func manualBytes(v reflect.Value) []byte {
	data, err := json.Marshal(v.Addr().Interface())
	if err != nil || string(data) == "{}" {
		return fmt.Append(nil, v.Interface())
	}
	return data
}

func (q *Query[R]) readCursor(text string) (position, error) {
	at, err := readCursor(text, q.head, q.order)
	if !errors.Is(err, errDamaged) || q.plan.OldCursor == nil {
		return at, err
	}
	switch last, ok := q.plan.OldCursor(text); {
	case !ok:
		return nil, errDamaged
	case !slices.Equal(q.order, q.plan.defaultOrder):
		return nil, errOrder
	default:
		return q.plan.position(q.order, last), nil
	}
}

// Slice returns the page from all the rows of a list, which may be in any order and are left as they are.
func (q *Query[R]) Slice(all []R) Page[R] {
	type placed struct {
		index int
		at    position
	}
	var ahead []placed
	var total int64
	for i, row := range all {
		if !q.passes(row) {
			continue
		}
		total++
		if at := q.plan.position(q.order, row); q.after == nil || q.order.compare(at, q.after) > 0 {
			ahead = append(ahead, placed{i, at})
		}
	}
	slices.SortFunc(ahead, func(a, b placed) int { return q.order.compare(a.at, b.at) })
	rows := make([]R, min(len(ahead), q.limit+1))
	for i := range rows {
		rows[i] = all[ahead[i].index]
	}
	page := q.Page(rows)
	if q.total {
		page.Total = &total
	}
	return page
}

func (q *Query[R]) passes(row R) bool {
	for _, f := range q.plan.filters {
		if f.key != manual && !q.spans[f.key].has(q.plan.Keys[f.key].of(row)) {
			return false
		}
	}
	return true
}

// Page makes the page from all the rows that the statement of [Query.SQL] gave. It leaves Total nil.
func (q *Query[R]) Page(rows []R) Page[R] {
	q.next = ""
	if len(rows) > q.limit {
		rows = rows[:q.limit]
		q.next = writeCursor(q.head, q.order, q.plan.position(q.order, rows[q.limit-1]))
	}
	if rows == nil {
		rows = []R{}
	}
	return Page[R]{Items: rows, NextCursor: q.next}
}
