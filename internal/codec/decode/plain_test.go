package decode_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/response"
)

// These tests are for the quick ways of the decoder, which have to change no result.

type plain struct {
	Small int32   `json:"small,omitempty"`
	On    bool    `json:"on,omitempty"`
	Large int64   `json:"large,omitempty"`
	Ratio float64 `json:"ratio,omitempty"`
	Text  string  `json:"text,omitempty"`
}

func TestNumbersThatTheTokenizerWouldMisreadAreExactOrRefused(t *testing.T) {
	e := testkit.Serve[testkit.Body[plain]](t)
	assert.Equal(t, plain{Small: -1, Large: -1}, e.Bound("/", `{"large":-1,"small":-1}`).Payload, "a store keeps to its field")
	assert.Equal(t, 18446744073709.551616, e.Bound("/", `{"ratio":18446744073709.551616}`).Payload.Ratio)
	assert.Equal(t, 9007199254740.993, e.Bound("/", `{"ratio":9007199254740.993}`).Payload.Ratio)
	e.Refuses(map[string]string{
		`{"large":21000000000000000000}`: "/large format: must be within the range of int64, not 21000000000000000000",
		`{"small":2147483648}`:           "/small maximum: must be at most 2147483647, not 2147483648",
		`{"ratio":0e999}`:                "/ratio format: must be a number whose length and exponent are at most 400, not 0e999",
	})
	for _, malformed := range []string{`{"ratio":1-2}`, `{"large":1+2}`, `{"large":01}`, `{"on":tru}`, "{\"text\":\"\x01null}"} {
		assert.Contains(t, e.Faults("/", malformed)[0], "syntax", malformed)
	}
}

func TestALongListSharesNothingWithAnotherRequest(t *testing.T) {
	e := testkit.Serve[testkit.Body[[]plain]](t)
	list := func(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }
	for _, n := range []int{5, 100, 10_000} { // the last is too large to be pooled
		first := e.Bound("/", list(`{"text":"first","small":1}`, n)).Payload
		assert.Len(t, e.Faults("/", list(`{"on":true,"large":"x"}`, 50)), 50)
		second := e.Bound("/", list(`{"ratio":2}`, n)).Payload
		require.Len(t, first, n)
		require.Len(t, second, n)
		for i := range n {
			require.Equal(t, plain{Text: "first", Small: 1}, first[i])
			require.Equal(t, plain{Ratio: 2}, second[i])
		}
	}
}

// keeper holds on to its own address.
type keeper struct {
	N    int `json:"n"`
	self *keeper
}

func (k *keeper) Check() []response.FieldError {
	k.self = k
	return nil
}

func TestAnAddressThatAMethodSawIsNotReused(t *testing.T) {
	e := testkit.Serve[testkit.Body[[]keeper]](t)
	first := e.Bound("/", `[{"n":1},{"n":1},{"n":1},{"n":1},{"n":1},{"n":1}]`).Payload
	e.Bound("/", `[{"n":2},{"n":2},{"n":2},{"n":2},{"n":2},{"n":2}]`)
	assert.Equal(t, 1, first[5].self.N)
}

func TestPresenceIsTrackedPastSixtyFourFields(t *testing.T) {
	var fields []reflect.StructField
	var members []string
	for i := range 70 {
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("F", i), Type: reflect.TypeFor[int]()})
		members = append(members, fmt.Sprintf(`"F%d":1`, i))
	}
	client := apptest.New(t, testkit.Taking(reflect.StructOf([]reflect.StructField{{Name: "Payload", Type: reflect.StructOf(fields)}})))
	assert.Equal(t, 204, client.Send("POST", "/", "{"+strings.Join(members, ",")+"}").Status)
	assert.Equal(t, []response.FieldError{
		{In: "payload", At: "/F65", Rule: "duplicate", Detail: "is given more than once"},
		{In: "payload", At: "/F69", Rule: "required", Detail: "is required"},
	}, client.Send("POST", "/", "{"+strings.Join(members[:69], ",")+`,"F65":1}`).Problem().Errors)
}
