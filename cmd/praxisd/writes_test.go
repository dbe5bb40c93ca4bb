package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
)

func TestARepeatedKeyGetsTheFirstReplyWithinItsTenant(t *testing.T) {
	client := newClient(t)
	post := func(o Order, header ...string) *apptest.Reply {
		return send(client, "POST", "/orders", o, append(header, "Idempotency-Key", "k")...)
	}
	assert.Equal(t, 400, post(orderOf("")).Status, "a refusal leaves the key unused")
	first, again := post(sampleOrder()), post(sampleOrder())
	assert.Equal(t, []any{201, 201, first.Body}, []any{first.Status, again.Status, again.Body})
	for name, want := range map[string]string{"Location": "/orders/1", "ETag": `"1-1"`, "Idempotent-Replayed": "true"} {
		assert.Equal(t, want, again.Header.Get(name))
	}
	assert.Equal(t, 422, post(orderOf("another")).Status)
	assert.Equal(t, "/orders/2", post(sampleOrder(), "X-Tenant", "other").Header.Get("Location"))
	assert.Len(t, walk(client, ""), 1)

	for range 2 { // the repeat would fail its own If-Match
		reply := send(client, "PATCH", "/orders/1", `{"note":"new"}`, "Idempotency-Key", "p", "If-Match", `"1-1"`)
		assert.Equal(t, []any{200, `"1-2"`}, []any{reply.Status, reply.Header.Get("ETag")})
	}
}

func TestTwentyRequestsWithOneKeyMakeOneOrder(t *testing.T) {
	client := newClient(t)
	assert.Equal(t, map[int]int{201: 20}, together(20, func(int) *apptest.Reply {
		return send(client, "POST", "/orders", sampleOrder(), "Idempotency-Key", "k")
	}))
	assert.Len(t, walk(client, ""), 1)
}

func TestAnETagFollowsItsOrder(t *testing.T) {
	client := newClient(t)
	first := client.Send("POST", "/orders", sampleOrder()).Header.Get("ETag")
	assert.Equal(t, first, client.Get("/orders/1").Header.Get("ETag"))
	assert.Equal(t, 304, send(client, "GET", "/orders/1", nil, "If-None-Match", first).Status)
	second := send(client, "PATCH", "/orders/1", `{"note":null}`, "If-Match", first).Header.Get("ETag")
	assert.Equal(t, second, send(client, "GET", "/orders/1", nil, "If-None-Match", first).Header.Get("ETag"))
	assert.Equal(t, 404, send(client, "DELETE", "/orders/1", nil, "If-Match", first, "X-Tenant", "other").Status)
	assert.Equal(t, 412, send(client, "DELETE", "/orders/1", nil, "If-Match", first).Status)
	assert.Equal(t, 204, send(client, "DELETE", "/orders/1", nil, "If-Match", second).Status)
	assert.Equal(t, 404, send(client, "DELETE", "/orders/1", nil, "If-Match", second).Status)
}

func TestOneOfTwentyWritersWithOneETagWins(t *testing.T) {
	client := newClient(t)
	client.Send("POST", "/orders", sampleOrder())
	for range 5 { // from the second round on, the winner changes no property
		etag := client.Get("/orders/1").Header.Get("ETag")
		assert.Equal(t, map[int]int{200: 1, 412: 19}, together(20, func(int) *apptest.Reply {
			return send(client, "PATCH", "/orders/1", `{"note":"mine"}`, "If-Match", etag)
		}))
	}
}

func TestConcurrentPatchesOfDifferentPropertiesAllHold(t *testing.T) {
	client := newClient(t)
	client.Send("POST", "/orders", sampleOrder())
	for round := range 15 {
		want := Order{Customer: fmt.Sprint("c", round), Currency: []string{"USD", "GBP"}[round%2], Note: fmt.Sprint("n", round), Lines: []Line{{"abc", round + 1, 1}}}
		patches := []map[string]any{{"customer": want.Customer}, {"currency": want.Currency}, {"note": want.Note}, {"lines": want.Lines}}
		require.Equal(t, map[int]int{200: 4}, together(4, func(i int) *apptest.Reply { return client.Send("PATCH", "/orders/1", patches[i]) }))
		require.Equal(t, want, apptest.Decode[StoredOrder](client.Get("/orders/1")).Order)
	}
}
