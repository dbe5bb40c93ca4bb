package shapes

import (
	"fmt"
	"time"

	"github.com/google/uuid"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/ticket"
)

// ticketShape is an issue with its comments, with sorted keys: uuid.UUID, times, unique and empty lists, and escapes.
func ticketShape() Shape {
	return Shape{
		Name:   "ticket",
		Praxis: praxisApp[ticket](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  sorted(ticketBody(0)),
		large:  sorted(ticketBody(50)),
	}
}

type ticket struct {
	ProjectID    uuid.UUID   `json:"project_id"`
	Title        string      `json:"title" jsonschema:"minLength=1,maxLength=255"`
	Description  string      `json:"description" jsonschema:"maxLength=10000"`
	Type         string      `json:"type" jsonschema:"enum=bug,enum=feature,enum=task"`
	Priority     string      `json:"priority" jsonschema:"enum=low,enum=normal,enum=high,enum=urgent"`
	Labels       []string    `json:"labels" jsonschema:"maxItems=20,uniqueItems,minLength=1,maxLength=50"`
	AssigneeIDs  []uuid.UUID `json:"assignee_ids" jsonschema:"maxItems=10,uniqueItems"`
	BlockedBy    []int64     `json:"blocked_by" jsonschema:"maxItems=50,uniqueItems,minimum=1"`
	ParentID     *uuid.UUID  `json:"parent_id"`
	DueAt        *time.Time  `json:"due_at"`
	Estimate     *int        `json:"estimate" jsonschema:"minimum=0,maximum=100"`
	Confidential bool        `json:"confidential"`
	Comments     []comment   `json:"comments" jsonschema:"maxItems=500"`
}

type comment struct {
	ID        uuid.UUID      `json:"id"`
	AuthorID  uuid.UUID      `json:"author_id"`
	Body      string         `json:"body" jsonschema:"minLength=1,maxLength=5000"`
	CreatedAt time.Time      `json:"created_at"`
	EditedAt  *time.Time     `json:"edited_at"`
	Internal  bool           `json:"internal"`
	Mentions  []uuid.UUID    `json:"mentions" jsonschema:"maxItems=20"`
	Reactions map[string]int `json:"reactions" jsonschema:"maxProperties=10,minimum=1"`
}

func ticketBody(comments int) string {
	ids := func(first, n int) string { return list(n, func(i int) string { return `"` + id(first+i) + `"` }) }
	return fmt.Sprintf(`{"project_id": %q, "title": "The export of a long report stops early", "description": "%s",
		"type": "bug", "priority": "high", "labels": ["reports", "regression", "needs triage"], "assignee_ids": %s,
		"blocked_by": %s, "parent_id": null, "due_at": %q, "estimate": 5, "confidential": false, "comments": %s}`,
		id(0), prose(0, 4), ids(1, 2), list(comments/10, func(i int) string { return fmt.Sprint(4100 + i*17) }), instant(99),
		list(comments, func(i int) string {
			return fmt.Sprintf(`{"id": %q, "author_id": %q, "body": "%s", "created_at": %q, "edited_at": %s,
				"internal": %t, "mentions": %s, "reactions": %s}`,
				id(100+i), id(i%6), prose(i, 1+i%4), instant(i), pick(i, "null", "null", `"`+instant(i+1)+`"`, "null"),
				i%5 == 0, ids(i%6, i%5/2), pick(i, "{}", `{"+1": 3, "eyes": 1}`, "{}"))
		}))
}
