package bind_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type (
	created struct {
		response.Parts
		Location string `header:"Location"`
		Payload  testkit.Note
	}
	submitted struct {
		response.Parts
		RetryAfter *int          `header:"Retry-After"`
		Done       *testkit.Note `status:"201"`
		Queued     []int         `status:"202"`
		Same       *struct{}     `status:"304"`
		Taken      *testkit.Note `status:"409"`
	}
	paging struct {
		Total uint16 `header:"X-Total"`
	}
	everyHeader struct {
		response.Parts
		paging
		Text     string                 `header:"x-text"`
		Int      int                    `header:"X-Int"`
		Float    float32                `header:"X-Float"`
		Bool     bool                   `header:"X-Bool"`
		Pointer  *int                   `header:"X-Pointer"`
		Optional resource.Optional[int] `header:"X-Optional"`
		Time     time.Time              `header:"Last-Modified"`
		Wait     time.Duration          `header:"X-Wait"`
		Addr     netip.Addr             `header:"X-Addr"`
		URL      *url.URL               `header:"Content-Location"`
		Bytes    []byte                 `header:"X-Bytes"`
		List     []int                  `header:"X-List"`
		Cookies  []string               `header:"Set-Cookie"`
	}
)

// replyOf returns the reply for a result, which is held to the contract, and the log.
func replyOf[Out any](t *testing.T, out Out) (*apptest.Reply, string) {
	t.Helper()
	a, log := testkit.App(app.Config{ValidateResponses: true}, testkit.Returning("a", out))
	return apptest.New(t, a).Get("/a"), log.String()
}

func TestEachKindOfHeaderIsSentAndReadBack(t *testing.T) {
	sent := everyHeader{
		paging: paging{7}, Text: "a, b", Int: -3, Float: 0.1, Bool: true, Pointer: new(0), Optional: resource.Optional[int]{Value: 4, Present: true},
		Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), Wait: 90 * time.Second, Addr: netip.MustParseAddr("192.0.2.7"),
		URL: &url.URL{Scheme: "https", Host: "shop.example", Path: "/a b"}, Bytes: []byte{1, 2, 3}, List: []int{1, 2},
		Cookies: []string{"a=1; Expires=Fri, 02 Jan 2099 03:04:05 GMT", "b=2"},
	}
	reply, log := replyOf(t, sent)
	require.Equal(t, http.StatusNoContent, reply.Status, log)
	assert.Equal(t, http.Header{
		"X-Total": {"7"}, "X-Text": {"a, b"}, "X-Int": {"-3"}, "X-Float": {"0.1"}, "X-Bool": {"true"}, "X-Pointer": {"0"}, "X-Optional": {"4"},
		"Last-Modified": {"Fri, 02 Jan 2026 03:04:05 GMT"}, "X-Wait": {"1m30s"}, "X-Addr": {"192.0.2.7"},
		"Content-Location": {"https://shop.example/a%20b"}, "X-Bytes": {"AQID"}, "X-List": {"1,2"}, "Set-Cookie": sent.Cookies,
	}, reply.Header)
	assert.Equal(t, sent, apptest.Decode[everyHeader](reply))
}

func TestAHeaderWithoutAValueIsNotSent(t *testing.T) {
	reply, log := replyOf(t, everyHeader{})
	assert.Equal(t, http.Header{"X-Total": {"0"}, "X-Int": {"0"}, "X-Float": {"0"}, "X-Bool": {"false"}, "X-Wait": {"0s"}}, reply.Header, log)
	assert.Zero(t, apptest.Decode[everyHeader](reply))
}

func TestThePayloadHasTheActionsStatus(t *testing.T) {
	sent := created{Location: "/notes/1", Payload: testkit.Note{Text: "a"}}
	a, _ := testkit.App(app.Config{ValidateResponses: true}, testkit.Returning("value", sent).Status(201), testkit.Returning("pointer", &sent))
	client := apptest.New(t, a)
	for target, status := range map[string]int{"/value": 201, "/pointer": 200} {
		reply := client.Get(target)
		assert.Equal(t, status, reply.Status)
		assert.JSONEq(t, `{"text": "a"}`, string(reply.Body))
		assert.Equal(t, sent, apptest.Decode[created](reply))
		assert.Equal(t, &sent, apptest.Decode[*created](reply))
	}
}

func TestTheBodyThatIsSetChoosesTheStatus(t *testing.T) {
	for status, sent := range map[int]submitted{
		201: {Done: &testkit.Note{Text: "a"}},
		202: {Queued: []int{}, RetryAfter: new(5)},
		304: {Same: &struct{}{}},
		409: {Taken: &testkit.Note{Text: "b"}},
	} {
		reply, log := replyOf(t, sent)
		require.Equal(t, status, reply.Status, log)
		assert.Equal(t, sent, apptest.Decode[submitted](reply))
	}
}

func TestAResultThatMakesNoReplyIsALogged500(t *testing.T) {
	fails := func(want string) func(*apptest.Reply, string) {
		return func(reply *apptest.Reply, log string) {
			t.Helper()
			assert.Equal(t, http.StatusInternalServerError, reply.Status)
			assert.Empty(t, reply.Header.Values("Retry-After"))
			assert.Contains(t, log, want)
		}
	}
	fails("has no body set")(replyOf(t, submitted{RetryAfter: new(1)}))
	fails("has both submitted.Done and submitted.Same")(replyOf(t, submitted{RetryAfter: new(1), Done: new(testkit.Note), Same: &struct{}{}}))
	fails("the result is a nil *bind_test.submitted")(replyOf[*submitted](t, nil))

	type ruled struct {
		response.Parts
		RetryAfter int    `header:"Retry-After" jsonschema:"minimum=1"`
		Location   string `header:"Location" jsonschema:"required"`
		Payload    testkit.Order
	}
	fails("the header Retry-After breaks its schema")(replyOf(t, ruled{Location: "/"}))
	fails("the header Location is required")(replyOf(t, ruled{RetryAfter: 1}))
	fails("the body of the 200 breaks its schema")(replyOf(t, ruled{RetryAfter: 1, Location: "/"}))

	type unencodable struct {
		response.Parts
		RetryAfter int `header:"Retry-After"`
		Payload    any
	}
	fails("chan int")(replyOf(t, unencodable{Payload: make(chan int)}))
}

func TestAFailedCommitSendsNoneOfTheHeaders(t *testing.T) {
	a, _ := testkit.App(app.Config{}, testkit.Returning("a", created{Location: "/notes/1"}),
		resource.GET("failed", "/failed", func(*stage.Context, *struct{}) (created, error) { return created{Location: "/notes/1"}, io.EOF }))
	var seen []string
	client := apptest.New(t, a.Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response {
		next(c)
		seen = append(seen, c.Response().Header.Get("Location"))
		return response.Error(errors.New("the commit failed"))
	})))
	for _, target := range []string{"/a", "/failed"} {
		reply := client.Get(target)
		assert.Equal(t, http.StatusInternalServerError, reply.Status)
		assert.Empty(t, reply.Header.Values("Location"))
	}
	assert.Equal(t, []string{"/notes/1", ""}, seen)
}

func TestATypedReplyIsSentInAnyEncoding(t *testing.T) {
	a, _ := testkit.App(app.Config{ValidateResponses: true}, testkit.Returning("a", created{Location: "/notes/1", Payload: testkit.Note{Text: "a"}}))
	client := apptest.New(t, a.Encoder("text/plain", func(w io.Writer, value any) error {
		_, err := fmt.Fprintf(w, "%#v", value)
		return err
	}))
	reply := client.Do(testkit.Request("GET", "/a", "", "Accept: text/plain"))
	assert.Equal(t, []string{`testkit.Note{Text:"a"}`, "/notes/1"}, []string{string(reply.Body), reply.Header.Get("Location")})
	assert.Equal(t, http.StatusNotAcceptable, client.Do(testkit.Request("GET", "/a", "", "Accept: text/csv")).Status)
}

func TestARawBodyGetsTheHeadersAndIsNotChanged(t *testing.T) {
	type export struct {
		response.Parts
		Rows int                `header:"X-Rows"`
		File *response.Response `status:"201"`
	}
	shared := response.Bytes(200, "text/csv", []byte("a\n")).WithHeader("X-Rows", "unknown")
	reply, log := replyOf(t, export{Rows: 1, File: shared})
	assert.Equal(t, []any{201, "a\n", []string{"1"}}, []any{reply.Status, string(reply.Body), reply.Header.Values("X-Rows")}, log)
	assert.Equal(t, []any{200, []string{"unknown"}}, []any{shared.Status, shared.Header.Values("X-Rows")})
}

func outputMistake[Out any]() error {
	a, _ := testkit.App(app.Config{}, testkit.Typed[struct{}, Out]("a"))
	_, err := a.Build()
	return err
}

func TestAMistakeInATypedReplyFailsTheBuild(t *testing.T) {
	for want, err := range map[string]error{
		"is no part of a reply": outputMistake[struct {
			response.Parts
			Body string
		}](),
		"is not exported": outputMistake[struct {
			response.Parts
			tag string `header:"ETag"`
		}](),
		"is both a header and a body": outputMistake[struct {
			response.Parts
			Payload string `header:"ETag"`
		}](),
		`"2xx" is no status`: outputMistake[struct {
			response.Parts
			A *int `status:"2xx"`
		}](),
		"has the status of another field": outputMistake[struct {
			response.Parts
			A, B *int `status:"201"`
		}](),
		"a 204 has no body": outputMistake[struct {
			response.Parts
			A *int `status:"204"`
		}](),
		"make it a *int": outputMistake[struct {
			response.Parts
			A int `status:"201"`
		}](),
		"cannot be sent as a header": outputMistake[struct {
			response.Parts
			A testkit.Note `header:"X-A"`
		}](),
		`"X A" is no name for a header`: outputMistake[struct {
			response.Parts
			A string `header:"X A"`
		}](),
		`the header "etag" is set twice`: outputMistake[struct {
			response.Parts
			A string `header:"ETag"`
			B string `header:"etag"`
		}](),
		"is or holds a whole reply": outputMistake[[]created](),
		"embeds a pointer to response.Parts": outputMistake[struct {
			*response.Parts
			A string `header:"ETag"`
		}](),
	} {
		assert.ErrorContains(t, err, want)
	}
}
