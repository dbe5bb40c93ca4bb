package decode_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
)

func TestADocumentTakesThePlaceOfTheTypesRules(t *testing.T) {
	type pet struct {
		Name string `json:"name"`
		Legs int    `json:"legs"`
	}
	e := testkit.Serve[testkit.Body[pet]](t, resource.PayloadSchema(`{"properties":{"legs":{"default":4},"tail":{"type":"boolean"}}}`))
	assert.Equal(t, pet{Legs: 4}, e.Bound("/", `{"tail":true}`).Payload)
	e.Refuses(map[string]string{`{"tail":1}`: "/tail type: must be true or false, not the number 1", `{"legs":"4"}`: `/legs type: must be an integer, not the string "4"`})
}

type span struct {
	From int   `json:"from" jsonschema:"minimum=0"`
	To   int   `json:"to"`
	Via  []int `json:"via" jsonschema:"minItems=1,default=1"`
}

func (s span) Check() []response.FieldError {
	if s.To < s.From+s.Via[0] {
		return []response.FieldError{{At: "/to", Detail: "must be after from"}}
	}
	return nil
}

type booking struct {
	Most    int `query:"most"`
	Payload []span
}

func (b *booking) Check() []response.FieldError {
	if len(b.Payload) > b.Most {
		return []response.FieldError{{At: "most", Rule: "room", Detail: "is below the number of spans"}}
	}
	return nil
}

func TestCheckMethodsJoinTheSameList(t *testing.T) {
	e := testkit.Serve[booking](t)
	e.Bound("/?most=1", `[{"from":1,"to":2}]`)
	assert.Equal(t, []string{
		"payload /0/from minimum: must be at least 0, not -1", "payload /0/to check: must be after from", "query most room: is below the number of spans",
	}, e.Faults("/", `[{"from":-1,"to":-2}]`))
	assert.Equal(t, []string{"payload /0/to required: is required"}, e.Faults("/", `[{"from":1}]`), "not on values that are missing")
	assert.Equal(t, []string{"payload /0/via minItems: must have at least 1 item, not 0"}, e.Faults("/?most=1", `[{"from":1,"to":2,"via":[]}]`),
		"a method that counts on a broken rule is no 500")
}

func TestAFloatIsNotRoundedOntoAnExcludedBound(t *testing.T) {
	type shares struct {
		Wide   float64 `json:"wide" jsonschema:"exclusiveMinimum=0,exclusiveMaximum=1"`
		Narrow float32 `json:"narrow" jsonschema:"exclusiveMinimum=0.1,exclusiveMaximum=1"`
	}
	e := testkit.Serve[struct{ Payload shares }](t)
	assert.Equal(t, shares{math.SmallestNonzeroFloat64, math.Nextafter32(0.1, 1)}, e.Bound("/", `{"wide":1e-400,"narrow":0.1000000000001}`).Payload)
	assert.Equal(t, shares{math.Nextafter(1, 0), math.Nextafter32(1, 0)}, e.Bound("/", `{"wide":0.99999999999999999,"narrow":0.9999999999}`).Payload)
}
