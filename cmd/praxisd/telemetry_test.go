package main

import (
	"bytes"
	"context"
	"encoding/hex"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/trace"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// collector stands in for an OTLP collector, on loopback.
type collector struct {
	url         string
	status      int
	connections atomic.Int64
	bodies      sync.Map // by path
}

func newCollector(t *testing.T) *collector {
	t.Helper()
	c := &collector{status: http.StatusOK}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		assert.NoError(t, err)
		c.bodies.Store(r.URL.Path, append(c.received(r.URL.Path), body...)) // joined messages merge
		w.WriteHeader(c.status)
	}))
	server.Config.ConnState = func(net.Conn, http.ConnState) { c.connections.Add(1) }
	server.Start()
	t.Cleanup(server.Close)
	c.url = server.URL
	return c
}

func (c *collector) received(path string) []byte {
	stored, _ := c.bodies.Load(path)
	body, _ := stored.([]byte)
	return body
}

// setOTELEnv makes the given names and values the only OTEL_* variables.
func setOTELEnv(t *testing.T, pairs ...string) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "OTEL_") {
			t.Setenv(name, "")
		}
	}
	for i := 0; i < len(pairs); i += 2 {
		t.Setenv("OTEL_"+pairs[i], pairs[i+1])
	}
}

// serveOneTracedRequest starts praxisd's app, sends it a request, stops it and returns its log.
func serveOneTracedRequest(t *testing.T) string {
	t.Helper()
	var log bytes.Buffer
	config := app.Config{Name: "praxisd", Addr: "127.0.0.1:0", Logger: slog.New(slog.NewTextHandler(&log, nil))}
	a := configured(t, config, at(tempFile(t)))
	handler, err := a.Start(t.Context())
	require.NoError(t, err)
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/orders/7", nil)
	r.Header = http.Header{"X-Tenant": {"acme"}, "User-Agent": {"\xff"}, "Traceparent": {"00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01"}}
	handler.ServeHTTP(w, r)
	require.Equal(t, http.StatusNotFound, w.Code)
	require.NoError(t, a.Stop(context.Background()))
	return log.String()
}

func TestTelemetryIsFlushedToTheCollectorAtShutdown(t *testing.T) {
	c := newCollector(t)
	setOTELEnv(t, "EXPORTER_OTLP_ENDPOINT", c.url)
	assert.NotContains(t, serveOneTracedRequest(t), "telemetry failed")

	var traces tracepb.TracesData
	require.NoError(t, proto.Unmarshal(c.received("/v1/traces"), &traces))
	require.Len(t, traces.GetResourceSpans(), 1)
	var names []string
	for _, span := range traces.GetResourceSpans()[0].GetScopeSpans()[0].GetSpans() {
		names = append(names, span.GetName())
		assert.Equal(t, "4bf92f3577b34da6a3ce929d0e0e4736", hex.EncodeToString(span.GetTraceId()))
	}
	assert.Subset(t, names, []string{"GET /orders/{id}", "tenant", "action", "response"})
	for _, want := range []string{"praxisd", "http.server.request.duration", "/orders/{id}"} {
		assert.Contains(t, string(c.received("/v1/metrics")), want)
	}
}

func TestTelemetryFollowsTheVariablesOfOneSignal(t *testing.T) {
	c := newCollector(t)
	setOTELEnv(t, "EXPORTER_OTLP_ENDPOINT", c.url, "EXPORTER_OTLP_TRACES_ENDPOINT", c.url+"/spans", "METRICS_EXPORTER", "none", "SERVICE_NAME", "till")
	serveOneTracedRequest(t)
	assert.Contains(t, string(c.received("/spans")), "till")
	assert.Empty(t, c.received("/v1/metrics"))
}

func TestTelemetryIsOffUnlessAskedFor(t *testing.T) {
	setOTELEnv(t, "SERVICE_NAME", "till")
	assert.False(t, isTraced(t))
	c := newCollector(t)
	setOTELEnv(t, "EXPORTER_OTLP_ENDPOINT", c.url, "SDK_DISABLED", "TRUE")
	serveOneTracedRequest(t)
	assert.Zero(t, c.connections.Load())
	setOTELEnv(t, "EXPORTER_OTLP_ENDPOINT", c.url)
	assert.True(t, isTraced(t))
}

func isTraced(t *testing.T) (recording bool) {
	asTenant(t, service(t, at(tempFile(t))).Use(callbacks.BeforeAction(func(c *stage.Context) *response.Response {
		recording = trace.SpanFromContext(c.Context()).IsRecording()
		return nil
	}))).Get("/orders")
	return recording
}

func TestARefusingCollectorIsOnlyAWarning(t *testing.T) {
	c := newCollector(t)
	c.status = http.StatusForbidden
	setOTELEnv(t, "EXPORTER_OTLP_ENDPOINT", c.url)
	assert.Regexp(t, `level=WARN msg="telemetry failed" .*403`, serveOneTracedRequest(t))
}

func TestTelemetrySettingsThatCannotWorkStopServeAlone(t *testing.T) {
	c := newCollector(t)
	for want, pair := range map[string][2]string{
		`OTEL_EXPORTER_OTLP_PROTOCOL is "grpc", but has to be http/protobuf`: {"EXPORTER_OTLP_PROTOCOL", "grpc"},
		`OTEL_TRACES_EXPORTER is "zipkin", but has to be otlp or none`:       {"TRACES_EXPORTER", "zipkin"},
		"OTEL_EXPORTER_OTLP_METRICS_ENDPOINT has to be a URL":                {"EXPORTER_OTLP_METRICS_ENDPOINT", strings.TrimPrefix(c.url, "http://")},
	} {
		setOTELEnv(t, "EXPORTER_OTLP_ENDPOINT", c.url, pair[0], pair[1])
		serve := []string{"praxisd", "serve", "--addr", "127.0.0.1:0", "--db", filepath.Join(t.TempDir(), "orders.db")}
		assert.ErrorContains(t, program().Run(t.Context(), serve, io.Discard, io.Discard), want)
		assert.NoError(t, program().Run(t.Context(), []string{"praxisd", "routes"}, io.Discard, io.Discard))
	}
	assert.Zero(t, c.connections.Load())
}

func TestTheCallersTraceGoesOnOnlyWithItsPropagator(t *testing.T) {
	callers, _ := hex.DecodeString("4bf92f3577b34da6a3ce929d0e0e4736")
	for names, goesOn := range map[string]bool{"": true, "none": false, "baggage": false, "b3, TraceContext": true} {
		c := newCollector(t)
		setOTELEnv(t, "EXPORTER_OTLP_ENDPOINT", c.url, "PROPAGATORS", names)
		log := serveOneTracedRequest(t)
		require.NotEmpty(t, c.received("/v1/traces"))
		assert.Equal(t, goesOn, bytes.Contains(c.received("/v1/traces"), callers), names)
		assert.Equal(t, strings.Contains(names, "b3"), strings.Contains(log, "OTEL_PROPAGATORS"), names)
	}
}
