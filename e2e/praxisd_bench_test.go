package e2e_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/e2e/internal/rig"
)

// BenchmarkPraxisd has 32 clients call one replica, each as fast as it is answered. Give it a count, such
// as -benchtime 10000x.
func BenchmarkPraxisd(b *testing.B) {
	binary := rig.Build(b, "cmd/praxisd")
	for _, name := range []string{"SQLite", "PostgreSQL"} {
		b.Run(name, func(b *testing.B) {
			db := filepath.Join(b.TempDir(), "orders.db")
			if name == "PostgreSQL" {
				db = rig.Postgres(b).URL
			}
			r := newReplica(b, binary, db).start()
			const orders = 1000
			for range orders {
				require.Equal(b, 201, r.post("Corner Shop").status)
			}
			var keys atomic.Int64
			praxisdMeasure(b, "read", 200, func(i int) ordersReply { return r.get(fmt.Sprint("/orders/", 1+i%orders)) })
			praxisdMeasure(b, "write", 201, func(int) ordersReply { return r.post("Corner Shop") })
			praxisdMeasure(b, "write_with_key", 201, func(int) ordersReply { return r.post("Corner Shop", "Idempotency-Key", fmt.Sprint(keys.Add(1))) })
		})
	}
}

func praxisdMeasure(b *testing.B, name string, want int, request func(i int) ordersReply) {
	b.Run(name, func(b *testing.B) {
		times := make([]time.Duration, b.N)
		var next atomic.Int64
		var clients sync.WaitGroup
		for range 32 {
			clients.Go(func() {
				for i := int(next.Add(1)) - 1; i < b.N; i = int(next.Add(1)) - 1 {
					start := time.Now()
					reply := request(i)
					times[i] = time.Since(start)
					assert.Equal(b, want, reply.status, reply.body)
				}
			})
		}
		clients.Wait()
		b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "req/s")
		slices.Sort(times)
		b.ReportMetric(times[b.N*99/100].Seconds()*1000, "p99-ms")
	})
}
