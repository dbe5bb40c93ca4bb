package main

import (
	"cmp"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"log/slog"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/cmd/praxisd/internal/database"
)

func sampleOrder() Order {
	return Order{Customer: "Café ☕", Currency: "EUR", Note: "ring\x00twice", Lines: []Line{{"TEA-01", 2, 4.5}, {"CUP-02", 1, 0.1}}}
}

func orderOf(customer string) Order {
	o := sampleOrder()
	o.Customer = customer
	return o
}

func tempFile(t testing.TB) string { return filepath.Join(t.TempDir(), "odd ?#% name.db") }

// newDB returns the location of an empty database. That is a file, unless PRAXISD_TEST_POSTGRES has the URL
// of a server, with a query. So the tests that call it are one suite for both databases, and e2e runs it on
// PostgreSQL.
func newDB(t testing.TB) string {
	server := os.Getenv("PRAXISD_TEST_POSTGRES")
	if server == "" {
		return tempFile(t)
	}
	db, err := sql.Open("pgx", server)
	require.NoError(t, err)
	defer db.Close()
	schema := "test_" + strings.ToLower(rand.Text())
	execute(t, db, "CREATE SCHEMA "+schema)
	return server + "&search_path=" + schema
}

func at(location string) settings {
	return settings{db: database.Config{Location: location, Connections: 16, Timeout: time.Minute}, shutdownDelay: time.Millisecond}
}

// direct opens a database beside the service.
func direct(t testing.TB, location string) *sql.DB {
	writer, readers, err := database.Open(t.Context(), at(location).db)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, database.Close(readers, writer)) })
	return writer
}

func execute(t testing.TB, db *sql.DB, statement string, args ...any) {
	t.Helper()
	_, err := db.ExecContext(t.Context(), statement, args...)
	require.NoError(t, err)
}

func configured(t testing.TB, config app.Config, s settings) *app.App {
	config.Addr, config.Logger = cmp.Or(config.Addr, "127.0.0.1:0"), cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	a, err := newApp(config, s)
	require.NoError(t, err)
	return a
}

func service(t testing.TB, s settings) *app.App {
	return configured(t, app.Config{ValidateResponses: true}, s)
}

func asTenant(t testing.TB, a *app.App) *apptest.Client {
	client := apptest.New(t, a)
	client.Header.Set("X-Tenant", "acme")
	return client
}

func newClient(t testing.TB) *apptest.Client { return asTenant(t, service(t, at(newDB(t)))) }

// send is Client.Send with more headers, as names and values in turn.
func send(client *apptest.Client, method, target string, body any, header ...string) *apptest.Reply {
	text, isText := body.(string)
	if !isText && body != nil {
		encoded, _ := json.Marshal(body)
		text = string(encoded)
	}
	r := httptest.NewRequest(method, target, strings.NewReader(text))
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	return client.Do(r)
}

// together sends n requests at once, and counts their statuses.
func together(n int, request func(i int) *apptest.Reply) map[int]int {
	replies := make([]*apptest.Reply, n)
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() { replies[i] = request(i) })
	}
	all.Wait()
	counts := map[int]int{}
	for _, reply := range replies {
		counts[reply.Status]++
	}
	return counts
}

// walk follows next_cursor to the end of a list.
func walk(client *apptest.Client, query string) (all []StoredOrder) {
	for cursor := ""; ; {
		page := apptest.Decode[OrderPage](client.Get("/orders?" + query + "&cursor=" + cursor))
		if all, cursor = append(all, page.Orders...), page.NextCursor; cursor == "" {
			return all
		}
	}
}

func ids(found []StoredOrder) (all []int64) {
	for _, o := range found {
		all = append(all, o.ID)
	}
	return all
}
