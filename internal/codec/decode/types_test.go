package decode_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/testkit"
)

func TestEveryKindOfTypeIsFilledAsEncodingJSONWould(t *testing.T) {
	const payload = `{"by":"me","any":{"a":[1,null,true]},"raw": [1, {"b": 2}],"number":1.50,"bytes":"aGk=","id":"9007199254740993",
		"at":"2026-03-01T10:00:00.5+01:00","wait":1500,"ip":"::1","shout":"hi","color":"#00ff00","pair":[1,2],"by_id":{"-3":true},
		"by_ip":{"127.0.0.1":1},"trees":{"items":[{"name":"a","children":[null,{"name":"b"}]}]},"NoTag":"x"}`
	var want testkit.Everything
	require.NoError(t, json.Unmarshal([]byte(payload), &want))
	e := testkit.Serve[testkit.Body[testkit.Everything]](t)
	assert.Equal(t, want, e.Bound("/", payload).Payload)
	assert.Equal(t, testkit.Everything{Wait: 90 * time.Second}, e.Bound("/", `{"wait":"90s","color":null}`).Payload)
	assert.Equal(t, "2017-01-01T00:00:00Z", e.Bound("/", `{"at":"2016-12-31T23:59:60Z"}`).Payload.At.Format(time.RFC3339), "a leap second")
}

func TestEveryKindOfTypeHasItsRefusal(t *testing.T) {
	testkit.Serve[testkit.Body[testkit.Everything]](t).Refuses(map[string]string{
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
	assert.Equal(t, map[string][]int{"a": {1}}, testkit.Serve[testkit.Body[map[string][]int]](t).Bound("/", `{"a":[1]}`).Payload)
	assert.Equal(t, 7, testkit.Serve[testkit.Body[int]](t).Bound("/", ` 7`).Payload)
	testkit.Serve[struct {
		Payload []string `jsonschema:"maxItems=1"`
	}](t).Refuses(map[string]string{`["a","b"]`: " maxItems: must have at most 1 item, not 2"})
}
