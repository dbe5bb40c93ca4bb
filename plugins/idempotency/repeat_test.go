package idempotency_test

import (
	"database/sql"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestAResultUsesItsKeyUpWhateverItsStatus(t *testing.T) {
	inEachStore(t, func(t *testing.T, db *sql.DB) {
		failing := resource.POST("fail", "/fail", func(*stage.Context, *struct{}) (*response.Response, error) {
			return response.New(http.StatusInternalServerError, "half done"), nil
		})
		client := apptest.New(t, newShop(db, idempotency.Config{}, failing).App)
		client.Do(keyed("POST", "/fail", "", "k"))
		again := client.Do(keyed("POST", "/fail", "", "k"))
		assert.Equal(t, []any{500, "true"}, []any{again.Status, again.Header.Get(replayed)})
	})
}

func TestARepeatIsValidatedAgainAndSkipsAfterCallbacks(t *testing.T) {
	inEachStore(t, func(t *testing.T, db *sql.DB) {
		s := newShop(db, idempotency.Config{Methods: []string{"PUT"}})
		client := apptest.New(t, s.Use(callbacks.AfterAction(testkit.Pass).Named("notify")))
		put := func() *apptest.Reply { return client.Do(keyed("PUT", "/notes", `{"text":"a"}`, "k")) }
		put().AssertRan("after notify")
		again := put()
		again.AssertRan("validate.payload")
		again.AssertSkipped("after notify")
		assert.Equal(t, "true", again.Header.Get(replayed))
	})
}

func TestTheSameBytesUnderAnotherMediaTypeAreA422(t *testing.T) {
	client := apptest.New(t, newShop(nil, idempotency.Config{}).App)
	client.Do(post("k"))
	assert.Equal(t, 422, client.Do(testkit.Post("/notes", `{"text":"a"}`, "Content-Type: application/merge-patch+json", "Idempotency-Key: k")).Status)
}

func TestANegativeWaitGivesA409AtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, release, began := newShop(nil, idempotency.Config{Wait: -1}), make(chan struct{}), time.Now()
		defer close(release)
		s.work = func(*stage.Context) error { <-release; return nil }
		client := apptest.New(t, s.App)
		go client.Do(post("k"))
		synctest.Wait()
		assert.Equal(t, 409, client.Do(post("k")).Status)
		assert.Zero(t, time.Since(began))
	})
}

func TestTheDefaultMemoryKeepsAReplyOfUpTo4MiB(t *testing.T) {
	for size, want := range map[int]int{4<<20 - 1000: 200, 4<<20 + 1: 409} {
		large := resource.POST("large", "/large", func(*stage.Context, *struct{}) (*response.Response, error) {
			return response.Text(http.StatusOK, strings.Repeat("a", size)), nil
		})
		client := apptest.New(t, newShop(nil, idempotency.Config{}, large).App)
		client.Do(keyed("POST", "/large", "", "k"))
		assert.Equal(t, want, client.Do(keyed("POST", "/large", "", "k")).Status, size)
	}
}
