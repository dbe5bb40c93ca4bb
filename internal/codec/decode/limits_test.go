package decode_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestNestingHasALimitEverywhere(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("[", n) + strings.Repeat("]", n) }
	e := testkit.Serve[testkit.Body[testkit.Everything]](t, resource.AllowUnknown(), testkit.AnyEncoding)
	for _, name := range []string{"any", "raw", "unknown"} {
		e.Bound("/", `{"`+name+`":`+nested(99)+`}`)
		for _, depth := range []int{100, 1_000_000} {
			assert.Contains(t, e.Faults("/", `{"`+name+`":`+nested(depth)+`}`)[0], "is nested more than 100 levels deep", name)
		}
	}
	assert.Contains(t, e.Faults("/", "any"+strings.Repeat("[a]", 100_000)+"=1", testkit.AsForm)[0], "is nested more than 100 levels deep")
}

func TestItemsPastMaxItemsAreCheckedButNotKept(t *testing.T) {
	type few struct {
		Payload []int `jsonschema:"maxItems=10"`
	}
	reply := testkit.Serve[few](t).Do(testkit.Post("/", "["+strings.Repeat("1,", 9999)+"true]"))
	in, _ := stage.Input[*few](reply.Context)
	assert.Less(t, cap(in.Payload), 100)
	assert.Equal(t, []response.FieldError{
		{In: "payload", At: "/9999", Rule: "type", Detail: "must be an integer, not true"},
		{In: "payload", Rule: "maxItems", Detail: "must have at most 10 items, not 10000"},
	}, reply.Problem().Errors)
}
