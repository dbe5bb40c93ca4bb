package main

import (
	"fmt"
	"log/slog"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func sampleOrder() Order {
	return Order{Customer: "Café ☕", Currency: "EUR", Note: "ring\x00twice", Lines: []Line{{"TEA-01", 2, 4.5}, {"CUP-02", 1, 0.1}}}
}

func serviceOn(dbPath, apiKey string) *app.App {
	return newApp(app.Config{Addr: "127.0.0.1:0", ValidateResponses: true, Logger: slog.New(slog.DiscardHandler)}, dbPath, apiKey)
}

func asTenant(t *testing.T, a *app.App) *apptest.Client {
	client := apptest.New(t, a)
	client.Header.Set("X-Tenant", "acme")
	return client
}

func tempDB(t *testing.T) string { return filepath.Join(t.TempDir(), "odd ?#% name.db") }

func TestAnOrdersWholeLife(t *testing.T) {
	client := asTenant(t, serviceOn(tempDB(t), ""))
	reply := client.Send("POST", "/orders", sampleOrder())
	reply.AssertRan("tenant", "validate.payload", "around transaction")
	stored, path := apptest.Decode[StoredOrder](reply), reply.Header.Get("Location")
	assert.Equal(t, []any{201, "/orders/1", sampleOrder()}, []any{reply.Status, path, stored.Order})

	reply = client.Get(path)
	assert.Equal(t, stored, apptest.Decode[StoredOrder](reply))
	assert.NotContains(t, reply.Steps, "around transaction")

	stored.Currency = "GBP"
	assert.Equal(t, stored, apptest.Decode[StoredOrder](client.Send("PATCH", path, `{"currency":"GBP"}`)), "an absent note stays")
	stored.Note = ""
	assert.Equal(t, stored, apptest.Decode[StoredOrder](client.Send("PATCH", path, `{"note":null}`)))
	assert.Len(t, client.Send("PATCH", path, `{"customer":null,"lines":[]}`).Problem().Errors, 2)
	assert.Equal(t, stored, apptest.Decode[StoredOrder](client.Get(path)))

	assert.Equal(t, 204, client.Send("DELETE", path, nil).Status)
	assert.Equal(t, 404, client.Send("DELETE", path, nil).Status)
	assert.Equal(t, "/orders/2", client.Send("POST", "/orders", sampleOrder()).Header.Get("Location"), "an ID is never used again")
}

func TestABadQuantityIsPointedAt(t *testing.T) {
	order := sampleOrder()
	order.Lines[0].Quantity = 0
	assert.Equal(t, []response.FieldError{{In: "payload", At: "/lines/0/quantity", Rule: "minimum", Detail: "must be at least 1, not 0"}},
		asTenant(t, serviceOn(tempDB(t), "")).Send("POST", "/orders", order).Problem().Errors)
}

func TestTenantsAreKeptApart(t *testing.T) {
	client := asTenant(t, serviceOn(tempDB(t), ""))
	client.Send("POST", "/orders", sampleOrder())
	client.Header.Set("X-Tenant", "other")
	for _, method := range []string{"GET", "PATCH", "DELETE"} {
		assert.Equal(t, 404, client.Send(method, "/orders/1", "{}").Status, method)
	}
	assert.JSONEq(t, `{"orders":[]}`, string(client.Get("/orders").Body))
	for rule, names := range map[string][]string{"required": nil, "duplicate": {"a", "b"}, "encoding": {"\xff"}, "maxLength": {fmt.Sprintf("%33d", 1)}} {
		client.Header["X-Tenant"] = names
		assert.Equal(t, rule, client.Get("/orders").Problem().Errors[0].Rule)
	}
}

func TestPagesHoldEveryOrderOnce(t *testing.T) {
	client := asTenant(t, serviceOn(tempDB(t), ""))
	var want, got []StoredOrder
	for range 6 {
		want = append(want, apptest.Decode[StoredOrder](client.Send("POST", "/orders", sampleOrder())))
	}
	pages := 0
	for cursor := []byte{}; cursor != nil; pages++ {
		page := apptest.Decode[OrderPage](client.Get("/orders?limit=3&cursor=" + string(cursor)))
		if got, cursor = append(got, page.Orders...), nil; page.NextCursor != (Cursor{}) {
			cursor, _ = page.NextCursor.MarshalText()
		}
	}
	assert.Equal(t, want, got)
	assert.Equal(t, 2, pages)
	assert.Equal(t, "cursor", client.Get("/orders?cursor=nonsense").Problem().Errors[0].At)
}

func TestAShortcutInsideTheTransactionStoresNothing(t *testing.T) {
	client := asTenant(t, serviceOn(tempDB(t), "").Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response {
		next(c)
		panic("after the insert")
	}).Only("orders.create").Priority(1)))
	reply := client.Send("POST", "/orders", sampleOrder())
	assert.Equal(t, []any{500, ""}, []any{reply.Status, reply.Header.Get("Location")})
	assert.Empty(t, apptest.Decode[OrderPage](client.Get("/orders")).Orders)
}

func TestTheAPIKeyGuardsOrdersAlone(t *testing.T) {
	client := asTenant(t, serviceOn(tempDB(t), "sesame"))
	assert.Equal(t, "ok", apptest.Decode[Health](client.Get("/healthz")).Status)
	for _, request := range [][2]string{{"POST", "/orders"}, {"GET", "/orders"}, {"GET", "/orders/1"}, {"PATCH", "/orders/1"}, {"DELETE", "/orders/1"}} {
		assert.Equal(t, 401, client.Send(request[0], request[1], nil).Status, request)
	}
	for key, want := range map[string]int{"sesam": 401, "sesame": 200} {
		client.Header.Set("X-API-Key", key)
		assert.Equal(t, want, client.Get("/orders").Status)
	}
}

func TestWithoutAKeyItStaysOnLoopback(t *testing.T) {
	for addr, open := range map[string]bool{":8080": true, "0.0.0.0:1": true, "[::]:1": true, "shop.test:1": true, "localhost:1": false, "[::1]:1": false} {
		for _, key := range []string{"", "sesame"} {
			a := newApp(app.Config{Addr: addr}, tempDB(t), key)
			if _, err := a.Start(t.Context()); open && key == "" { // Start does not listen
				assert.ErrorContains(t, err, "set --api-key", addr)
			} else {
				assert.NoError(t, err, addr)
			}
			require.NoError(t, a.Stop(t.Context()))
		}
	}
}

func TestRepliesVaryByTenant(t *testing.T) {
	client := asTenant(t, serviceOn(tempDB(t), ""))
	client.Send("POST", "/orders", sampleOrder())
	for _, path := range []string{"/orders", "/orders/1", "/orders/2"} {
		assert.Contains(t, client.Get(path).Header.Values("Vary"), "X-Tenant", path)
	}
}
