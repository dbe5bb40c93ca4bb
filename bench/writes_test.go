package bench

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"database/sql"
	"log/slog"
	"net/http"
	"strconv"
	"testing"
	"time"

	golangjwt "github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/bench/internal/workload"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/plugins/conditional"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/plugins/jwt"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// BenchmarkWrites times idempotency, conditional and jwt. A plugin's cost is its distance from the
// case "none" beside it.
func BenchmarkWrites(b *testing.B) {
	defer slog.SetLogLoggerLevel(slog.SetLogLoggerLevel(slog.LevelError)) // the memory store fills up, and warns
	get, post := workload.Get(), workload.Post3()
	run := func(name string, w workload.Workload, status int, extend func(*app.App), header string, value func() string) {
		b.Run(name, func(b *testing.B) {
			h, r, line := extended(b, extend), newReplay(w), []string{""}
			if header != "" {
				r.request.Header[header] = line
			}
			b.ReportAllocs()
			for b.Loop() {
				line[0] = value()
				if r.serve(h); r.writer.status != status {
					b.Fatalf("the status is %d, not %d", r.writer.status, status)
				}
			}
		})
	}
	with := func(traits ...*resource.Trait) func(*app.App) { return func(a *app.App) { a.Include(traits...) } }
	fixed := func(text string) func() string { return func() string { return text } }
	keys := 0
	newKey := func() string { keys++; return strconv.Itoa(keys) }

	run("post/none", post, post.Status, with(), "", fixed(""))
	run("post/idempotency_no_key", post, post.Status, with(idempotency.New(idempotency.Config{})), "", fixed(""))
	run("post/idempotency_new_key", post, post.Status, with(idempotency.New(idempotency.Config{})), "Idempotency-Key", newKey)
	run("post/idempotency_repeat", post, post.Status, with(idempotency.New(idempotency.Config{})), "Idempotency-Key", fixed("k"))

	transaction, store := sqliteInMemory(b)
	run("sqlite/none", post, post.Status, with(transaction), "", fixed(""))
	run("sqlite/idempotency_new_key", post, post.Status, with(transaction, idempotency.New(idempotency.Config{SQL: store})), "Idempotency-Key", newKey)
	run("sqlite/idempotency_repeat", post, post.Status, with(transaction, idempotency.New(idempotency.Config{SQL: store})), "Idempotency-Key", fixed("k"))

	tagged := with(conditional.New(conditional.Config{}))
	run("get/none", get, get.Status, with(), "", fixed(""))
	run("get/conditional_200", get, get.Status, tagged, "", fixed(""))
	run("get/conditional_304", get, http.StatusNotModified, tagged, "If-None-Match", fixed(record(extended(b, tagged), get.Request()).Header().Get("ETag")))

	current := response.New(http.StatusOK, nil).WithHeader("ETag", `"1"`)
	run("post/conditional_if_match", post, post.Status, func(a *app.App) {
		a.Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response { return next(c) }).Named("transaction"))
		a.Include(conditional.New(conditional.Config{
			Methods: []string{http.MethodPost}, Current: func(*stage.Context) (*response.Response, error) { return current, nil },
		}))
	}, "If-Match", fixed(`"1"`))

	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(b, err)
	token, err := golangjwt.NewWithClaims(golangjwt.SigningMethodRS256, golangjwt.MapClaims{
		"iss": "bench", "aud": "orders", "sub": "ann", "scope": "orders:read", "exp": time.Now().Add(24 * time.Hour).Unix(),
	}).SignedString(key)
	require.NoError(b, err)
	run("get/jwt_rs256", get, get.Status, func(a *app.App) {
		a.Install(jwt.New(jwt.Config{Issuer: "bench", Audience: "orders", Keys: map[string]crypto.PublicKey{"": key.Public()}}))
		a.With(resource.Secure(auth.Require(jwt.Scheme).Scopes("orders:read")))
	}, "Authorization", fixed("Bearer "+token))
}

// sqliteInMemory leaves out the disk, whose flush the action's own commit pays for.
func sqliteInMemory(b *testing.B) (transaction *resource.Trait, store *idempotency.SQL) {
	db, err := sql.Open("sqlite", ":memory:")
	require.NoError(b, err)
	b.Cleanup(func() { _ = db.Close() })
	db.SetMaxOpenConns(1)
	_, err = db.Exec(idempotency.SQLiteSchemaV1)
	require.NoError(b, err)
	txKey := stage.NewKey[*sql.Tx]("transaction")
	transaction = resource.NewTrait("transaction").Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response {
		tx, err := db.BeginTx(c.Context(), nil)
		if err != nil {
			return response.Error(err)
		}
		defer tx.Rollback()
		txKey.Set(c, tx)
		if shortcut := next(c); shortcut != nil {
			return shortcut
		}
		return response.Error(tx.Commit())
	}).Named("transaction"))
	return transaction, &idempotency.SQL{Dialect: idempotency.SQLite, Tx: txKey.Get}
}
