package schema_test

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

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
		_, err := testkit.Taking(testkit.StructOf("N", tt.zero, tt.tag)).Build()
		assert.ErrorContains(t, err, tt.want, tt.tag)
		assert.ErrorContains(t, err, "1 mistake", tt.tag)
	}
}

func TestAPatternMayHoldCommas(t *testing.T) {
	client := apptest.New(t, testkit.Taking(testkit.StructOf("N", "", `query:"n" jsonschema:"pattern=^a{1,3}[,;]$,maxLength=3"`)))
	for value, want := range map[string]int{"aa,": 204, "a": 400, "aaa,": 400} {
		assert.Equal(t, want, client.Send("POST", "/?n="+value, nil).Status, value)
	}
}

func FuzzTag(f *testing.F) {
	for kind, seed := range []string{
		"minimum=1,maximum=5,default=3", `pattern=^a{1,3}\,$,minLength=1`, "enum=a,enum=b,uniqueItems,default=a", "description=One, two,required",
		"oneof_type=string;integer", "multipleOf=1e400,x-a=b", "format=date,example=1", "minItems=2,,=,default=[]",
	} {
		f.Add(seed, "", uint8(kind))
	}
	f.Add("", "m=1|2,header.X", uint8(0))
	zeros := []any{0, "", []string{}, true, new(any), 0.0, map[string]*int8{}, [2]uint{}}
	f.Fuzz(func(t *testing.T, rules, conditions string, kind uint8) {
		gotype.ParseTag(reflect.StructTag(rules))
		tag := fmt.Sprintf(`json:"n" jsonschema:%q`, rules)
		if conditions != "" {
			tag += fmt.Sprintf(" required_if:%q", conditions)
		}
		payload := reflect.StructOf([]reflect.StructField{
			{Name: "N", Type: reflect.TypeOf(zeros[int(kind)%len(zeros)]), Tag: reflect.StructTag(tag)},
			{Name: "M", Type: reflect.TypeFor[*int](), Tag: `json:"m"`},
		})
		a := testkit.Taking(reflect.StructOf([]reflect.StructField{{Name: "Payload", Type: payload}}))
		if _, err := a.Build(); err != nil {
			require.ErrorContains(t, err, "in the declaration")
			return
		}
		j := testkit.NewJudge(t, testkit.Taking(reflect.StructOf([]reflect.StructField{{Name: "Payload", Type: payload}})))
		for _, value := range []string{`{}`, `{"m":1}`, `{"n":null}`, `{"n":2}`, `{"n":"a"}`, `{"n":true}`, `{"n":["a","a"]}`, `{"n":[1,2]}`, `{"n":{"k":1}}`} {
			w, _ := j.Send([]byte(value))
			parsed, _ := schema.Parse([]byte(value))
			require.Equal(t, j.Published.Validate(parsed) == nil, w.Code == 204, "%s: %s", value, w.Body)
		}
	})
}
