package e2e_test

import (
	"database/sql"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/e2e/internal/rig"
	"github.com/praxis-go/praxis/plugins/conditional"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

var ledgerTx = stage.NewKey[*sql.Tx]("transaction")

// ledger is two replicas of an app, each with its own pool, on one database.
type ledger struct {
	t        *testing.T
	db       *sql.DB
	replicas [2]*httptest.Server
}

type ledgerConfig struct {
	isolation sql.IsolationLevel
	wait      time.Duration
	during    func() // each entry's transaction
}

func newLedger(t *testing.T, url string, config ledgerConfig) *ledger {
	l := &ledger{t: t}
	for i := range l.replicas {
		db, err := sql.Open("pgx", url)
		require.NoError(t, err)
		db.SetMaxOpenConns(8)
		db.SetMaxIdleConns(8)
		t.Cleanup(func() { _ = db.Close() })
		handler, err := app.New(app.Config{Logger: slog.New(slog.DiscardHandler)}).Mount(config.entries(db)).Build()
		require.NoError(t, err)
		l.db, l.replicas[i] = db, httptest.NewServer(handler)
		t.Cleanup(l.replicas[i].Close)
	}
	_, err := l.db.Exec(`CREATE TABLE entries (id SERIAL PRIMARY KEY, key TEXT, version INT DEFAULT 1);` + idempotency.PostgreSQLSchemaV1)
	require.NoError(t, err)
	return l
}

func (config ledgerConfig) entries(db *sql.DB) *resource.Resource {
	transaction := func(c *stage.Context, next stage.Func) *response.Response {
		tx, err := db.BeginTx(c.Context(), &sql.TxOptions{Isolation: config.isolation})
		if err != nil {
			return response.Error(err)
		}
		defer tx.Rollback()
		ledgerTx.Set(c, tx)
		if shortcut := next(c); shortcut != nil {
			return shortcut
		}
		return response.Error(tx.Commit())
	}
	create := func(c *stage.Context, _ *struct{}) (id int, err error) {
		tx, _ := ledgerTx.Get(c)
		err = tx.QueryRow(`INSERT INTO entries (key) VALUES ($1) RETURNING id`, c.Request().Header.Get("Idempotency-Key")).Scan(&id)
		if config.during != nil {
			config.during()
		}
		return id, err
	}
	current := func(c *stage.Context) (*response.Response, error) {
		tx, _ := ledgerTx.Get(c)
		var version string
		err := tx.QueryRow(`SELECT version FROM entries WHERE id = 1 FOR UPDATE`).Scan(&version)
		return response.New(http.StatusOK, nil).WithHeader("ETag", version), err
	}
	revise := func(c *stage.Context, _ *struct{}) (version int, err error) {
		tx, _ := ledgerTx.Get(c)
		config.during()
		err = tx.QueryRow(`UPDATE entries SET version = version + 1 WHERE id = 1 RETURNING version`).Scan(&version)
		return version, err
	}
	return resource.New("entries", "/entries", resource.POST("create", "", create), resource.PATCH("revise", "/1", revise)).
		Include(conditional.New(conditional.Config{Current: current})).
		Use(callbacks.AroundAction(transaction).Named("transaction")).
		Include(idempotency.New(idempotency.Config{Wait: config.wait, SQL: &idempotency.SQL{Dialect: idempotency.PostgreSQL, Tx: ledgerTx.Get}}))
}

func (l *ledger) send(replica int, method, path string, header http.Header) (status int, body string) {
	server := l.replicas[replica%2]
	r, _ := http.NewRequest(method, server.URL+path, nil)
	r.Header = header
	reply, err := server.Client().Do(r)
	if !assert.NoError(l.t, err) {
		return 0, ""
	}
	defer reply.Body.Close()
	text, _ := io.ReadAll(reply.Body)
	return reply.StatusCode, strings.TrimSpace(string(text))
}

func (l *ledger) post(replica int, key string) (status int, body string) {
	return l.send(replica, http.MethodPost, "/entries", http.Header{"Idempotency-Key": {key}})
}

// insist retries as a client would, and returns the entry's ID.
func (l *ledger) insist(replica int, key string) string {
	for limit := time.Now().Add(time.Minute); time.Now().Before(limit); replica++ {
		if status, body := l.post(replica, key); status == http.StatusOK {
			return body
		}
		time.Sleep(20 * time.Millisecond)
	}
	l.t.Errorf("the key %s got no 200", key)
	return ""
}

func (l *ledger) ask(query string, args ...any) (answer string) {
	assert.NoError(l.t, l.db.QueryRow(query, args...).Scan(&answer))
	return answer
}

func TestIdempotencyOnPostgres(t *testing.T) {
	server := rig.Postgres(t)
	pause := func() { time.Sleep(10 * time.Millisecond) }

	t.Run("concurrent repeats on two replicas all get the one reply", func(t *testing.T) {
		l := newLedger(t, server.NewDatabase(t), ledgerConfig{wait: time.Minute, during: pause})
		var clients sync.WaitGroup
		for i := range 100 {
			clients.Go(func() {
				status, id := l.post(i, fmt.Sprint(i/10))
				assert.Equal(t, http.StatusOK, status)
				assert.Equal(t, id, l.ask(`SELECT id FROM entries WHERE key = $1`, fmt.Sprint(i/10)))
			})
		}
		clients.Wait()
		assert.Equal(t, "10", l.ask(`SELECT count(*) FROM entries`))
	})

	for _, isolation := range []sql.IsolationLevel{sql.LevelRepeatableRead, sql.LevelSerializable} {
		t.Run("an old snapshot doubles nothing: "+isolation.String(), func(t *testing.T) {
			l := newLedger(t, server.NewDatabase(t), ledgerConfig{isolation: isolation, during: pause})
			var clients sync.WaitGroup
			for i := range 30 {
				clients.Go(func() { l.insist(i, fmt.Sprint(i/10)) })
			}
			clients.Wait()
			assert.Equal(t, "3", l.ask(`SELECT count(*) FROM entries`))
		})
	}

	t.Run("a repeat that cannot wait is a 409", func(t *testing.T) {
		entered, release := make(chan struct{}), make(chan struct{})
		l := newLedger(t, server.NewDatabase(t), ledgerConfig{wait: 30 * time.Millisecond, during: func() { close(entered); <-release }})
		var first sync.WaitGroup
		first.Go(func() { l.post(0, "k") })
		<-entered
		status, _ := l.post(1, "k")
		close(release)
		first.Wait()
		assert.Equal(t, http.StatusConflict, status)
		assert.Equal(t, "1", l.insist(1, "k"))
	})

	t.Run("one of twenty writers with an If-Match wins, and its repeat is replayed", func(t *testing.T) {
		l := newLedger(t, server.NewDatabase(t), ledgerConfig{during: pause})
		l.insist(0, "first")
		for range 2 {
			var writers sync.WaitGroup
			statuses := make([]int, 20)
			for i := range statuses {
				writers.Go(func() {
					statuses[i], _ = l.send(i, http.MethodPatch, "/entries/1", http.Header{"If-Match": {`"1"`}, "Idempotency-Key": {fmt.Sprint(i)}})
				})
			}
			writers.Wait()
			assert.ElementsMatch(t, append([]int{200}, slices.Repeat([]int{412}, 19)...), statuses)
		}
		assert.Equal(t, "2", l.ask(`SELECT version FROM entries`))
	})

	t.Run("expired keys are new again and are swept", func(t *testing.T) {
		l := newLedger(t, server.NewDatabase(t), ledgerConfig{})
		l.insist(0, "k")
		_, err := l.db.Exec(`UPDATE idempotency_keys SET expires_at = 1; INSERT INTO idempotency_keys SELECT n::text, 1, '' FROM generate_series(1, 250) n`)
		require.NoError(t, err)
		assert.Equal(t, []string{"2", "3", "4"}, []string{l.insist(1, "k"), l.insist(1, "l"), l.insist(1, "m")})
		assert.Equal(t, "3", l.ask(`SELECT count(*) FROM idempotency_keys`))
	})

	t.Run("crashes of the database under load lose and double nothing", func(t *testing.T) {
		l := newLedger(t, server.NewDatabase(t), ledgerConfig{})
		const keys = 1000
		var clients sync.WaitGroup
		var done atomic.Int64
		var ids [keys]string
		for client := range 8 {
			clients.Go(func() {
				for key := client; key < keys && !t.Failed(); key += 8 {
					ids[key] = l.insist(key, fmt.Sprint(key))
					done.Add(1)
				}
			})
		}
		for _, after := range []int64{200, 400, 600} {
			assert.Eventually(t, func() bool { return done.Load() >= after }, time.Minute, time.Millisecond)
			server.Crash()
			server.Start()
		}
		clients.Wait()
		require.Eventually(t, func() bool { return l.db.Ping() == nil }, time.Minute, 10*time.Millisecond)
		assert.Equal(t, strings.Join(ids[:], " "), l.ask(`SELECT string_agg(id::text, ' ' ORDER BY key::int) FROM entries`))
	})
}
