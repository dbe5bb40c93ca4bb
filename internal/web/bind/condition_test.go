package bind_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/stage"
)

type checkout struct {
	Mode    string `header:"X-Mode"`
	Sort    string `query:"sort"`
	Order   string `query:"order" required_if:"sort"`
	Payload struct {
		Method string `json:"method" jsonschema:"enum=card,enum=bank,enum=cash,default=cash"`
		Number string `json:"number" required_if:"method=card|bank"`
		Gift   *bool  `json:"gift"`
		To     string `json:"to" required_if:"gift=true"`
		Lines  []struct {
			Reason string `json:"reason" required_if:"header.x-mode=strict,query.sort"`
		} `json:"lines,omitempty"`
	}
}

func TestRequiredIfFollowsSiblingsAndParameters(t *testing.T) {
	e := testkit.Serve[checkout](t)
	e.Bound("/", `{"gift":false,"lines":[{}]}`, "X-Mode: lax")
	e.Bound("/?sort=a&order=", `{"method":"card","number":"","gift":true,"to":""}`)
	e.Refuses(map[string]string{
		`{"method":"bank"}`: `/number required_if: is required when method is "card" or "bank"`,
		`{"gift":true}`:     `/to required_if: is required when gift is "true"`,
	})
	assert.Equal(t, []string{`payload /lines/0/reason required_if: is required when header x-mode is "strict"`}, e.Faults("/", `{"lines":[{}]}`, "X-Mode: strict"))
	assert.Equal(t, []string{`payload /lines/0/reason required_if: is required when query sort is present`}, e.Faults("/?sort=a&order=b", `{"lines":[{}]}`))
	assert.Equal(t, []string{`query order required_if: is required when sort is present`}, e.Faults("/?sort=a", `{}`))

	_, err := testkit.Declare[checkout]().Edit(pipeline.MoveBefore(stage.Payload, stage.HeadersAndParams)).Build()
	assert.ErrorContains(t, err, `needs "validate.headers_and_params" to run before it for a required_if tag`)
}
