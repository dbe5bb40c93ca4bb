package bench

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/bench/internal/workload"
	"github.com/praxis-go/praxis/plugins/cors"
	"github.com/praxis-go/praxis/plugins/health"
	"github.com/praxis-go/praxis/plugins/overload"
	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// BenchmarkStages is the get workload with one ready-made stage, which admits every request.
func BenchmarkStages(b *testing.B) {
	including := func(trait *resource.Trait) func(*app.App) { return func(a *app.App) { a.Include(trait) } }
	b.Run("none", getWith(func(*app.App) {}))
	limit := including(ratelimit.New(ratelimit.Config{Policies: []ratelimit.Policy{{Limit: 1_000_000_000, Period: time.Hour}}}))
	b.Run("ratelimit", getWith(limit))
	b.Run("ratelimit-ipv6", getChanged(limit, "Ratelimit", func(r *http.Request) { r.RemoteAddr = "[2001:db8::1]:1234" }))
	b.Run("health", getWith(func(a *app.App) { a.Install(health.New(health.Config{})) }))
	b.Run("overload", getWith(including(overload.New(overload.Config{}))))
	b.Run("overload-cap", getWith(including(overload.New(overload.Config{MaxConcurrent: 256}))))
	const origin = "https://shop.example"
	b.Run("cors", getChanged(including(cors.New(cors.Config{Origins: []string{origin}})), "Access-Control-Allow-Origin",
		func(r *http.Request) { r.Header.Set("Origin", origin) }))
}

// getChanged is getWith for a changed request, whose reply has to have a header.
func getChanged(extend func(*app.App), header string, change func(*http.Request)) func(*testing.B) {
	return func(b *testing.B) {
		h, r := extended(b, extend), newReplay(workload.Get())
		change(r.request)
		b.ReportAllocs()
		for b.Loop() {
			r.serve(h)
		}
		require.Equal(b, http.StatusOK, r.writer.status)
		require.Contains(b, r.writer.header, header)
	}
}

// The overloaded service has a pool of workers, like a database's connections, and so a capacity of 200
// requests a second on any machine.
const (
	poolSize    = 8
	serviceTime = 40 * time.Millisecond
	uploadSize  = 32 << 10
	loadTime    = 2 * time.Second
)

// BenchmarkOverload sends requests over loopback at a fixed rate, whether or not earlier ones were
// answered. It reports the latency of those that were served, and the live heap of the server and its
// clients together, half way through the load and at its end.
func BenchmarkOverload(b *testing.B) {
	capped := func(queue int) *resource.Trait {
		return overload.New(overload.Config{MaxConcurrent: poolSize, Queue: queue})
	}
	b.Run("capped/0.8x", func(b *testing.B) { offer(b, capped(0), 0.8) })
	b.Run("capped/5x", func(b *testing.B) { offer(b, capped(0), 5) })
	b.Run("capped-no-queue/5x", func(b *testing.B) { offer(b, capped(-1), 5) })
	b.Run("uncapped/5x", func(b *testing.B) { offer(b, resource.NewTrait("uncapped"), 5) })
}

func pooledServer(b *testing.B, guard *resource.Trait) *httptest.Server {
	pool := make(chan struct{}, poolSize)
	store := func(_ *stage.Context, in *struct{ Payload []byte }) (int, error) {
		pool <- struct{}{}
		time.Sleep(serviceTime)
		<-pool
		return len(in.Payload), nil
	}
	h, err := app.New(app.Config{}).Include(guard).Mount(resource.New("uploads", "/", resource.POST("store", "", store))).Build()
	require.NoError(b, err)
	server := httptest.NewServer(h)
	server.Client().Transport.(*http.Transport).MaxIdleConnsPerHost = 100
	return server
}

func offer(b *testing.B, guard *resource.Trait, timesCapacity float64) {
	server, upload := pooledServer(b, guard), make([]byte, uploadSize)
	defer server.Close()
	var mu sync.Mutex
	var served []time.Duration
	send := func() {
		began := time.Now()
		reply, err := server.Client().Post(server.URL, "application/octet-stream", bytes.NewReader(upload))
		if !assert.NoError(b, err) {
			return
		}
		defer reply.Body.Close()
		_, _ = io.Copy(io.Discard, reply.Body)
		if reply.StatusCode != http.StatusServiceUnavailable && assert.Equal(b, http.StatusOK, reply.StatusCode) {
			mu.Lock()
			defer mu.Unlock()
			served = append(served, time.Since(began))
		}
	}
	gap := time.Duration(float64(serviceTime) / poolSize / timesCapacity)
	count := int(loadTime / gap)
	runtime.GC()
	for b.Loop() {
		var requests sync.WaitGroup
		began := time.Now()
		for i := range count {
			time.Sleep(time.Until(began.Add(time.Duration(i) * gap)))
			if requests.Go(send); i == count/2 {
				b.ReportMetric(liveMiB(), "mid-heap-MiB")
			}
		}
		b.ReportMetric(liveMiB(), "end-heap-MiB")
		requests.Wait()
	}
	require.NotEmpty(b, served)
	slices.Sort(served)
	b.ReportMetric(served[len(served)/2].Seconds()*1000, "p50-ms")
	b.ReportMetric(served[len(served)*99/100].Seconds()*1000, "p99-ms")
	b.ReportMetric(float64(len(served))/b.Elapsed().Seconds(), "served/s")
	b.ReportMetric(float64(count*b.N-len(served))/b.Elapsed().Seconds(), "refused/s")
}

func liveMiB() float64 {
	runtime.GC()
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64()) / (1 << 20)
}
