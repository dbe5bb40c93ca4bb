package testkit

import (
	"errors"
	"net/http"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// Verifying accepts the secret "good", and has an outage for "down".
func Verifying(id string) func(*stage.Context, string) (*auth.Subject, error) {
	return func(_ *stage.Context, secret string) (*auth.Subject, error) {
		switch {
		case auth.Equal(secret, "good"):
			return &auth.Subject{ID: id, Roles: []string{id}, Scopes: []string{"read"}, Permissions: []string{"orders:read"}}, nil
		case secret == "down":
			return nil, errors.New("the store at db.internal is down")
		}
		return nil, nil
	}
}

// SubjectID is an action that answers with who is calling.
func SubjectID(c *stage.Context, _ *struct{}) (string, error) {
	if subject := auth.SubjectOf(c); subject != nil {
		return subject.ID, nil
	}
	return "nobody", nil
}

// WithSchemes is [App] with the schemes bearer, key and basic.
func WithSchemes(actions ...*resource.Action) (*app.App, *Log) {
	a, log := App(app.Config{Name: "shop"}, actions...)
	return a.Scheme(
		auth.Bearer("bearer", Verifying("bearer")),
		auth.APIKey("key", auth.Header, "X-Key", Verifying("key")),
		auth.Basic("basic", func(c *stage.Context, _, password string) (*auth.Subject, error) {
			return Verifying("basic")(c, password)
		}),
	), log
}

// Secured returns the action GET /name, which is [SubjectID].
func Secured(name string, anyOf ...auth.Requirement) *resource.Action {
	return resource.GET(name, "/"+name, SubjectID).With(resource.Secure(anyOf...))
}

// Credentials returns a GET with those credentials that are not empty.
func Credentials(target, bearer, basic, key string) *http.Request {
	r := Request("GET", target, "")
	if basic != "" {
		r.SetBasicAuth("user", basic)
	}
	if bearer != "" {
		r.Header.Add("Authorization", "bearer "+bearer)
	}
	if key != "" {
		r.Header.Set("X-Key", key)
	}
	return r
}
