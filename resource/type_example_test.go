package resource_test

import (
	"cmp"
	"fmt"
	"math/big"
	"net/http"
	"strings"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type Payment interface{ isPayment() }

type Card struct {
	Number string `json:"number" jsonschema:"pattern=^[0-9]{16}$"`
}

type Transfer struct {
	IBAN string `json:"iban" jsonschema:"minLength=15"`
}

func (Card) isPayment()      {}
func (*Transfer) isPayment() {}

// sentences answers a problem with its errors in plain words.
func sentences(_ *stage.Context, problem *response.ProblemDetails) *response.Response {
	var lines []string
	for _, e := range problem.Errors {
		lines = append(lines, e.Sentence())
	}
	return response.Text(problem.Status, strings.Join(lines, "\n"))
}

func ExampleUnion() {
	pay := func(_ *stage.Context, in *struct{ Payload Payment }) (Payment, error) {
		fmt.Printf("%T\n", in.Payload)
		return in.Payload, nil
	}

	a := app.New(app.Config{}).RenderProblems(sentences)
	a.Define(resource.Union("kind", map[string]Payment{"card": Card{}, "transfer": &Transfer{}}))
	a.Mount(resource.New("payments", "/payments", resource.POST("pay", "", pay)))

	testkit.Print(a, "POST /payments", `{"number": "4242424242424242", "kind": "card"}`)
	testkit.Print(a, "POST /payments", `{"kind": "transfer", "iban": "DE00"}`)
	testkit.Print(a, "POST /payments", `{"kind": "cash"}`)
	// Output:
	// resource_test.Card
	// 200 {"kind":"card","number":"4242424242424242"}
	// 400 The payload's /iban must have at least 15 characters, not 4.
	// 400 The payload's /kind must be one of "card", "transfer", not "cash".
}

func ExampleSchema() {
	type share struct {
		Part *big.Rat `json:"part"`
	}
	halve := func(_ *stage.Context, in *struct{ Payload share }) (share, error) {
		part := cmp.Or(in.Payload.Part, new(big.Rat))
		return share{part.Mul(part, big.NewRat(1, 2))}, nil
	}

	a := app.New(app.Config{}).RenderProblems(sentences)
	a.Define(resource.Schema[big.Rat](`{"type": "string", "pattern": "^[0-9]+(/[0-9]+)?$"}`))
	a.Mount(resource.New("shares", "/shares", resource.POST("halve", "", halve)))

	testkit.Print(a, "POST /shares", `{"part": "2/3"}`)
	testkit.Print(a, "POST /shares", `{"part": "0.5"}`)
	// Output:
	// 200 {"part":"1/3"}
	// 400 The payload's /part must match the pattern ^[0-9]+(/[0-9]+)?$, not "0.5".
}

// An error's Rule, Bound and Value are enough to word it in another language.
func Example_translatedErrors() {
	type signup struct {
		Name string `json:"name" jsonschema:"minLength=3"`
		Age  int    `json:"age" jsonschema:"minimum=18"`
		Mail string `json:"mail"`
	}
	create := func(*stage.Context, *struct{ Payload signup }) (struct{}, error) { return struct{}{}, nil }
	a := app.New(app.Config{}).Mount(resource.New("users", "/users", resource.POST("create", "", create)))
	a.With(resource.InvalidStatus(http.StatusUnprocessableEntity))

	german := map[string]string{
		"required":  "fehlt",
		"minimum":   "muss mindestens {bound} sein, nicht {value}",
		"minLength": "braucht mindestens {bound} Zeichen",
	}
	a.RenderProblems(func(_ *stage.Context, problem *response.ProblemDetails) *response.Response {
		for i, e := range problem.Errors {
			if words, ok := german[e.Rule]; ok {
				problem.Errors[i].Detail = strings.NewReplacer("{bound}", e.Bound, "{value}", e.Value).Replace(words)
			}
		}
		return response.New(problem.Status, problem)
	})

	testkit.Print(a, "POST /users", `{"name": "x", "age": 16}`)
	// Output:
	// 422 {"type":"about:blank","title":"Unprocessable Content","status":422,"detail":"3 errors in the payload","stage":"validate.payload","errors":[{"in":"payload","at":"/name","rule":"minLength","detail":"braucht mindestens 3 Zeichen"},{"in":"payload","at":"/age","rule":"minimum","detail":"muss mindestens 18 sein, nicht 16"},{"in":"payload","at":"/mail","rule":"required","detail":"fehlt"}]}
}
