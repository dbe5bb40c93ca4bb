package apptest_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// outsideTest stands in for the *testing.T that an example does not get.
type outsideTest struct{ testing.TB }

func (outsideTest) Helper()                  {}
func (outsideTest) Cleanup(func())           {}
func (outsideTest) Context() context.Context { return context.Background() }

func Example() {
	var t outsideTest
	client := apptest.New(t, newApp())

	reply := client.Send("POST", "/greetings", Greeting{Name: "world"})
	fmt.Println(reply.Status, apptest.Decode[Greeting](reply).Name)

	reply = client.Send("POST", "/greetings", `{}`)
	fmt.Println(reply.Status, reply.Problem().Errors[0].Sentence(), reply.Shortcut)
	fmt.Println(reply.Steps)
	// Output:
	// 200 world
	// 400 The payload's /name is required. validate.payload
	// [request load_request validate validate.headers_and_params validate.payload response]
}

func ExampleDecode() {
	type created struct {
		response.Parts
		Location string    `header:"Location"`
		Greeting *Greeting `status:"201"`
	}
	a, _ := testkit.App(app.Config{}, resource.POST("create", "/greetings", func(_ *stage.Context, in *struct{ Payload Greeting }) (created, error) {
		return created{Location: "/greetings/1", Greeting: &in.Payload}, nil
	}))
	client := apptest.New(outsideTest{}, a)

	got := apptest.Decode[created](client.Send("POST", "/greetings", Greeting{Name: "world"}))
	fmt.Println(got.Location, got.Greeting.Name)
	// Output: /greetings/1 world
}
