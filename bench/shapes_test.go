package bench

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	goccy "github.com/goccy/go-json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/bench/internal/praxisapi"
	"github.com/praxis-go/praxis/bench/internal/shapes"
	"github.com/praxis-go/praxis/bench/internal/workload"
)

func benchmarkShapes(b *testing.B) {
	for _, s := range shapes.All() {
		for _, w := range s.Workloads() {
			for _, server := range serversOf(s, shapes.Accepted) {
				b.Run(w.Name+"/"+server.name, func(b *testing.B) { measure(b, server.handler(b), w) })
			}
		}
	}

	webhook, webhookApp := shapes.Webhook()
	b.Run("webhook/praxis", func(b *testing.B) { measure(b, built(b, webhookApp(shapes.Accepted)), webhook) })
	b.Run("webhook/unmarshal", decodeAlone[any](json.Unmarshal, webhook.Body))

	asForm, asJSON, formApp := shapes.Form()
	b.Run("form500/form", func(b *testing.B) { measure(b, built(b, formApp(shapes.Accepted)), asForm) })
	b.Run("form500/json", func(b *testing.B) { measure(b, built(b, formApp(shapes.Accepted)), asJSON) })
}

func benchmarkGoccy(b *testing.B) {
	decodeAlone[praxisapi.Order](goccy.Unmarshal, workload.SampleOrder())(b)
}

// decodeAlone times the decoding of data into a new T, with no request and no rules.
func decodeAlone[T any](unmarshal func([]byte, any) error, data []byte) func(*testing.B) {
	return func(b *testing.B) {
		var got, want T
		require.NoError(b, json.Unmarshal(data, &want))
		require.NoError(b, unmarshal(data, &got))
		require.Equal(b, want, got)

		b.ReportAllocs()
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			if err := unmarshal(data, new(T)); err != nil {
				b.Fatal(err)
			}
		}
	}
}

func serversOf(s shapes.Shape, receipt shapes.Receipt) []server {
	p, o := praxis, ogen
	p.build = func() (http.Handler, error) { return s.Praxis(receipt).Build() }
	o.build = func() (http.Handler, error) { return s.Ogen(receipt) }
	return []server{p, o}
}

func built(tb testing.TB, a *app.App) http.Handler {
	tb.Helper()
	h, err := a.Build()
	require.NoError(tb, err)
	return h
}

// echo is a receipt that holds every decoded value.
func echo(payload any) string {
	data, err := json.Marshal(payload)
	if err != nil {
		return err.Error()
	}
	return string(data)
}

// assertEchoes holds the receipt that h gives for w to the values in want.
func assertEchoes(t *testing.T, h http.Handler, w workload.Workload, want []byte) {
	t.Helper()
	reply := record(h, w.Request())
	require.Equal(t, w.Status, reply.Code, reply.Body.String())
	receipt := parse[map[string]string](t, reply.Body.Bytes())["receipt"]
	assert.Equal(t, normalized(parse[any](t, want)), normalized(parse[any](t, []byte(receipt))))
}

func parse[T any](t *testing.T, data []byte) (value T) {
	t.Helper()
	require.NoError(t, json.Unmarshal(data, &value), "%.300s", data)
	return value
}

// normalized takes out what an echo cannot keep: a pointer does not tell null from absent, and ogen
// writes whole seconds.
func normalized(value any) any {
	switch v := value.(type) {
	case map[string]any:
		for name, member := range v {
			if v[name] = normalized(member); member == nil {
				delete(v, name)
			}
		}
	case []any:
		for i := range v {
			v[i] = normalized(v[i])
		}
	case string:
		if instant, err := time.Parse(time.RFC3339, v); err == nil {
			return instant.Format(time.RFC3339)
		}
	}
	return value
}

func TestBothServersDecodeEveryValueOfEachShape(t *testing.T) {
	for _, s := range shapes.All() {
		for _, server := range serversOf(s, echo) {
			for _, w := range s.Workloads() {
				t.Run(w.Name+"/"+server.name, func(t *testing.T) {
					t.Log(len(w.Body), "bytes")
					assertEchoes(t, server.handler(t), w, w.Body)
				})
			}
		}
	}
}

func TestTheFormHoldsTheSameOrderAsTheJSON(t *testing.T) {
	asForm, asJSON, newApp := shapes.Form()
	h := built(t, newApp(echo))

	assert.Contains(t, string(asForm.Body), "=Leave+it+at+the+side+door&lines%5B0%5D%5Bsku%5D=SKU-00001&")
	assertEchoes(t, h, asForm, asJSON.Body)
	assertEchoes(t, h, asJSON, asJSON.Body)
}

func TestTheWebhookIsHeldToItsSchema(t *testing.T) {
	w, newApp := shapes.Webhook()
	h, body := built(t, newApp(echo)), string(w.Body)
	assert.InDelta(t, 20_000, len(body), 500)
	assertEchoes(t, h, w, w.Body)

	for _, change := range [][2]string{
		{`"action":"closed"`, `"action":"opened"`},
		{`"pull_request":`, `"issue":`},
		{`"sender":`, `"other":`},
		{`"site_admin":`, `"other":1,"site_admin":`},
		{`"draft":false`, `"draft":0`},
		{`"merged_by":null`, `"merged_by":{}`},
		{`"clone_url":"https:`, `"clone_url":"`},
		{`{/id}`, `{/id`},
		{`"pushed_at":"2026-03`, `"pushed_at":"2026-13`},
		{`@example.com`, ``},
		{`"delivery":"`, `"delivery":"0`},
		{`"sha":"9`, `"sha":"x`},
	} {
		w.Body = []byte(strings.Replace(body, change[0], change[1], 1))
		assert.Equal(t, http.StatusBadRequest, record(h, w.Request()).Code, change)
	}
}
