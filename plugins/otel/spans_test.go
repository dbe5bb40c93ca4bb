package otel_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/baggage"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/plugins/otel"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

const (
	server      = "GET /orders/{id}"
	traceID     = "4bf92f3577b34da6a3ce929d0e0e4736"
	traceparent = "00-" + traceID + "-00f067aa0ba902b7-01"
)

func TestEachStageIsASpanBelowTheServerSpan(t *testing.T) {
	f := newFixture(t, otel.Config{})
	r := httptest.NewRequest(http.MethodGet, "https://shop.example:8443/orders/7", nil)
	r.Header = http.Header{"User-Agent": {"till/2"}, "X-Request-Id": {"r-1"}}
	apptest.New(t, f.App).Do(r)

	assert.Equal(t, map[string]string{
		server: "", "request": server, "response": server, "load_request": "request", "validate": "request", "action": "request",
		"validate.headers_and_params": "validate", "validate.payload": "validate",
	}, f.parents())
	assert.Equal(t, trace.SpanKindServer, f.span(server).SpanKind())
	assert.Equal(t, trace.SpanKindInternal, f.span("action").SpanKind())
	assert.Equal(t, codes.Unset, f.span(server).Status().Code)
	assert.Equal(t, map[string]string{
		"http.request.method": "GET", "http.route": "/orders/{id}", "http.response.status_code": "200", "url.scheme": "https",
		"network.protocol.version": "1.1", "server.address": "shop.example", "server.port": "8443", "client.address": "192.0.2.1",
		"user_agent.original": "till/2", "praxis.action": "orders.show", "praxis.request.id": "r-1",
	}, texts(f.span(server).Attributes()))
}

func TestTheServerSpanNamesTheVersion(t *testing.T) {
	f := newFixture(t, otel.Config{})
	apptest.New(t, f.Versions(app.Version{Name: "v1"}, app.Version{Name: "v2"})).Get("/orders/7?api_version=v2")
	assert.Equal(t, "v2", texts(f.span(server).Attributes())["praxis.api.version"])
}

func TestWithoutStageSpansTheServerSpanTellsAll(t *testing.T) {
	f := newFixture(t, otel.Config{NoStageSpans: true})
	var inAction trace.SpanContext
	f.Use(callbacks.BeforeAction(func(c *stage.Context) *response.Response {
		inAction = trace.SpanContextFromContext(c.Context())
		return nil
	}))
	client := apptest.New(t, f.App)
	client.Get("/orders/7")
	assert.Equal(t, map[string]string{server: ""}, f.parents())
	assert.Equal(t, f.span(server).SpanContext(), inAction)
	assert.NotContains(t, texts(f.span(server).Attributes()), "praxis.shortcut.step")

	client.Get("/orders/" + strings.Repeat("x", 21))
	assert.Subset(t, texts(f.span(server).Attributes()), map[string]string{
		"http.response.status_code": "400", "praxis.shortcut.stage": "validate.headers_and_params", "praxis.shortcut.step": "validate.headers_and_params",
	})

	for id, cause := range map[string]string{"error": "the disk is full", "panic": "out of range", "unencodable": "chan int"} {
		client.Get("/orders/" + id)
		assert.Equal(t, codes.Error, f.span(server).Status().Code, id)
		require.Len(t, f.span(server).Events(), 1, id)
		assert.Contains(t, texts(f.span(server).Events()[0].Attributes)["exception.message"], cause)
	}
	assert.Len(t, f.spans.Ended(), 5)
	assert.Len(t, f.sums("praxis.server.errors"), 1)
}

func TestAnIncomingTraceIsContinued(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	client.Header = http.Header{"Traceparent": {traceparent}, "Tracestate": {"shop=1"}, "Baggage": {"a=b", "plan=gold"}}
	reply := client.Get("/orders/7")

	assert.Equal(t, "00f067aa0ba902b7", f.span(server).Parent().SpanID().String())
	assert.Equal(t, traceID, f.span("action").SpanContext().TraceID().String())
	assert.Equal(t, "shop=1", f.span(server).SpanContext().TraceState().String())
	assert.Equal(t, "gold", baggage.FromContext(reply.Context.Context()).Member("plan").Value())
	assert.Equal(t, f.span(server).SpanContext(), trace.SpanContextFromContext(reply.Context.Context()), "for the access log")

	client.Header.Set("Traceparent", "00-nonsense")
	assert.Equal(t, http.StatusOK, client.Get("/orders/7").Status)
	assert.False(t, f.span(server).Parent().IsValid())
}

func TestThePropagatorCanBeReplaced(t *testing.T) {
	f := newFixture(t, otel.Config{Propagator: propagation.Baggage{}})
	client := apptest.New(t, f.App)
	client.Header.Set("Traceparent", traceparent)
	client.Get("/orders/7")
	assert.False(t, f.span(server).Parent().IsValid())
}

func TestAnUnsampledRequestHasMetricsAndNoSpans(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	client.Header.Set("Traceparent", strings.TrimSuffix(traceparent, "1")+"0")
	reply := client.Get("/orders/error")

	assert.Empty(t, f.spans.Started())
	assert.Equal(t, traceID, trace.SpanContextFromContext(reply.Context.Context()).TraceID().String())
	assert.Len(t, f.sums("praxis.server.errors"), 1)
}

func TestASpanOfOuterMiddlewareIsTheParent(t *testing.T) {
	f := newFixture(t, otel.Config{})
	f.Wrap(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			ctx, span := f.tracers.Tracer("test").Start(r.Context(), "gateway")
			defer span.End()
			next.ServeHTTP(w, r.WithContext(ctx))
		})
	})
	client := apptest.New(t, f.App)
	client.Header.Set("Traceparent", traceparent)
	client.Get("/orders/7")
	assert.Equal(t, "gateway", f.parents()[server])
}

func TestAContextThatACallbackSetOutlivesItsStage(t *testing.T) {
	type key struct{}
	for name, base := range map[string]func(*stage.Context) context.Context{
		"derived":   (*stage.Context).Context,
		"unrelated": func(*stage.Context) context.Context { return context.Background() },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, otel.Config{})
			query := func(c *stage.Context, _ *struct{}) (string, error) {
				_, span := f.tracers.Tracer("test").Start(c.Request().Context(), "query")
				span.End()
				return fmt.Sprint(c.Context().Value(key{})), nil
			}
			f.Mount(resource.New("reports", "/reports", resource.GET("list", "", query)))
			f.Use(callbacks.Before(stage.Validate, func(c *stage.Context) *response.Response {
				c.SetContext(context.WithValue(base(c), key{}, "kept"))
				return nil
			}))

			assert.Equal(t, "kept", apptest.Decode[string](apptest.New(t, f.App).Get("/reports")))
			assert.Subset(t, f.parents(), map[string]string{
				"query": "action", "action": "request", "validate.headers_and_params": "validate", "validate.payload": "validate", "response": "GET /reports",
			})
		})
	}
}

func TestServerErrorsAreRecorded(t *testing.T) {
	for id, want := range map[string]struct{ errorType, message, stage string }{
		"error":       {"500", "the disk is full", "action"},
		"bytes":       {"500", "no such name: \uFFFD", "action"},
		"panic":       {"500", "out of range", "action"},
		"abort":       {"aborted", "abort Handler", "action"},
		"unencodable": {"500", "encode the chan int", "response"},
		"unavailable": {errorType: "503"},
	} {
		t.Run(id, func(t *testing.T) {
			f := newFixture(t, otel.Config{})
			apptest.New(t, f.App).Get("/orders/" + id)

			span := f.span(server)
			assert.Equal(t, codes.Error, span.Status().Code)
			assert.Equal(t, want.errorType, texts(span.Attributes())["error.type"])
			assert.Equal(t, codes.Unset, f.span("validate").Status().Code)
			if want.message == "" {
				assert.Empty(t, span.Events())
				return
			}
			require.Len(t, span.Events(), 1)
			assert.Equal(t, "exception", span.Events()[0].Name)
			assert.Contains(t, texts(span.Events()[0].Attributes)["exception.message"], want.message)
			assert.Equal(t, want.stage, texts(span.Attributes())["praxis.shortcut.stage"])
			assert.Equal(t, codes.Error, f.span(want.stage).Status().Code)
			assert.Empty(t, f.span("request").Events(), "a parent only passes the error on")
		})
	}
}

func TestAReplyThatBrokeOffIsAnError(t *testing.T) {
	f := newFixture(t, otel.Config{})
	apptest.New(t, f.App).Get("/orders/broken")

	assert.Subset(t, texts(f.span(server).Attributes()), map[string]string{"http.response.status_code": "200", "error.type": "aborted"})
	require.Len(t, f.span(server).Events(), 1)
	assert.Contains(t, texts(f.span(server).Events()[0].Attributes)["exception.message"], "the cursor is gone")
	assert.Equal(t, codes.Error, f.span("response").Status().Code)
	assert.Len(t, f.sums("praxis.server.errors"), 1)
}

func TestAClientsMistakeIsNoError(t *testing.T) {
	f := newFixture(t, otel.Config{})
	f.Use(callbacks.Before(stage.Validate, func(*stage.Context) *response.Response {
		return response.Error(response.Errorf(http.StatusTooManyRequests, "slow down"))
	}).Named("quota"))
	apptest.New(t, f.App).Get("/orders/7")

	for _, span := range f.spans.Ended() {
		assert.Equal(t, codes.Unset, span.Status().Code, span.Name())
		assert.Empty(t, span.Events(), span.Name())
		assert.NotContains(t, texts(span.Attributes()), "error.type", span.Name())
	}
	assert.Equal(t, "before quota", texts(f.span("validate").Attributes())["praxis.shortcut.step"])
	assert.NotContains(t, f.parents(), "action")
}

func TestAnErrorThatARetryMendsStaysOnItsStage(t *testing.T) {
	f, attempts := newFixture(t, otel.Config{}), 0
	f.Use(callbacks.Around(stage.Request, func(c *stage.Context, next stage.Func) *response.Response {
		next(c)
		return next(c)
	}), callbacks.BeforeAction(func(*stage.Context) *response.Response {
		if attempts++; attempts == 1 {
			return response.Error(assert.AnError)
		}
		return nil
	}))
	apptest.New(t, f.App).Get("/orders/7")

	var events []int
	for _, span := range f.spans.Ended() {
		if span.Name() == "action" {
			events = append(events, len(span.Events()))
		}
	}
	assert.Equal(t, []int{1, 0}, events)
	assert.Equal(t, codes.Unset, f.span(server).Status().Code)
}

func TestAClientThatHangsUpIsNoError(t *testing.T) {
	for id, status := range map[string]string{"wait": "499", "endless": "200"} {
		t.Run(id, func(t *testing.T) {
			f := newFixture(t, otel.Config{})
			ctx, hangUp := context.WithCancel(t.Context())
			defer hangUp()
			f.Use(callbacks.BeforeAction(func(*stage.Context) *response.Response {
				if id == "wait" {
					hangUp()
				}
				return nil
			}))
			handler, err := f.Build()
			require.NoError(t, err)
			s := httptest.NewServer(handler)
			r, err := http.NewRequestWithContext(ctx, http.MethodGet, s.URL+"/orders/"+id, nil)
			require.NoError(t, err)
			if reply, err := s.Client().Do(r); err == nil {
				require.NoError(t, reply.Body.Close())
			}
			require.Eventually(t, func() bool { return len(f.sums("praxis.server.requests")) == 1 }, time.Minute, time.Millisecond)
			s.Close()

			assert.Equal(t, status, texts(f.span(server).Attributes())["http.response.status_code"])
			for _, span := range f.spans.Ended() {
				assert.Equal(t, codes.Unset, span.Status().Code, span.Name())
			}
			assert.Empty(t, f.sums("praxis.server.errors"))
		})
	}
}

func TestSpanNamesCannotBeMadeUp(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	client.Get("/nowhere")
	client.Send("PURGE", "/orders/7", nil)
	assert.NotContains(t, texts(f.span("GET").Attributes()), "http.route")
	assert.Subset(t, texts(f.span("HTTP").Attributes()), map[string]string{"http.request.method": "_OTHER", "http.request.method_original": "PURGE"})

	f = newFixture(t, otel.Config{KnownMethods: []string{"PURGE"}})
	client = apptest.New(t, f.App)
	client.Get("/orders/7")
	client.Send("PURGE", "/orders/7", nil)
	assert.Subset(t, f.parents(), map[string]string{"PURGE": "", "HTTP /orders/{id}": ""})
}

func TestAClientsTextIsBoundedAndValid(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	client.Header.Set("User-Agent", "a"+strings.Repeat("é", 500))
	client.Get("/orders/7")
	assert.Equal(t, "a"+strings.Repeat("é", 127)+"\uFFFD", texts(f.span(server).Attributes())["user_agent.original"])
}

func TestNoPathQueryOrCredentialIsRecorded(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	client.Header = http.Header{"Authorization": {"Bearer s3cret"}, "Cookie": {"session=s3cret"}}
	for _, target := range []string{"/orders/s3cret?key=s3cret", "/s3cret", "/orders/" + strings.Repeat("s3cret", 5), "/orders/s3cret/"} {
		client.Get(target)
	}
	recorded := fmt.Sprint(f.sums("praxis.server.requests"))
	for _, span := range f.spans.Ended() {
		recorded += fmt.Sprint(span.Name(), texts(span.Attributes()), span.Events(), span.Status())
	}
	assert.Contains(t, recorded, "/orders/{id}")
	assert.NotContains(t, recorded, "s3cret")
}

func TestTheZeroConfigPassesTheTraceOnWithoutAnSDK(t *testing.T) {
	a := app.New(app.Config{}).Mount(resource.New("orders", "/orders", resource.GET("show", "/{id}", show))).Install(otel.New(otel.Config{}))
	client := apptest.New(t, a)
	client.Header.Set("Traceparent", traceparent)
	reply := client.Get("/orders/7")
	assert.Equal(t, http.StatusOK, reply.Status)
	assert.Equal(t, traceID, trace.SpanContextFromContext(reply.Context.Context()).TraceID().String())
}

func TestASpanOfTheStartIsNoRequestsParent(t *testing.T) {
	f := newFixture(t, otel.Config{})
	ctx, span := f.tracers.Tracer("test").Start(t.Context(), "main")
	defer span.End()
	handler, err := f.Start(ctx)
	require.NoError(t, err)
	r := httptest.NewRequestWithContext(ctx, http.MethodGet, "/orders/7", nil)
	handler.ServeHTTP(httptest.NewRecorder(), r)
	assert.False(t, f.span(server).Parent().IsValid())

	r.Header.Set("Traceparent", traceparent)
	handler.ServeHTTP(httptest.NewRecorder(), r)
	assert.Equal(t, traceID, f.span(server).SpanContext().TraceID().String())
}
