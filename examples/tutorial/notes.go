package main

import (
	"slices"
	"strconv"
	"sync"

	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/list"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Note is something to remember.
type Note struct {
	ID int64 `json:"id" jsonschema:"readOnly"`
	// Text is plain text, without markup.
	Text string   `json:"text" jsonschema:"minLength=1,maxLength=500"`
	Tags []string `json:"tags,omitempty" jsonschema:"maxItems=10,uniqueItems,pattern=^[a-z]+$"`
}

// List says how notes are sorted and paged.
func (Note) List() list.Spec[Note] {
	return list.Spec[Note]{Keys: []list.Key[Note]{list.Column("id", "id", func(n Note) int64 { return n.ID })}, Unique: "id"}
}

type notebook struct {
	mu      sync.Mutex
	byOwner map[string][]Note
}

type created struct {
	response.Parts
	Location string `header:"Location"`
	Payload  Note
}

// Keeps a note for the caller.
func (b *notebook) create(c *stage.Context, in *struct{ Payload Note }) (created, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	note, owner := in.Payload, auth.SubjectOf(c).ID
	note.ID = int64(len(b.byOwner[owner]) + 1)
	b.byOwner[owner] = append(b.byOwner[owner], note)
	return created{Location: "/notes/" + strconv.FormatInt(note.ID, 10), Payload: note}, nil
}

type byID struct {
	ID int `path:"id" jsonschema:"minimum=1"`
}

func (b *notebook) show(c *stage.Context, in *byID) (Note, error) {
	notes := b.of(c)
	if in.ID > len(notes) {
		return Note{}, response.Errorf(404, "there is no note %d", in.ID)
	}
	return notes[in.ID-1], nil
}

func (b *notebook) list(c *stage.Context, in *struct{ list.Params[Note] }) (list.Page[Note], error) {
	return in.Query().Slice(b.of(c)), nil
}

func (b *notebook) of(c *stage.Context) []Note {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.byOwner[auth.SubjectOf(c).ID])
}

func notes() *resource.Resource {
	b := &notebook{byOwner: map[string][]Note{}}
	return resource.New("notes", "/notes",
		resource.POST("create", "", b.create).Status(201),
		resource.GET("show", "/{id}", b.show).With(resource.Problem(404, "There is no such note.")),
		resource.GET("list", "", b.list).With(list.Paged()),
	)
}
