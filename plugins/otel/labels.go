package otel

import (
	"net"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"

	"github.com/praxis-go/praxis/stage"
)

const otherMethod = "_OTHER"

// The attributes that the conventions have no name for.
const (
	actionKey        = attribute.Key("praxis.action")
	versionKey       = attribute.Key("praxis.api.version")
	requestIDKey     = attribute.Key("praxis.request.id")
	shortcutStageKey = attribute.Key("praxis.shortcut.stage")
	shortcutStepKey  = attribute.Key("praxis.shortcut.step")
)

// labels are what metrics are split by. Each field has few values, whatever clients send. The zero
// value of a field leaves it out.
type labels struct {
	method, scheme, protocol, route string
	status                          int
	errorType                       string
}

func labelsOf(c *stage.Context, knownMethods []string) labels {
	r := c.Request()
	l := labels{method: otherMethod, scheme: "http", route: c.Route()}
	if i := slices.Index(knownMethods, r.Method); i >= 0 {
		l.method = knownMethods[i]
	}
	if r.TLS != nil {
		l.scheme = "https"
	}
	switch r.Proto {
	case "HTTP/1.0":
		l.protocol = "1.0"
	case "HTTP/1.1":
		l.protocol = "1.1"
	case "HTTP/2.0":
		l.protocol = "2"
	case "HTTP/3.0":
		l.protocol = "3"
	}
	return l
}

func (l labels) spanName() string {
	name := l.method
	if name == otherMethod {
		name = "HTTP"
	}
	if l.route == "" {
		return name
	}
	return name + " " + l.route
}

func (l labels) appendTo(all []attribute.KeyValue) []attribute.KeyValue {
	all = appendText(all, semconv.HTTPRequestMethodKey, l.method)
	all = appendText(all, semconv.URLSchemeKey, l.scheme)
	all = appendText(all, semconv.NetworkProtocolVersionKey, l.protocol)
	all = appendText(all, semconv.HTTPRouteKey, l.route)
	if l.status != 0 {
		all = append(all, semconv.HTTPResponseStatusCode(l.status))
	}
	return appendText(all, semconv.ErrorTypeKey, l.errorType)
}

// spanAttributes are given when the server span starts, so that a sampler sees them.
func spanAttributes(c *stage.Context, l labels, action string) []attribute.KeyValue {
	r := c.Request()
	all := l.appendTo(make([]attribute.KeyValue, 0, 12))
	if l.method == otherMethod {
		all = appendText(all, semconv.HTTPRequestMethodOriginalKey, bounded(r.Method))
	}
	host, port, err := net.SplitHostPort(r.Host)
	if err != nil {
		host = strings.Trim(r.Host, "[]")
	}
	all = appendText(all, semconv.ServerAddressKey, bounded(host))
	if number, err := strconv.Atoi(port); err == nil {
		all = append(all, semconv.ServerPort(number))
	}
	if ip := c.ClientIP(); ip.IsValid() {
		all = append(all, semconv.ClientAddress(ip.String()))
	}
	all = appendText(all, semconv.UserAgentOriginalKey, bounded(r.UserAgent()))
	all = appendText(all, requestIDKey, c.RequestID())
	all = appendText(all, versionKey, c.Version())
	return appendText(all, actionKey, action)
}

func appendText(all []attribute.KeyValue, key attribute.Key, text string) []attribute.KeyValue {
	if text == "" {
		return all
	}
	return append(all, key.String(text))
}

// bounded makes a client's text fit to export. OTLP refuses a whole batch for one string that is
// not UTF-8.
func bounded(text string) string {
	const limit = 256
	if len(text) > limit {
		text = strings.Clone(text[:limit])
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}
