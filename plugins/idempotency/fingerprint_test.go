package idempotency_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/resource"
)

type (
	proof interface{ isProof() }
	scan  struct {
		Page resource.File `json:"page"`
	}
	oath    struct{}
	hearsay struct{}

	// password hides itself from logs.
	password string

	details struct {
		Sizes []int `json:"sizes,omitempty"`
	}
	claim struct {
		details
		Cover  *resource.File    `json:"cover"`
		Proof  proof             `json:"proof,omitempty"`
		Proofs []proof           `json:"proofs,omitempty"`
		Stacks [][]resource.File `json:"stacks,omitempty"`
		Login  *struct {
			Password password `json:"password"`
		} `json:"login"`
		Patch *struct {
			Note resource.Optional[string] `json:"note"`
		} `json:"patch"`
		Days  []time.Time    `json:"days,omitempty"`
		Extra map[string]any `json:"extra,omitempty"`
	}
)

func (*scan) isProof()   {}
func (oath) isProof()    {}
func (hearsay) isProof() {}

func (password) MarshalText() ([]byte, error) { return []byte("hidden"), nil }

func TestWhateverCameAsAFileTellsRequestsApart(t *testing.T) {
	s := newShop(nil, idempotency.Config{}, testkit.Typed[testkit.Body[claim], struct{}]("form"))
	s.Define(resource.Union("kind", map[string]proof{"scan": &scan{}, "oath": oath{}, "hearsay": hearsay{}}))
	client := apptest.New(t, s.App)
	for key, forms := range map[string][2]string{
		"a file in a case":   {"proof[kind]=scan proof[page]@f=1", "proof[kind]=scan proof[page]@f=2"},
		"in a list of cases": {"proofs[0][kind]=scan proofs[0][page]@f=1", "proofs[0][kind]=scan proofs[0][page]@f=2"},
		"the case":           {`proof@blob={"kind":"oath"}`, `proof@blob={"kind":"hearsay"}`},
		"an embedded field":  {`sizes@blob=[1]`, `sizes@blob=[2]`},
		"a hidden value":     {`login@blob={"password":"a"}`, `login@blob={"password":"b"}`},
		"null or absent":     {`patch@blob={"note":null}`, `patch@blob={}`},
		"a time":             {`days@blob=["2026-01-01T00:00:00Z"]`, `days@blob=["2026-01-02T00:00:00Z"]`},
		"any value":          {`extra@blob={"a":[1,{"b":true}]}`, `extra@blob={"a":[1,{"b":false}]}`},
		"the place of files": {"stacks[0][0]@f=1 stacks[0][1]@f=2", "stacks[0][0]@f=1 stacks[1][0]@f=2"},
	} {
		var got []int
		for _, form := range []string{forms[0], forms[0], forms[1]} {
			body := strings.ReplaceAll(testkit.Parts(strings.Fields(form)...), "application/octet-stream", "application/json")
			got = append(got, client.Do(testkit.Request("POST", "/form", body, testkit.AsParts, "Idempotency-Key: "+key)).Status)
		}
		assert.Equal(t, []int{204, 204, 422}, got, key)
	}
}
