package bind_test

import (
	"encoding/json"
	"errors"
	"image"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/invopop/jsonschema"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/resource"
)

type Page[T any] struct {
	Items []T `json:"items"`
}

type tree struct {
	Name     string  `json:"name" jsonschema:"minLength=1"`
	Children []*tree `json:"children,omitempty"`
}

// shout decodes itself.
type shout string

func (s *shout) UnmarshalJSON(data []byte) error {
	if string(data) == `"no"` {
		return errors.New("not that")
	}
	*s = shout(strings.ToUpper(string(data)))
	return nil
}

// color has its own schema.
type color string

func (color) JSONSchema() *jsonschema.Schema {
	return &jsonschema.Schema{Type: "string", Pattern: "^#[0-9a-f]{6}$"}
}

type Audit struct {
	By     string `json:"by,omitempty"`
	Hidden string `json:"any,omitempty"` // the shallower field wins
}

type everything struct {
	*Audit
	Any     any                `json:"any,omitempty"`
	Raw     json.RawMessage    `json:"raw,omitempty"`
	Number  json.Number        `json:"number,omitempty"`
	Bytes   []byte             `json:"bytes,omitempty"`
	ID      int64              `json:"id,string,omitempty" jsonschema:"minimum=1"`
	At      time.Time          `json:"at,omitzero"`
	Wait    time.Duration      `json:"wait,omitempty"`
	IP      netip.Addr         `json:"ip,omitzero"`
	Shout   shout              `json:"shout,omitempty"`
	Color   *color             `json:"color"`
	Pair    [2]uint8           `json:"pair,omitzero"`
	ByID    map[int8]bool      `json:"by_id,omitempty"`
	ByIP    map[netip.Addr]int `json:"by_ip,omitempty"`
	Trees   Page[tree]         `json:"trees,omitzero"`
	Skipped string             `json:"-"`
	NoTag   string             `json:",omitempty"`
}

func TestEveryKindOfTypeIsFilledAsEncodingJSONWould(t *testing.T) {
	const payload = `{"by":"me","any":{"a":[1,null,true]},"raw": [1, {"b": 2}],"number":1.50,"bytes":"aGk=","id":"9007199254740993",
		"at":"2026-03-01T10:00:00.5+01:00","wait":1500,"ip":"::1","shout":"hi","color":"#00ff00","pair":[1,2],"by_id":{"-3":true},
		"by_ip":{"127.0.0.1":1},"trees":{"items":[{"name":"a","children":[null,{"name":"b"}]}]},"NoTag":"x"}`
	var want everything
	require.NoError(t, json.Unmarshal([]byte(payload), &want))
	e := serve[body[everything]](t)
	assert.Equal(t, want, e.bound("/", payload).Payload)
	assert.Equal(t, everything{Wait: 90 * time.Second}, e.bound("/", `{"wait":"90s","color":null}`).Payload)
	assert.Equal(t, "2017-01-01T00:00:00Z", e.bound("/", `{"at":"2016-12-31T23:59:60Z"}`).Payload.At.Format(time.RFC3339), "a leap second")
}

func TestEveryKindOfTypeHasItsRefusal(t *testing.T) {
	serve[body[everything]](t).refuses(map[string]string{
		`{"any":{"a":1,"a":2}}`:   "/any/a duplicate: is given more than once",
		`{"any":[1e400]}`:         "/any/0 format: must be within the range of float64, not 1e400",
		`{"raw":[{"a":1,"a":2}]}`: "/raw/0/a duplicate: is given more than once",
		`{"bytes":"!"}`:           `/bytes contentEncoding: must be base64, not "!"`,
		`{"id":7}`:                "/id type: must be a string, not the number 7",
		`{"id":"1.0"}`:            `/id pattern: must be a string that holds an integer, not "1.0"`,
		`{"id":"0"}`:              "/id minimum: must be at least 1, not 0",
		`{"at":"2026-03-01"}`:     `/at format: must be a date and time such as 2026-03-01T10:00:00Z, not "2026-03-01"`,
		`{"ip":{}}`:               "/ip type: must be a string, not an object",
		`{"shout":"no"}`:          "/shout format: is not valid: not that",
		`{"color":"red"}`:         `/color pattern: must match the pattern ^#[0-9a-f]{6}$, not "red"`,
		`{"pair":[1,2,3]}`:        "/pair maxItems: must have at most 2 items, not 3",
		`{"pair":[1,256]}`:        "/pair/1 maximum: must be at most 255, not 256",
		`{"by_id":{"128":true}}`:  "/by_id/128 propertyNames: is not a valid name here: value out of range",
		`{"by_id":{"x":true}}`:    "/by_id/x propertyNames: is not a valid name here: it must match the pattern ^-?(0|[1-9][0-9]*)$",
		`{"Skipped":""}`:          "/Skipped additionalProperties: is unknown",

		`{"trees":{"items":[{"name":"a","children":[{"name":""}]}]}}`: "/trees/items/0/children/0/name minLength: must have at least 1 character, not 0",
	})
}

func TestListsMapsAndScalarsAsTheWholePayload(t *testing.T) {
	assert.Equal(t, map[string][]int{"a": {1}}, serve[body[map[string][]int]](t).bound("/", `{"a":[1]}`).Payload)
	assert.Equal(t, 7, serve[body[int]](t).bound("/", ` 7`).Payload)
	serve[struct {
		Payload []string `jsonschema:"maxItems=1"`
	}](t).refuses(map[string]string{`["a","b"]`: " maxItems: must have at most 1 item, not 2"})
}

type Point struct {
	Label string `json:"label"`
}

func TestTypesOfOneNameKeepTheirOwnSchemas(t *testing.T) {
	type both struct {
		Ours   Page[Point]       `json:"ours"`
		Theirs Page[image.Point] `json:"theirs"`
	}
	in := serve[body[both]](t).bound("/", `{"ours":{"items":[{"label":"a"}]},"theirs":{"items":[{"X":1,"Y":2}]}}`).Payload
	assert.Equal(t, both{Page[Point]{[]Point{{"a"}}}, Page[image.Point]{[]image.Point{{1, 2}}}}, in)

	document, err := declare[body[both]]().OpenAPI()
	require.NoError(t, err)
	var parsed struct {
		Components struct{ Schemas map[string]json.RawMessage }
	}
	require.NoError(t, json.Unmarshal(document, &parsed))
	assert.Len(t, parsed.Components.Schemas, 7, "five types, and two for problems")
	for name := range parsed.Components.Schemas {
		assert.Regexp(t, `^[A-Za-z0-9._-]+$`, name)
		assert.Contains(t, string(document), `"#/components/schemas/`+name+`"`)
	}
}

func TestOptionalAlsoWorksWithEncodingJSON(t *testing.T) {
	type patch struct {
		A, B, C resource.Optional[int] `json:",omitzero"`
	}
	var p patch
	require.NoError(t, json.Unmarshal([]byte(`{"A":1,"B":null}`), &p))
	encoded, err := json.Marshal(p)
	require.NoError(t, err)
	assert.JSONEq(t, `{"A":1,"B":null}`, string(encoded))
}
