package response_test

import (
	"context"
	"math"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
)

type (
	change interface{ isChange() }
	priced struct {
		Price  float64  `json:"price"`
		Tags   []string `json:"tags"`
		Secret string   `json:"secret" jsonschema:"writeOnly"`
	}
	unlisted struct{}
)

func (priced) isChange()   {}
func (unlisted) isChange() {}

func feedOf[T any](events ...T) response.Feed[T] {
	return response.EventsOf(func(_ context.Context, s *response.Sender[T]) error {
		for _, e := range events {
			if err := s.Send(e); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestAnEventIsEncodedLikeAResult(t *testing.T) {
	type headed struct {
		response.Parts
		Shard   int `header:"X-Shard"`
		Payload response.Feed[string]
	}
	named := response.EventsOf(func(_ context.Context, s *response.Sender[*int]) error {
		return s.SendAs(response.Event{Name: "count", ID: "7"}, nil)
	})
	a, log := testkit.App(app.Config{ValidateResponses: true},
		testkit.Returning("plain", feedOf(priced{Price: 1, Secret: "kept back"})), testkit.Returning("union", feedOf[change](priced{})),
		testkit.Returning("named", named), testkit.Returning("headed", headed{Shard: 2, Payload: feedOf("two\nlines", "")}))
	client := apptest.New(t, a.Define(resource.Union("kind", map[string]change{"priced": priced{}})))
	for target, want := range map[string]string{
		"/plain":  `data: {"price":1,"tags":[]}` + "\n\n",
		"/union":  `data: {"kind":"priced","price":0,"tags":[]}` + "\n\n",
		"/named":  "event: count\nid: 7\ndata: null\n\n",
		"/headed": `data: "two\nlines"` + "\n\n" + `data: ""` + "\n\n",
	} {
		reply := client.Do(testkit.Request("GET", target, "", "Accept: text/event-stream"))
		assert.Equal(t, want, string(reply.Body), log)
		assert.Contains(t, reply.Header.Get("Content-Type"), "text/event-stream")
	}
	assert.Equal(t, "2", client.Get("/headed").Header.Get("X-Shard"))
	assert.Equal(t, http.StatusNotAcceptable, client.Do(testkit.Request("GET", "/plain", "", "Accept: application/json")).Status)
}

func TestAnEventThatCannotBeEncodedEndsTheFeed(t *testing.T) {
	a, log := testkit.App(app.Config{},
		testkit.Returning("nan", feedOf(1, math.NaN())), testkit.Returning("unlisted", feedOf[change](unlisted{})), testkit.Returning("zero", response.Feed[int]{}))
	client := apptest.New(t, a.Define(resource.Union("kind", map[string]change{"priced": priced{}})))
	for _, target := range []string{"/nan", "/unlisted"} {
		reply := client.Get(target)
		assert.True(t, reply.Aborted, target)
		assert.NotContains(t, string(reply.Body), "{")
	}
	assert.Equal(t, http.StatusInternalServerError, client.Get("/zero").Status)
	for _, cause := range []string{"NaN", "response_test.unlisted", "has no reply in it"} {
		assert.Contains(t, log.String(), cause)
	}
}
