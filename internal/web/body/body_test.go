package body_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/text/encoding/unicode"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestJSONAsClientsSendIt(t *testing.T) {
	e := testkit.Serve[testkit.Body[testkit.Note]](t)
	const clean = `{"text":"café"}`
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(clean)
	for _, tt := range [][]string{
		{clean}, {clean, "Content-Type: Application/JSON; charset=UTF-8"}, {clean, "Content-Type: application/merge-patch+json"},
		{"\xef\xbb\xbf" + clean, testkit.AsJSON}, {little, testkit.AsJSON}, {big, testkit.AsJSON + "; charset=utf-16"},
		{"{\"text\":\"caf\xe9\"}", testkit.AsJSON + "; charset=iso-8859-1"}, {"{\"text\":\"caf\xe9\"}", testkit.AsJSON + `; charset="windows-1252"`},
		{testkit.Gzipped(clean), testkit.AsJSON, "Content-Encoding: gzip"}, {"\r\n{ \"te\\u0078t\" :\t\"caf\\u00e9\" }\n"},
	} {
		assert.Equal(t, "café", e.Bound("/", tt[0], tt[1:]...).Payload.Text)
	}
	assert.Len(t, e.Faults("/", `{}`, "Content-Type: application/merge-patch+json"), 1, "each is validated")
}

func TestBodiesThatCannotBeRead(t *testing.T) {
	e := testkit.Serve[testkit.Body[testkit.Note]](t)
	const hint = `is not accepted; send application/json; the body looks like JSON, so set Content-Type: application/json`
	assert.Equal(t, `415 the Content-Type "application/x-www-form-urlencoded" `+hint, e.Refusal(`{"text":""}`, testkit.AsForm))
	assert.Equal(t, `415 the Content-Type "text/plain" `+hint, e.Refusal(` {"text":""}`, "Content-Type: text/plain"))
	assert.Equal(t, `415 the Content-Type "text/xml" is not accepted; send application/json`, e.Refusal(`<a/>`, "Content-Type: text/xml"))
	assert.Equal(t, `415 the charset "klingon" is not supported; send UTF-8`, e.Refusal(`{}`, testkit.AsJSON+"; charset=klingon"))
	assert.Equal(t, `415 the Content-Encoding "br" is not supported; send gzip, or no encoding`, e.Refusal(`{}`, "Content-Encoding: br"))
	assert.Equal(t, `400 the body is not valid gzip: gzip: invalid header`, e.Refusal(`{"text":"plain"}`, "Content-Encoding: gzip"))
	assert.Equal(t, `400 the body is not valid gzip: unexpected EOF`, e.Refusal(testkit.Gzipped(`{"text":""}`)[:15], "Content-Encoding: gzip"))
	assert.Equal(t, `400 the body is not valid utf-16le`, e.Refusal("\xff\xfe{\x00}"))
}

func TestRawBodyIsAsReceived(t *testing.T) {
	sent := testkit.Gzipped("\xef\xbb\xbf" + `{"text":""}`)
	assert.Equal(t, sent, string(testkit.Serve[testkit.Body[testkit.Note]](t).Do(testkit.Post("/", sent, "Content-Encoding: gzip")).Context.RawBody()))
	assert.Equal(t, "any", string(testkit.Serve[struct{}](t).Do(testkit.Post("/", "any", "Content-Type: text/plain")).Context.RawBody()), "also without a payload")
}

func TestAStageCanTakeAFieldOutOfAForm(t *testing.T) {
	a := testkit.Declare[testkit.Body[testkit.Note]](testkit.AnyEncoding).Use(callbacks.After(stage.LoadRequest, func(c *stage.Context) *response.Response {
		c.Header().Set("Token", c.Form().Get("token"))
		c.Form().Del("token")
		return nil
	}))
	client := apptest.New(t, a)
	for _, sent := range [][]string{{"token=1&text=a", testkit.AsForm}, {testkit.Parts("token=1", "text=a"), testkit.AsParts}} {
		reply := client.Do(testkit.Post("/", sent[0], sent[1]))
		assert.Equal(t, []any{204, "1"}, []any{reply.Status, reply.Header.Get("Token")})
	}
}

func TestRawBytesAndUnreadStreams(t *testing.T) {
	assert.Equal(t, []byte("\xff{"), testkit.Serve[testkit.Body[[]byte]](t).Bound("/", "\xff{", testkit.AsJSON).Payload)
	assert.Contains(t, testkit.Serve[testkit.Body[[]byte]](t, resource.Accepts("image/*")).Refusal("x", "Content-Type: text/plain"), "415")

	sent := strings.NewReader(testkit.Gzipped("streamed"))
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *testkit.Body[io.Reader]) (string, error) {
		assert.Equal(t, sent.Size(), int64(sent.Len()), "nothing is read before the action")
		data, err := io.ReadAll(in.Payload)
		return string(data), err
	}))
	r := testkit.Post("/", "", "Content-Encoding: gzip")
	r.Body, r.ContentLength = io.NopCloser(sent), -1
	assert.Equal(t, "streamed", apptest.Decode[string](apptest.New(t, a).Do(r)))
}
