package shapes

import (
	"fmt"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/signup"
)

// signupShape is a new account with its invitations, from a browser: patterns, e-mail addresses, booleans and nulls.
func signupShape() Shape {
	return Shape{
		Name:   "signup",
		Praxis: praxisApp[signup](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  compact(signupBody(0)),
		large:  compact(signupBody(60)),
	}
}

type signup struct {
	Email        string         `json:"email" jsonschema:"format=email,maxLength=254"`
	Username     string         `json:"username" jsonschema:"pattern=^[a-z][a-z0-9_]{2,29}$"`
	Password     string         `json:"password" jsonschema:"minLength=12,maxLength=128"`
	DisplayName  string         `json:"displayName" jsonschema:"minLength=1,maxLength=80"`
	Phone        *string        `json:"phone" jsonschema:"pattern=^[+][1-9][0-9]{6,14}$"`
	ReferralCode *string        `json:"referralCode" jsonschema:"maxLength=20"`
	Plan         string         `json:"plan" jsonschema:"enum=free,enum=team,enum=business"`
	AcceptsTerms bool           `json:"acceptsTerms"`
	Newsletter   bool           `json:"newsletter"`
	Interests    []string       `json:"interests" jsonschema:"maxItems=10,uniqueItems,maxLength=30"`
	Address      *postalAddress `json:"address"`
	Invitations  []invitation   `json:"invitations" jsonschema:"maxItems=200"`
}

type postalAddress struct {
	Street     string `json:"street" jsonschema:"minLength=1,maxLength=100"`
	City       string `json:"city" jsonschema:"minLength=1,maxLength=60"`
	PostalCode string `json:"postalCode" jsonschema:"maxLength=12"`
	Country    string `json:"country" jsonschema:"pattern=^[A-Z]{2}$"`
}

type invitation struct {
	Email  string   `json:"email" jsonschema:"format=email"`
	Name   string   `json:"name,omitzero" jsonschema:"maxLength=80"`
	Role   string   `json:"role" jsonschema:"enum=viewer,enum=editor,enum=admin"`
	Groups []string `json:"groups" jsonschema:"maxItems=8,uniqueItems,minLength=1"`
	Notify bool     `json:"notify"`
}

func signupBody(invitations int) string {
	return fmt.Sprintf(`{"username": "harbour_grocery", "email": "office@example.com", "password": "plum-Kettle-47-\"drift\"",
		"displayName": "Harbour Street Grocery", "phone": "+442079460123", "referralCode": null, "plan": "team",
		"address": {"street": "12 Harbour Street", "postalCode": "CT5 1AG", "city": "Whitstable", "country": "GB"},
		"interests": ["inventory", "invoices", "delivery"], "invitations": %s, "newsletter": false, "acceptsTerms": true}`,
		list(invitations, func(i int) string {
			return fmt.Sprintf(`{"email": %q, %s "role": %q, "groups": %s, "notify": %t}`,
				email(i), pick(i, `"name": "`+team(i)+`",`, ""), pick(i, "viewer", "editor", "viewer", "admin", "editor"),
				some(i, i%4, "sales", "support", "finance", "warehouse", "managers"), i%3 > 0)
		}))
}
