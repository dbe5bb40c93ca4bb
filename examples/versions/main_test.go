package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
)

var names = map[string]string{
	"2025-01": `"name": "Ada King Lovelace"`,
	"2026-01": `"full_name": "Ada King Lovelace"`,
	"2026-06": `"given_name": "Ada King", "family_name": "Lovelace"`,
}

func TestWhatOneVersionWritesEveryVersionReads(t *testing.T) {
	for writer, written := range names {
		client := apptest.New(t, newApp())
		created := client.Send("POST", "/customers?api_version="+writer, "{"+written+"}")
		require.Equal(t, 201, created.Status, "%s", created.Body)
		for reader, read := range names {
			assert.JSONEq(t, `{"id": 1, `+read+"}", string(client.Get("/customers/1?api_version="+reader).Body))
		}
		assert.Equal(t, 204, client.Send("DELETE", "/customers/1?api_version="+writer, nil).Status)
		assert.Equal(t, 404, client.Get("/customers/1").Status)
	}
}

func TestEachClientIsHeldToItsOwnVersion(t *testing.T) {
	client := apptest.New(t, newApp())
	for version := range names {
		for other, name := range names {
			assert.Equal(t, version != other, client.Send("POST", "/customers?api_version="+version, "{"+name+"}").Status == 400)
		}
	}
}

func TestAClientThatNamesNoVersionStaysOnTheFirst(t *testing.T) {
	client := apptest.New(t, newApp())
	reply := client.Send("POST", "/customers", `{"name": "Hypatia"}`)
	assert.JSONEq(t, `{"id": 1, "name": "Hypatia"}`, string(reply.Body))
	assert.Equal(t, "@1767225600", reply.Header.Get("Deprecation"))
	assert.Equal(t, "{1  Hypatia}", fmt.Sprint(apptest.Decode[Customer](client.Get("/customers/1?api_version=2026-06"))))
}
