package testkit

import (
	"encoding/json"
	"errors"
	"net/netip"
	"strings"
	"time"

	"github.com/invopop/jsonschema"

	"github.com/praxis-go/praxis/resource"
)

// Note is the smallest payload.
type Note struct {
	Text string `json:"text"`
}

// Order has nested lists.
type Order struct {
	Customer string   `json:"customer" jsonschema:"minLength=1"`
	Tags     []string `json:"tags,omitempty"`
	Lines    []struct {
		SKU      string  `json:"sku"`
		Quantity int     `json:"quantity" jsonschema:"minimum=1"`
		Price    float64 `json:"price,omitempty"`
	} `json:"lines"`
}

// Upload has files.
type Upload struct {
	Title  string          `json:"title,omitempty"`
	Photo  resource.File   `json:"photo"`
	Cover  *resource.File  `json:"cover"`
	Extras []resource.File `json:"extras,omitempty" jsonschema:"maxItems=2"`
}

// Fuzzed has the commonest types and rules.
type Fuzzed struct {
	S string             `json:"s,omitempty" jsonschema:"maxLength=5,pattern=^[^x]*$"`
	I int16              `json:"i,omitempty" jsonschema:"exclusiveMinimum=-7"`
	U *uint64            `json:"u"`
	F float64            `json:"f,omitempty" jsonschema:"minimum=-0.1,maximum=1e20"`
	G float32            `json:"g,omitempty"`
	B bool               `json:"b,omitempty" required_if:"i=3"`
	A any                `json:"a,omitempty"`
	R json.RawMessage    `json:"r,omitempty"`
	L []Fuzzed           `json:"l,omitempty" jsonschema:"maxItems=3"`
	M map[string]*Fuzzed `json:"m,omitempty"`
	Q []float64          `json:"q,omitempty" jsonschema:"uniqueItems"`
	N int64              `json:"n,omitempty" jsonschema:"maximum=999999999999999"`
	K []int32            `json:"k,omitempty" jsonschema:"exclusiveMinimum=-7.5"`
	T []string           `json:"t,omitempty" jsonschema:"minLength=2,maxLength=4"`
}

// Page is a generic payload.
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

// Audit is embedded in [Everything].
type Audit struct {
	By     string `json:"by,omitempty"`
	Hidden string `json:"any,omitempty"` // the shallower field wins
}

// Everything has a field of every kind of type.
type Everything struct {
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
