package e2e_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/plugins/openapi"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// The shop is an app with unions, typed replies and an error format of its own.

type (
	shopMethod interface{ isMethod() }
	shopCard   struct {
		Last4 string `json:"last4" jsonschema:"pattern=^[0-9]{4}$"`
	}
	shopTransfer struct {
		IBAN string `json:"iban"`
	}
	shopPayment struct {
		Cents  int        `json:"cents" jsonschema:"minimum=1"`
		Method shopMethod `json:"method"`
	}
	shopJob struct {
		ID string `json:"id"`
	}
	shopPaid struct {
		response.Parts
		Location   string       `header:"Location"`
		RetryAfter *int         `header:"Retry-After"`
		Done       *shopPayment `status:"201"`
		Queued     *shopJob     `status:"202"`
	}
	shopFailure struct {
		Code   int      `json:"code"`
		Fields []string `json:"fields"`
	}

	shopProfile struct {
		Name string  `json:"name"`
		Bio  *string `json:"bio"`
		News bool    `json:"news"`
		Age  int     `json:"age"`
	}
	// shopLaterProfile is the profile once it has gained a property.
	shopLaterProfile struct {
		shopProfile
		Karma int `json:"karma"`
	}
	shopPatch struct {
		Name *string                    `json:"name" jsonschema:"minLength=1"`
		Bio  resource.Optional[string]  `json:"bio"`
		News *bool                      `json:"news"`
		Age  *int                       `json:"age"`
		Job  resource.Optional[shopJob] `json:"job"`
	}
	shopShown[Profile any] struct {
		response.Parts
		Modified time.Time `header:"Last-Modified"`
		Visits   int       `header:"X-Visits"`
		Regions  []string  `header:"X-Regions"`
		Payload  Profile
	}
)

func (shopCard) isMethod()     {}
func (shopTransfer) isMethod() {}

func shopPay(_ *stage.Context, in *struct{ Payload shopPayment }) (shopPaid, error) {
	if _, slow := in.Payload.Method.(shopTransfer); slow {
		return shopPaid{RetryAfter: new(30), Queued: &shopJob{"j1"}}, nil
	}
	return shopPaid{Location: "/payments/1", Done: &in.Payload}, nil
}

func shopMethods(*stage.Context, *struct{}) ([]shopMethod, error) {
	return []shopMethod{shopCard{"4242"}, shopTransfer{"NO93"}}, nil
}

func shopNextJob(_ *stage.Context, in *struct {
	Idle bool `query:"idle"`
},
) (*shopJob, error) {
	if in.Idle {
		return nil, nil
	}
	return &shopJob{"j1"}, nil
}

func shopFollow(*stage.Context, *struct{}) (response.Feed[shopJob], error) {
	return response.EventsOf(func(_ context.Context, s *response.Sender[shopJob]) error { return s.Send(shopJob{"j1"}) }), nil
}

func shopProfiles[Profile any](render func(shopProfile) Profile) *resource.Resource {
	var mu sync.Mutex
	kept := shopProfile{Name: "Ann", Bio: new("Sails."), News: true, Age: 40}
	show := func(*stage.Context, *struct{}) (shopShown[Profile], error) {
		mu.Lock()
		defer mu.Unlock()
		return shopShown[Profile]{Modified: time.Unix(0, 0), Visits: 3, Regions: []string{"eu", "us"}, Payload: render(kept)}, nil
	}
	update := func(_ *stage.Context, in *struct{ Payload shopPatch }) (Profile, error) {
		mu.Lock()
		defer mu.Unlock()
		if in.Payload.Job.Present { // no driver sets it
			return render(kept), response.Errorf(http.StatusUnprocessableEntity, "the job cannot be changed")
		}
		shopAssign(&kept.Name, in.Payload.Name)
		shopAssign(&kept.News, in.Payload.News)
		shopAssign(&kept.Age, in.Payload.Age)
		if bio := in.Payload.Bio; bio.Null {
			kept.Bio = nil
		} else if bio.Present {
			kept.Bio = &bio.Value
		}
		return render(kept), nil
	}
	return resource.New("profile", "/profile",
		resource.GET("show", "", show).With(resource.OperationID("showProfile")),
		resource.PATCH("update", "", update).With(resource.OperationID("updateProfile")),
	).With(resource.Secure(auth.Require("login")))
}

func shopAssign[T any](to, from *T) {
	if from != nil {
		*to = *from
	}
}

func shopApp[Profile any](render func(shopProfile) Profile) *app.App {
	verify := func(_ *stage.Context, secret string) (*auth.Subject, error) {
		if !auth.Equal(secret, contractKey) {
			return nil, auth.ErrInvalid
		}
		return &auth.Subject{ID: "ann", Scopes: []string{"pay"}}, nil
	}
	flows := auth.Flows{ClientCredentials: &auth.Flow{TokenURL: "https://id.example/token", Scopes: map[string]string{"pay": "Make payments."}}}
	return app.New(app.Config{Name: "shop", ValidateResponses: true, Logger: slog.New(slog.DiscardHandler), License: app.License{Name: "MIT", Identifier: "MIT"}}).
		Install(openapi.New(openapi.Config{})).
		Scheme(auth.Bearer("oauth", verify).OAuth2(flows), auth.Token("login", "Token", verify)).
		Define(
			resource.Union("kind", map[string]shopMethod{"card": shopCard{}, "transfer": shopTransfer{}}),
			resource.Name[shopMethod]("Method"), resource.Name[shopCard]("Card"), resource.Name[shopTransfer]("Transfer"),
			resource.Name[shopPayment]("Payment"), resource.Name[shopJob]("Job"), resource.Name[shopFailure]("Failure"),
			resource.Name[Profile]("Profile"), resource.Name[shopPatch]("ProfilePatch"),
		).
		With(resource.InvalidStatus(http.StatusUnprocessableEntity), resource.ProblemBody[shopFailure]("application/json")).
		RenderProblems(func(_ *stage.Context, p *response.ProblemDetails) *response.Response {
			failure := shopFailure{Code: p.Status}
			for _, e := range p.Errors {
				failure.Fields = append(failure.Fields, fmt.Sprint(e.At))
			}
			return response.New(p.Status, failure)
		}).
		Mount(
			shopProfiles(render),
			resource.New("payments", "/payments",
				resource.POST("create", "", shopPay).With(resource.Secure(auth.Require("oauth").Scopes("pay"))),
				resource.GET("methods", "/methods", shopMethods),
			),
			resource.New("jobs", "/jobs", resource.GET("next", "/next", shopNextJob)),
		)
}

func shopToday() *app.App { return shopApp(func(p shopProfile) shopProfile { return p }) }

func shopLater() *app.App {
	return shopApp(func(p shopProfile) shopLaterProfile { return shopLaterProfile{p, 7} })
}

// shopFeed is an app of its own, since ogen's default settings refuse a document with an event stream.
func shopFeed() *app.App {
	return app.New(app.Config{Name: "feed"}).Install(openapi.New(openapi.Config{})).Define(resource.Name[shopJob]("Job")).
		Mount(resource.New("jobs", "/jobs", resource.GET("follow", "", shopFollow)))
}

// contractServe serves an app, and returns its URL.
func contractServe(t *testing.T, a *app.App) string {
	t.Helper()
	handler, err := a.Build()
	require.NoError(t, err)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func TestTheShopKeepsItsContract(t *testing.T) {
	bearer, token := []string{"Authorization", "Bearer " + contractKey}, []string{"Authorization", "Token " + contractKey}
	c := newContract(t, contractServe(t, shopToday()))
	c.keeps([]contractCall{
		{method: "POST", target: "/payments", body: `{"cents": 1, "method": {"kind": "card", "last4": "4242"}}`, header: bearer, want: 201},
		{method: "POST", target: "/payments", body: `{"cents": 1, "method": {"kind": "transfer", "iban": "NO93"}}`, header: bearer, want: 202},
		{target: "/payments/methods", want: 200},
		{target: "/jobs/next", want: 200},
		{target: "/jobs/next?idle=true", want: 200},
		{method: "PATCH", target: "/profile", body: `{"bio": null}`, header: token, want: 200},
	}...)
	c.refuses([]contractCall{
		{method: "POST", target: "/payments", body: `{"cents": 1, "method": {"kind": "cash"}}`, header: bearer, want: 422},
		{method: "POST", target: "/payments", body: `{"cents"`, header: bearer, want: 400},
		{target: "/profile", want: 401},
	}...)
}
