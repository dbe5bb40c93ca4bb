package resource_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/resource"
)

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
