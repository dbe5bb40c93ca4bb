package bind_test

import (
	"bytes"
	"io"
	"mime/multipart"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

const asParts = "Content-Type: multipart/form-data; boundary=B"

var anyEncoding = resource.Accepts("application/json", "application/x-www-form-urlencoded", "multipart/form-data")

// parts builds a multipart body from "name=text" and "name@file name=content".
func parts(fields ...string) string {
	var b bytes.Buffer
	w := multipart.NewWriter(&b)
	_ = w.SetBoundary("B")
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		if name, file, isFile := strings.Cut(name, "@"); isFile {
			part, _ := w.CreateFormFile(name, file)
			_, _ = io.WriteString(part, value)
		} else {
			_ = w.WriteField(name, value)
		}
	}
	_ = w.Close()
	return b.String()
}

func encoded(fields ...string) string {
	var pairs []string
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		pairs = append(pairs, url.QueryEscape(name)+"="+url.QueryEscape(value))
	}
	return strings.Join(pairs, "&")
}

type order struct {
	Customer string   `json:"customer" jsonschema:"minLength=1"`
	Tags     []string `json:"tags,omitempty"`
	Lines    []struct {
		SKU      string  `json:"sku"`
		Quantity int     `json:"quantity" jsonschema:"minimum=1"`
		Price    float64 `json:"price,omitempty"`
	} `json:"lines"`
}

func TestThreeEncodingsGiveTheSameStructAndTheSameErrors(t *testing.T) {
	e := serve[body[order]](t, anyEncoding)
	good := []string{"customer=Café & Co", "tags=a", "tags=b", "lines[0][sku]=1", "lines[0][quantity]=2", "lines[0][price]=.5", "lines[1][sku]=x", "lines[1][quantity]=1"}
	want := e.bound("/", `{"customer":"Café & Co","tags":["a","b"],"lines":[{"sku":"1","quantity":2,"price":0.5},{"sku":"x","quantity":1}]}`)
	assert.Equal(t, want, e.bound("/", encoded(good...), asForm))
	assert.Equal(t, want, e.bound("/", parts(good...), asParts))
	assert.Equal(t, want, e.bound("/", parts("customer=Café & Co", "tags[]=a", "tags[]=b", `lines=[{"sku":"1","quantity":2,"price":0.5},{"sku":"x","quantity":1}]`), asParts))

	bad := []string{"customer=", "tagz=a", "lines[0][quantity]=0", "lines[0][price]=abc"}
	faults := e.faults("/", `{"customer":"","tagz":"a","lines":[{"quantity":0,"price":"abc"}]}`)
	assert.Len(t, faults, 5)
	assert.Equal(t, faults, e.faults("/", encoded(bad...), asForm))
	assert.Equal(t, faults, e.faults("/", parts(bad...), asParts))
}

func TestFormsAsBrowsersSendThem(t *testing.T) {
	type profile struct {
		Agreed bool       `json:"agreed"`
		Age    *int       `json:"age"`
		Name   string     `json:"name,omitempty"`
		Born   *time.Time `json:"born"`
	}
	e := serve[body[profile]](t, anyEncoding)
	for form, want := range map[string]profile{
		"agreed=on&age=":          {Agreed: true},
		"age=7":                   {Age: new(7)},
		"":                        {},
		"agreed=0&agreed=1":       {Agreed: true},
		"born=2026-03-01":         {Born: new(time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC))},
		"born=2026-03-01T10%3A30": {Born: new(time.Date(2026, 3, 1, 10, 30, 0, 0, time.UTC))},
	} {
		assert.Equal(t, want, e.bound("/", form, asForm).Payload, form)
	}
	assert.Equal(t, "café", e.bound("/", "name=caf%E9", asForm+"; charset=iso-8859-1").Payload.Name)
	assert.Equal(t, []string{"payload /name encoding: is not valid UTF-8; send UTF-8, or declare the charset"}, e.faults("/", "name=caf%E9", asForm))
	assert.Equal(t, []string{"payload /name duplicate: is given more than once"}, e.faults("/", "name=a&name=b", asForm))
	assert.Equal(t, `400 the form field "name" has an invalid URL escape "%zz"; send a percent sign as %25`, e.problem("name=%zz", asForm))
	assert.Contains(t, e.problem(`{"agreed":true}`, asForm), "looks like JSON")
}

func TestAnIndexOnlyOrdersItems(t *testing.T) {
	in := serve[body[order]](t, anyEncoding).bound("/", "customer=a&lines=&tags[99999999999999999999]=z&tags[2]=a", asForm)
	assert.Equal(t, []string{"a", "z"}, in.Payload.Tags)
	assert.Less(t, cap(in.Payload.Tags), 10)
}

func TestAStageCanTakeAFieldOutOfAForm(t *testing.T) {
	a := declare[body[note]](anyEncoding).Use(callbacks.After(stage.LoadRequest, func(c *stage.Context) *response.Response {
		c.Header().Set("Token", c.Form().Get("token"))
		c.Form().Del("token")
		return nil
	}))
	client := apptest.New(t, a)
	for _, sent := range [][]string{{"token=1&text=a", asForm}, {parts("token=1", "text=a"), asParts}} {
		reply := client.Do(post("/", sent[0], sent[1]))
		assert.Equal(t, []any{204, "1"}, []any{reply.Status, reply.Header.Get("Token")})
	}
}

type upload struct {
	Title  string          `json:"title,omitempty"`
	Photo  resource.File   `json:"photo"`
	Cover  *resource.File  `json:"cover"`
	Extras []resource.File `json:"extras,omitempty" jsonschema:"maxItems=2"`
}

func content(t *testing.T, f resource.File) string {
	t.Helper()
	data, err := io.ReadAll(f.Reader())
	require.NoError(t, err)
	return string(data)
}

func TestFilesAndFieldsTogether(t *testing.T) {
	e := serve[body[upload]](t)
	in := e.bound("/", parts("title=x", "photo@a.png=one", "cover@=", "extras@b=", "extras@c=three"), asParts).Payload
	assert.Equal(t, []any{"x", "one", int64(3), "application/octet-stream"}, []any{in.Title, content(t, in.Photo), in.Photo.Size(), in.Photo.ContentType()})
	assert.Nil(t, in.Cover, "a browser's empty file input")
	assert.Equal(t, "three", content(t, in.Extras[0])+content(t, in.Extras[1]))
	assert.Nil(t, e.bound("/", parts("photo@a=1", "extras@="), asParts).Payload.Extras)

	for sent, want := range map[string]string{`C:\Users\x\a.png`: "a.png", "../../a.png": "a.png", "résumé.pdf": "résumé.pdf", "..": "file"} {
		assert.Equal(t, want, e.bound("/", parts("photo@"+sent+"=1"), asParts).Payload.Photo.Name())
	}
	for want, fields := range map[string][]string{
		`/photo type: must be a file, not the text "0"`:      {"photo=0", "cover@a=1"},
		`/photo required: is required`:                       {"photo@="},
		`/photo duplicate: is given more than once`:          {"photo@a=1", "photo@b=2"},
		`/title type: must be a string, not a file`:          {"photo@a=1", "title@a=1"},
		`/other additionalProperties: is unknown`:            {"photo@a=1", "other@a=1"},
		`/extras maxItems: must have at most 2 items, not 3`: {"photo@a=1", "extras@a=", "extras@a=", "extras@a="},
	} {
		assert.Equal(t, []string{"payload " + want}, e.faults("/", parts(fields...), asParts))
	}
	assert.Equal(t, "400 the multipart body ends before its closing boundary", e.problem(parts("photo@a=1234567890")[:115], asParts))
	assert.Contains(t, e.problem("x", "Content-Type: multipart/form-data"), "no boundary")
}

func TestRawBytesAndUnreadStreams(t *testing.T) {
	assert.Equal(t, []byte("\xff{"), serve[body[[]byte]](t).bound("/", "\xff{", asJSON).Payload)
	assert.Contains(t, serve[body[[]byte]](t, resource.Accepts("image/*")).problem("x", "Content-Type: text/plain"), "415")

	sent := strings.NewReader(gzipped("streamed"))
	a, _ := testkit.App(app.Config{}, resource.POST("a", "", func(_ *stage.Context, in *body[io.Reader]) (string, error) {
		assert.Equal(t, sent.Size(), int64(sent.Len()), "nothing is read before the action")
		data, err := io.ReadAll(in.Payload)
		return string(data), err
	}))
	r := post("/", "", "Content-Encoding: gzip")
	r.Body, r.ContentLength = io.NopCloser(sent), -1
	assert.Equal(t, "streamed", apptest.Decode[string](apptest.New(t, a).Do(r)))
}
