package otel_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/plugins/otel"
)

func TestTheSchemeAndTheHostAreThoseOfTheConnection(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	client.Header = http.Header{"X-Forwarded-Proto": {"https"}, "X-Forwarded-Host": {"other.example"}, "Forwarded": {"proto=https;host=other.example"}}
	client.Do(httptest.NewRequest(http.MethodGet, "http://shop.example/orders/7", nil))
	assert.Subset(t, texts(f.span(server).Attributes()), map[string]string{"url.scheme": "http", "server.address": "shop.example"})
}

func TestTheMethodsOfRFC9110PatchAndQueryAreKnown(t *testing.T) {
	f := newFixture(t, otel.Config{})
	client := apptest.New(t, f.App)
	for method := range strings.FieldsSeq("GET HEAD POST PUT DELETE OPTIONS TRACE PATCH QUERY") {
		client.Send(method, "/nowhere", nil)
		assert.Equal(t, method, texts(f.span(method).Attributes())["http.request.method"])
	}
}
