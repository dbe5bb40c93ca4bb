package shapes

import (
	"fmt"
	"time"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/metrics"
)

// metricsShape is a batch of time series from an agent: a map in each item, short lists, and many numbers.
func metricsShape() Shape {
	return Shape{
		Name:   "metrics",
		Praxis: praxisApp[metricsBatch](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  compact(metricsBody(2)),
		large:  compact(metricsBody(120)),
	}
}

type metricsBatch struct {
	Host   string    `json:"host" jsonschema:"minLength=1,maxLength=253"`
	SentAt time.Time `json:"sent_at"`
	Series []series  `json:"series" jsonschema:"minItems=1,maxItems=1000"`
}

type series struct {
	Name    string            `json:"name" jsonschema:"pattern=^[a-z_][a-z0-9_.]*$"`
	Kind    string            `json:"kind" jsonschema:"enum=gauge,enum=counter,enum=histogram"`
	Unit    string            `json:"unit,omitzero" jsonschema:"maxLength=16"`
	Labels  map[string]string `json:"labels" jsonschema:"maxProperties=16,maxLength=128"`
	Points  []point           `json:"points" jsonschema:"minItems=1,maxItems=100"`
	Buckets []int64           `json:"buckets,omitzero" jsonschema:"maxItems=32,minimum=0"`
}

type point struct {
	T int64   `json:"t" jsonschema:"minimum=0"`
	V float64 `json:"v"`
}

func metricsBody(series int) string {
	return fmt.Sprintf(`{"host": "web-07.example.net", "sent_at": %q, "series": %s}`, instant(1), list(series, func(i int) string {
		points := list(1+i%5, func(j int) string {
			n := float64(1 + i*37 + j*11)
			return fmt.Sprintf(`{"t": %d, "v": %s}`, 1772440200000+int64(j)*15000,
				pick(i, marshal(n/7), marshal(n*4096), marshal(-n/100), marshal(n/3e10)))
		})
		buckets := list(10, func(j int) string { return fmt.Sprint(i * j * j % 900) })
		return fmt.Sprintf(`{"name": %q, %s, "labels": {"region": "eu-west", "instance": "web-%02d" %s}, "points": %s}`,
			pick(i, "system.cpu.load", "http.server.response_bytes", "clock.offset", "http.server.request_duration"),
			pick(i, `"kind": "gauge"`, `"kind": "counter", "unit": "By"`, `"kind": "gauge", "unit": "ms"`, `"kind": "histogram", "buckets": `+buckets),
			i%12, pick(i, "", `, "method": "GET", "route": "/orders/{id}", "status": "200"`, `, "core": "3"`), points)
	}))
}
