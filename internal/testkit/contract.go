package testkit

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// Contract is an app's OpenAPI document. A path in it is names with spaces between them, such as
// "paths /orders get responses".
type Contract struct {
	t    *testing.T
	JSON []byte
}

// ContractOf builds a.
func ContractOf(t *testing.T, a *app.App) Contract {
	t.Helper()
	document, err := a.OpenAPI()
	require.NoError(t, err)
	return Contract{t, document}
}

// At returns the JSON at a path, or null. Its references lack "#/components/".
func (c Contract) At(path string) string {
	c.t.Helper()
	part := json.RawMessage(c.JSON)
	for name := range strings.FieldsSeq(path) {
		var members map[string]json.RawMessage
		require.NoError(c.t, json.Unmarshal(part, &members), "before %q in %q", name, path)
		part = members[name]
	}
	if part == nil {
		return "null"
	}
	return strings.ReplaceAll(string(part), "#/components/", "")
}

// Has checks the JSON at each path.
func (c Contract) Has(wants map[string]string) {
	c.t.Helper()
	for path, want := range wants {
		assert.JSONEq(c.t, want, c.At(path), path)
	}
}

// Names returns those of the object at a path, in no order.
func (c Contract) Names(path string) (names []string) {
	c.t.Helper()
	var members map[string]json.RawMessage
	require.NoError(c.t, json.Unmarshal([]byte(c.At(path)), &members), path)
	for name := range members {
		names = append(names, name)
	}
	return names
}

// Returning returns the action GET /name, whose result is out.
func Returning[Out any](name string, out Out) *resource.Action {
	return resource.GET(name, "/"+name, func(*stage.Context, *struct{}) (Out, error) { return out, nil })
}
