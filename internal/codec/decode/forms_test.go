package decode_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func TestThreeEncodingsGiveTheSameStructAndTheSameErrors(t *testing.T) {
	e := testkit.Serve[testkit.Body[testkit.Order]](t, testkit.AnyEncoding)
	good := []string{"customer=Café & Co", "tags=a", "tags=b", "lines[0][sku]=1", "lines[0][quantity]=2", "lines[0][price]=.5", "lines[1][sku]=x", "lines[1][quantity]=1"}
	want := e.Bound("/", `{"customer":"Café & Co","tags":["a","b"],"lines":[{"sku":"1","quantity":2,"price":0.5},{"sku":"x","quantity":1}]}`)
	assert.Equal(t, want, e.Bound("/", testkit.Encoded(good...), testkit.AsForm))
	assert.Equal(t, want, e.Bound("/", testkit.Parts(good...), testkit.AsParts))
	assert.Equal(t, want, e.Bound("/", testkit.Parts("customer=Café & Co", "tags[]=a", "tags[]=b", `lines=[{"sku":"1","quantity":2,"price":0.5},{"sku":"x","quantity":1}]`), testkit.AsParts))

	bad := []string{"customer=", "tagz=a", "lines[0][quantity]=0", "lines[0][price]=abc"}
	faults := e.Faults("/", `{"customer":"","tagz":"a","lines":[{"quantity":0,"price":"abc"}]}`)
	assert.Len(t, faults, 5)
	assert.Equal(t, faults, e.Faults("/", testkit.Encoded(bad...), testkit.AsForm))
	assert.Equal(t, faults, e.Faults("/", testkit.Parts(bad...), testkit.AsParts))
}

func TestFormsAsBrowsersSendThem(t *testing.T) {
	type profile struct {
		Agreed bool       `json:"agreed"`
		Age    *int       `json:"age"`
		Name   string     `json:"name,omitempty"`
		Born   *time.Time `json:"born"`
	}
	e := testkit.Serve[testkit.Body[profile]](t, testkit.AnyEncoding)
	for form, want := range map[string]profile{
		"agreed=on&age=":          {Agreed: true},
		"age=7":                   {Age: new(7)},
		"":                        {},
		"agreed=0&agreed=1":       {Agreed: true},
		"born=2026-03-01":         {Born: new(time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC))},
		"born=2026-03-01T10%3A30": {Born: new(time.Date(2026, 3, 1, 10, 30, 0, 0, time.UTC))},
	} {
		assert.Equal(t, want, e.Bound("/", form, testkit.AsForm).Payload, form)
	}
	assert.Equal(t, "café", e.Bound("/", "name=caf%E9", testkit.AsForm+"; charset=iso-8859-1").Payload.Name)
	assert.Equal(t, []string{"payload /name encoding: is not valid UTF-8; send UTF-8, or declare the charset"}, e.Faults("/", "name=caf%E9", testkit.AsForm))
	assert.Equal(t, []string{"payload /name duplicate: is given more than once"}, e.Faults("/", "name=a&name=b", testkit.AsForm))
	assert.Equal(t, `400 the form field "name" has an invalid URL escape "%zz"; send a percent sign as %25`, e.Refusal("name=%zz", testkit.AsForm))
	assert.Contains(t, e.Refusal(`{"agreed":true}`, testkit.AsForm), "looks like JSON")
}

func TestAnIndexOnlyOrdersItems(t *testing.T) {
	in := testkit.Serve[testkit.Body[testkit.Order]](t, testkit.AnyEncoding).Bound("/", "customer=a&lines=&tags[99999999999999999999]=z&tags[2]=a", testkit.AsForm)
	assert.Equal(t, []string{"a", "z"}, in.Payload.Tags)
	assert.Less(t, cap(in.Payload.Tags), 10)
}

func TestFilesAndFieldsTogether(t *testing.T) {
	e := testkit.Serve[testkit.Body[testkit.Upload]](t)
	in := e.Bound("/", testkit.Parts("title=x", "photo@a.png=one", "cover@=", "extras@b=", "extras@c=three"), testkit.AsParts).Payload
	assert.Equal(t, []any{"x", "one", int64(3), "application/octet-stream"}, []any{in.Title, testkit.Content(t, in.Photo), in.Photo.Size(), in.Photo.ContentType()})
	assert.Nil(t, in.Cover, "a browser's empty file input")
	assert.Equal(t, "three", testkit.Content(t, in.Extras[0])+testkit.Content(t, in.Extras[1]))
	assert.Nil(t, e.Bound("/", testkit.Parts("photo@a=1", "extras@="), testkit.AsParts).Payload.Extras)

	for sent, want := range map[string]string{`C:\Users\x\a.png`: "a.png", "../../a.png": "a.png", "résumé.pdf": "résumé.pdf", "..": "file"} {
		assert.Equal(t, want, e.Bound("/", testkit.Parts("photo@"+sent+"=1"), testkit.AsParts).Payload.Photo.Name())
	}
	for want, fields := range map[string][]string{
		`/photo type: must be a file, not the text "0"`:      {"photo=0", "cover@a=1"},
		`/photo required: is required`:                       {"photo@="},
		`/photo duplicate: is given more than once`:          {"photo@a=1", "photo@b=2"},
		`/title type: must be a string, not a file`:          {"photo@a=1", "title@a=1"},
		`/other additionalProperties: is unknown`:            {"photo@a=1", "other@a=1"},
		`/extras maxItems: must have at most 2 items, not 3`: {"photo@a=1", "extras@a=", "extras@a=", "extras@a="},
	} {
		assert.Equal(t, []string{"payload " + want}, e.Faults("/", testkit.Parts(fields...), testkit.AsParts))
	}
	assert.Equal(t, "400 the multipart body ends before its closing boundary", e.Refusal(testkit.Parts("photo@a=1234567890")[:115], testkit.AsParts))
	assert.Contains(t, e.Refusal("x", "Content-Type: multipart/form-data"), "no boundary")
}

func TestJSONInAFormCannotNameAFile(t *testing.T) {
	type attachment struct {
		File resource.File `json:"file"`
		Note string        `json:"note,omitempty"`
	}
	type letter struct {
		Cover resource.File `json:"cover"`
		More  []attachment  `json:"more,omitempty"`
	}
	e := testkit.Serve[testkit.Body[letter]](t)
	in := e.Bound("/", testkit.Parts("more[1][file]@c=three", "cover@a=one", "more[0][file]@b=two"), testkit.AsParts).Payload
	assert.Equal(t, "onetwothree", testkit.Content(t, in.Cover)+testkit.Content(t, in.More[0].File)+testkit.Content(t, in.More[1].File))

	// Each would be the whole upload again, past the limits on its size and on the parts.
	assert.Equal(t, []string{
		"payload /more/0/file type: must be a file, sent as multipart/form-data",
		"payload /more/1/file type: must be a file, sent as multipart/form-data",
	}, e.Faults("/", testkit.Parts("cover@a=one", `more=[{"file":"0"},{"file":"0"}]`), testkit.AsParts))
}
