package bind_test

import (
	"fmt"
	"io"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func structOf(name string, zero any, tag string) reflect.Type {
	return reflect.StructOf([]reflect.StructField{{Name: name, Type: reflect.TypeOf(zero), Tag: reflect.StructTag(tag)}})
}

func TestAMisspeltOrMisappliedTagStopsTheBuild(t *testing.T) {
	for _, tt := range []struct {
		zero      any
		tag, want string
	}{
		{0, `query:"n" jsonschema:"minimun=3"`, `unknown keyword "minimun" in the jsonschema tag; did you mean "minimum"?`},
		{0, `query:"n" jsonschema:"minLength=3"`, `minLength=3: does not apply to int; did you mean "minimum"?`},
		{"", `query:"n" jsonschema:"maximum=3"`, `does not apply to string; did you mean "maxLength"?`},
		{0, `query:"n" jsonschema:"minimum=x"`, `needs a number`},
		{0, `query:"n" jsonschema:"minimum=5,maximum=3"`, `the minimum 5 is above the maximum 3`},
		{0, `query:"n" jsonschema:"minimum=5,default=3"`, `the default 3 must be at least 5, not 3`},
		{uint8(0), `query:"n" jsonschema:"default=300"`, `the default 300 must be at most 255`},
		{0, `query:"n" jsonschema:"required,default=3"`, `its default could never apply`},
		{0, `query:"n" jsonschema:"enum=a"`, `"a" is no integer`},
		{"", `query:"n" jsonschema:"enum=a,b"`, `repeat the keyword for each value`},
		{"", `query:"n" jsonschema:"pattern=("`, `missing closing )`},
		{"", `query:"n" jsonschema:"pattern=^\d$"`, `each backslash twice`},
		{"", `query:"n" jsonschema:"format=emial"`, `did you mean "email"?`},
		{"", `query:"n" jsonshema:"minLength=1"`, `unknown tag "jsonshema"`},
		{"", `qeury:"n"`, `has no source; tag it path, query, header or cookie, name it Payload, or unexport it; did you mean "query"?`},
		{"", `query:"n" header:"N"`, `more than one source`},
		{"", `query:"n,required"`, `"required" belongs in the jsonschema tag`},
		{"", `query:"n,comma"`, `the comma option is for lists`},
		{"", `header:"X Y"`, `is no name for a header parameter`},
		{"", `path:"id"`, `the route has no {id}; a parameter is written in braces`},
		{"", `json:"n"`, `go into a struct of their own, as the type of Payload`},
		{"", `query:"n" jsonschema:"min=3"`, `use minimum for a number, minLength for a string and minItems for a list`},
		{"", `query:"n" required_if:"other"`, `which no field of the input binds`},
		{"", `query:"n" required_if:"payload.kind=a"`, `parameters are checked before the payload`},
		{make(chan int), `query:"n"`, `chan int cannot be bound`},
		{map[string]int{}, `header:"N"`, `cannot be bound from a header`},
		{resource.File{}, `query:"n"`, `a file can only be part of the payload`},
	} {
		_, err := testkit.Taking(structOf("N", tt.zero, tt.tag)).Build()
		assert.ErrorContains(t, err, tt.want, tt.tag)
		assert.ErrorContains(t, err, "1 mistake", tt.tag)
	}
}

func TestAPayloadThatCannotWorkStopsTheBuild(t *testing.T) {
	type wrong struct {
		F    func()       `json:"f"`
		S    fmt.Stringer `json:"s"`
		Kind int          `json:"kind"`
		A    string       `json:"a" required_if:"knid"`
		B    string       `json:"b" required_if:"kind=x"`
	}
	err := buildError[body[wrong]]()
	for _, want := range []string{"wrong.F: func() cannot be bound", "wrong.S: fmt.Stringer cannot be bound", `did you mean "kind"?`, `"x" is no integer`} {
		assert.ErrorContains(t, err, want)
	}
	assert.ErrorContains(t, buildError[int](), "is no struct")
	assert.ErrorContains(t, buildError[body[note]](resource.Accepts("text/csv")), "nothing decodes text/csv")
	assert.ErrorContains(t, buildError[body[[]int]](resource.Accepts("multipart/form-data")), "has to be a struct or a map")
	assert.ErrorContains(t, buildError[body[upload]](resource.Accepts("application/json")), "has to accept multipart/form-data")
	assert.ErrorContains(t, buildError[body[io.Reader]](resource.PayloadSchema("{}")), "is not decoded")
	assert.ErrorContains(t, buildError[body[any]](resource.PayloadSchema(`{"type":"text"}`)), "the schema is not valid")
	assert.ErrorContains(t, buildError[body[any]](resource.PayloadSchema(`{"format":"nope"}`)), `unknown format "nope"`)
	assert.ErrorContains(t, buildError[body[any]](resource.PayloadSchema(`{,}`)), "not valid JSON")
	assert.ErrorContains(t, buildError[body[note]](resource.PayloadExample(map[string]int{"text": 1})), "the payload example is not valid: /text must be a string")
}

func TestAPatternMayHoldCommas(t *testing.T) {
	client := apptest.New(t, testkit.Taking(structOf("N", "", `query:"n" jsonschema:"pattern=^a{1,3}[,;]$,maxLength=3"`)))
	for value, want := range map[string]int{"aa,": 204, "a": 400, "aaa,": 400} {
		assert.Equal(t, want, client.Send("POST", "/?n="+value, nil).Status, value)
	}
}
