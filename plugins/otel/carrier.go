package otel

import "go.opentelemetry.io/otel/propagation"

// carrier spells the W3C headers as net/http keeps them, which spares each request an allocation for
// each of them.
type carrier struct{ propagation.HeaderCarrier }

func (c carrier) Get(name string) string { return c.HeaderCarrier.Get(canonical(name)) }

func (c carrier) Values(name string) []string { return c.HeaderCarrier.Values(canonical(name)) }

func canonical(name string) string {
	switch name {
	case "traceparent":
		return "Traceparent"
	case "tracestate":
		return "Tracestate"
	case "baggage":
		return "Baggage"
	}
	return name
}
