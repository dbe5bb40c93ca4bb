package response_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/response"
)

func TestASentenceNamesThePartOfAParameter(t *testing.T) {
	e := response.FieldError{In: "query", At: "sizes", Detail: "[a][0] must be at least 1, not 0"}
	assert.Equal(t, `The query parameter "sizes[a][0]" must be at least 1, not 0.`, e.Sentence())
}
