package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/list"
)

func TestNotes(t *testing.T) {
	client := apptest.New(t, newApp(app.Config{ValidateResponses: true, WarningsAsErrors: true}, "secret"))
	client.Get("/notes").AssertSkipped("action") // a 401

	client.Header.Set("Authorization", "Bearer secret")
	assert.Equal(t, "/text", client.Send("POST", "/notes", Note{}).Problem().Errors[0].At)

	client.Header.Set("Idempotency-Key", "first")
	made := apptest.Decode[created](client.Send("POST", "/notes", Note{Text: "buy tea"}))
	client.Send("POST", "/notes", Note{Text: "buy tea"}) // a retry
	assert.Equal(t, made.Payload, apptest.Decode[Note](client.Get(made.Location)))
	assert.Len(t, apptest.Decode[list.Page[Note]](client.Get("/notes")).Items, 1)

	assert.Contains(t, string(client.Get("/openapi.json").Body), "Keeps a note for the caller.")
}
