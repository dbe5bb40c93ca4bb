package bench

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/propagation"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/bench/internal/workload"
	"github.com/praxis-go/praxis/plugins/otel"
)

// BenchmarkOtel times get on the usual app under each instrumentation, with every trace sampled and
// with none. Spans are recorded and not exported, and metrics are added up.
func BenchmarkOtel(b *testing.B) {
	b.Run("none", getWith(func(*app.App) {}))
	for _, group := range []struct {
		name    string
		sampler sdktrace.Sampler
	}{{"sampled", sdktrace.AlwaysSample()}, {"unsampled", sdktrace.NeverSample()}} {
		for _, subject := range []string{"otelhttp", "praxis", "praxis-stages"} {
			b.Run(group.name+"/"+subject, func(b *testing.B) {
				tracers := sdktrace.NewTracerProvider(sdktrace.WithSampler(group.sampler))
				measure(b, instrumented(b, subject, tracers, sdkmetric.NewManualReader()), workload.Get())
			})
		}
	}
}

// instrumented gives each subject the same propagators and the same work: a server span with the route,
// and a histogram of durations. The two histograms of body sizes that otelhttp alone has are dropped,
// while the plugin still pays for its own counters. Here otelhttp's span has 11 attributes, and ours 8.
func instrumented(tb testing.TB, subject string, tracers trace.TracerProvider, reader sdkmetric.Reader) http.Handler {
	tb.Helper()
	propagator := propagation.NewCompositeTextMapPropagator(propagation.TraceContext{}, propagation.Baggage{})
	meters := sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader), sdkmetric.WithView(sdkmetric.NewView(
		sdkmetric.Instrument{Name: "http.server.*.body.size"}, sdkmetric.Stream{Aggregation: sdkmetric.AggregationDrop{}},
	)))
	if subject != "otelhttp" {
		config := otel.Config{TracerProvider: tracers, MeterProvider: meters, Propagator: propagator, NoStageSpans: subject == "praxis"}
		return extended(tb, func(a *app.App) { a.Install(otel.New(config)) })
	}
	h := otelhttp.NewHandler(extended(tb, func(*app.App) {}), "",
		otelhttp.WithTracerProvider(tracers), otelhttp.WithMeterProvider(meters), otelhttp.WithPropagators(propagator))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Pattern = "/orders/{id}" // as an http.ServeMux in front would say, but at no cost
		h.ServeHTTP(w, r)
	})
}

func TestTheOtelPluginAndOtelhttpRecordTheSameSpanAndDuration(t *testing.T) {
	const duration = "http.server.request.duration"
	ours := []string{duration, "http.server.active_requests", "praxis.server.requests"}
	for subject, want := range map[string]struct {
		spans   int
		metrics []string
	}{"otelhttp": {1, []string{duration}}, "praxis": {1, ours}, "praxis-stages": {8, ours}} {
		spans, reader := tracetest.NewSpanRecorder(), sdkmetric.NewManualReader()
		h := instrumented(t, subject, sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)), reader)
		require.Equal(t, http.StatusOK, record(h, workload.Get().Request()).Code)

		require.Len(t, spans.Ended(), want.spans, subject)
		server := spans.Ended()[want.spans-1]
		assert.Equal(t, "GET /orders/{id}", server.Name(), subject)
		var keys, names []string
		for _, a := range server.Attributes() {
			keys = append(keys, string(a.Key))
		}
		assert.Subset(t, keys, []string{
			"http.request.method", "http.route", "http.response.status_code", "url.scheme", "server.address", "client.address", "network.protocol.version",
		}, subject)

		var metrics metricdata.ResourceMetrics
		require.NoError(t, reader.Collect(t.Context(), &metrics))
		require.Len(t, metrics.ScopeMetrics, 1, subject)
		for _, m := range metrics.ScopeMetrics[0].Metrics {
			names = append(names, m.Name)
		}
		assert.ElementsMatch(t, want.metrics, names, subject)
	}
}
