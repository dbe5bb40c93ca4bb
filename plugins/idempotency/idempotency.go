// Package idempotency makes a write safe to retry. A request that repeats an Idempotency-Key gets
// the first one's reply, and its action does not run again.
//
// The memory store holds for one process while it lives. The [SQL] store writes the key in the
// action's own transaction, and so holds across replicas and through any crash. See docs/writes.md.
package idempotency

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

const (
	// Stage is the path of the stage that reads the key, between validate and action. An action that
	// removes it is exempt.
	Stage stage.Path = "idempotency_key"
	// Callback is the name of the callbacks that replay and keep replies.
	Callback = "idempotency"
)

const (
	keyHeader      = "Idempotency-Key"
	replayedHeader = "Idempotent-Replayed"

	// priority is after the app's own guards and inside its transaction, whatever their scopes. It is
	// before the comparison of plugins/conditional, which the repeat of a write would fail.
	priority = 1000
)

// Config says which requests have keys, and where those are kept. The zero value is ready to use.
type Config struct {
	// Methods are those of the actions that take a key. The default is POST and PATCH.
	Methods []string
	// Required makes a request without a key a 400.
	Required bool
	// Scope keeps callers' keys apart beyond their subjects, as by a tenant. The Get method of a
	// stage.Key fits. False is a 500, so that a missing tenant never shares another's replies.
	Scope func(*stage.Context) (string, bool)
	// Headers are those that make a request another one, beside Content-Type and the API version.
	Headers []string
	// TTL is how long a key is kept. The default is 24 hours.
	TTL time.Duration
	// Wait is how long a repeat waits for a request that is still running, before it gets a 409. The
	// default is 5 seconds, and a negative one does not wait.
	Wait time.Duration
	// SQL keeps the keys in the app's database. Without it they are in memory.
	SQL *SQL
	// MaxMemory is the size in bytes at which the memory store forgets its oldest keys early. It
	// keeps no reply that is larger than a sixteenth of that. The default is 64 MiB.
	MaxMemory int
}

// New returns a trait for an app, a resource or an action. All that include one trait share its
// keys. Build reports what is wrong with config.
func New(config Config) *resource.Trait {
	mistake := config.check()
	if len(config.Methods) == 0 {
		config.Methods = []string{http.MethodPost, http.MethodPatch}
	}
	config.Methods, config.Headers = slices.Clone(config.Methods), slices.Clone(config.Headers)
	config.TTL, config.Wait = cmp.Or(config.TTL, 24*time.Hour), cmp.Or(config.Wait, 5*time.Second)
	g := &guard{config, stage.NewKey[*request]("idempotent request")}
	var store []callbacks.Callback
	if config.SQL != nil {
		store = (&sqlStore{guard: g, sql: *config.SQL}).callbacks()
	} else {
		store = newMemoryStore(g).callbacks()
	}
	return resource.NewTrait(Callback).With(resource.ForEach(func(t *resource.Target) error {
		if mistake == nil && slices.Contains(config.Methods, t.Method()) {
			read := stage.New(string(Stage), g.reader(t)).Needs(stage.Validate).Precedes(stage.Action)
			t.Edit(pipeline.InsertBefore(stage.Action, read)).Use(store...)
			g.describe(t)
		}
		return mistake
	}))
}

func (config Config) check() error {
	for _, method := range config.Methods {
		if !slices.Contains([]string{http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}, method) {
			return fmt.Errorf("Config.Methods has %q; it takes POST, PUT, PATCH and DELETE", method)
		}
	}
	switch {
	case config.TTL < 0 || config.MaxMemory < 0:
		return errors.New("Config.TTL or Config.MaxMemory is negative; zero keeps the default")
	case slices.Contains(config.Headers, ""):
		return errors.New("Config.Headers has an empty name")
	case config.SQL == nil:
		return nil
	case config.MaxMemory != 0:
		return errors.New("Config.MaxMemory is for the memory store, but Config.SQL is set")
	case config.SQL.Tx == nil:
		return errors.New("Config.SQL.Tx is nil; it has to return the action's transaction")
	case config.SQL.Dialect != SQLite && config.SQL.Dialect != PostgreSQL:
		return errors.New("Config.SQL.Dialect has to be idempotency.SQLite or idempotency.PostgreSQL")
	}
	return nil
}

// guard is what both stores share. Its Config has the defaults filled in.
type guard struct {
	Config
	request stage.Key[*request] // set only for a request with a key
}

func (g *guard) describe(t *resource.Target) {
	t.With(
		resource.RequestHeader(resource.Header{Name: keyHeader, Required: g.Required, Description: fmt.Sprintf(
			"Makes the request safe to retry for %s: a repeat gets the first reply. At most %d characters, such as a UUID.", spell(g.TTL), maxKeyLength)}),
		resource.Problem(http.StatusBadRequest, "The Idempotency-Key is not valid."),
		resource.Problem(http.StatusConflict, "The first request with this Idempotency-Key is still running, or its reply could not be kept."),
		resource.ReplyHeader(http.StatusConflict, resource.Header{Name: "Retry-After", Description: "Seconds to wait, if the first request is still running."}),
		resource.Problem(http.StatusUnprocessableEntity, "The Idempotency-Key was used for another request."),
	)
	for _, status := range t.Statuses() {
		t.With(resource.ReplyHeader(status, resource.Header{Name: replayedHeader, Description: "true, on the reply to a repeat."}))
	}
}

// spell writes whole hours in words, since the contract's readers may not know Go's "24h0m0s".
func spell(d time.Duration) string {
	if d > time.Hour && d%time.Hour == 0 {
		return fmt.Sprintf("%d hours", d/time.Hour)
	}
	return fmt.Sprintf("%g seconds", d.Seconds())
}

func refuse(status int, detail string) *response.Response {
	r := response.Problem(status, detail)
	r.Body.(*response.ProblemDetails).Stage = string(Stage)
	return r
}

func stillRunning() *response.Response {
	return refuse(http.StatusConflict, "a request with this Idempotency-Key is still running; send this one again later").WithHeader("Retry-After", "1")
}
