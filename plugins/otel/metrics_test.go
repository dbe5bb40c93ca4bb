package otel_test

import (
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/otel"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func (f *fixture) metric(name string) metricdata.Metrics {
	var all metricdata.ResourceMetrics
	assert.NoError(f.t, f.reader.Collect(f.t.Context(), &all))
	for _, scope := range all.ScopeMetrics {
		for _, m := range scope.Metrics {
			if m.Name == name {
				return m
			}
		}
	}
	return metricdata.Metrics{}
}

// sums returns a counter's values by their labels.
func (f *fixture) sums(name string) map[string]int64 {
	sum, _ := f.metric(name).Data.(metricdata.Sum[int64])
	values := map[string]int64{}
	for _, point := range sum.DataPoints {
		values[point.Attributes.Encoded(attribute.DefaultEncoder())] = point.Value
	}
	return values
}

func TestRequestsErrorsAndDurationsAreCountedByRoute(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	var requests sync.WaitGroup
	for _, target := range []string{"/orders/1", "/orders/2", "/orders/missing", "/orders/error", "/a", "/b"} {
		requests.Go(func() { client.Get(target) })
	}
	requests.Wait()

	const get, route, rest = "http.request.method=GET,http.response.status_code=", ",http.route=/orders/{id}", ",network.protocol.version=1.1,url.scheme=http"
	failed := "error.type=500," + get + "500" + route + rest
	want := map[string]int64{get + "200" + route + rest: 2, get + "404" + route + rest: 1, get + "404" + rest: 2, failed: 1}
	assert.Equal(t, want, f.sums("praxis.server.requests"))
	assert.Equal(t, map[string]int64{failed: 1}, f.sums("praxis.server.errors"))

	duration, counts := f.metric("http.server.request.duration"), map[string]int64{}
	assert.Equal(t, "s", duration.Unit)
	for _, point := range duration.Data.(metricdata.Histogram[float64]).DataPoints {
		counts[point.Attributes.Encoded(attribute.DefaultEncoder())] = int64(point.Count)
		assert.Equal(t, []float64{0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10}, point.Bounds)
	}
	assert.Equal(t, want, counts)
}

func TestDurationsAreInSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, otel.Config{})
		f.Use(callbacks.BeforeAction(func(*stage.Context) *response.Response {
			time.Sleep(1500 * time.Millisecond)
			return nil
		}))
		apptest.New(t, f.App).Get("/orders/7")
		assert.Equal(t, 1.5, f.metric("http.server.request.duration").Data.(metricdata.Histogram[float64]).DataPoints[0].Sum)
	})
}

func TestActiveRequestsRiseAndFall(t *testing.T) {
	f := newFixture(t, otel.Config{})
	var during map[string]int64
	f.Use(callbacks.BeforeAction(func(*stage.Context) *response.Response {
		during = f.sums("http.server.active_requests")
		return nil
	}))
	apptest.New(t, f.App).Get("/orders/abort")
	assert.Equal(t, map[string]int64{"http.request.method=GET,url.scheme=http": 1}, during)
	assert.Equal(t, map[string]int64{"http.request.method=GET,url.scheme=http": 0}, f.sums("http.server.active_requests"))
}

func TestThePluginLinksNoSDK(t *testing.T) {
	imports := testkit.Linked(t, ".")
	assert.Contains(t, imports, "go.opentelemetry.io/otel/trace")
	assert.NotRegexp(t, `go.opentelemetry.io/otel/(sdk|exporters)`, strings.Join(imports, "\n"))
}
