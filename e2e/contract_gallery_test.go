package e2e_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/plugins/openapi"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// The gallery is an app that uses the kinds of input and reply that praxisd does not.

type galleryPage[T any] struct {
	Items []T  `json:"items"`
	Next  *int `json:"next"`
}

type galleryAlbum struct {
	ID       int64             `json:"id" jsonschema:"readOnly"`
	Title    string            `json:"title" jsonschema:"minLength=1,example=Coast"`
	Password string            `json:"password,omitempty" jsonschema:"writeOnly"`
	Rating   uint8             `json:"rating" jsonschema:"default=3,maximum=5"`
	Taken    *time.Time        `json:"taken"`
	Camera   netip.Addr        `json:"camera,omitzero"`
	Icon     []byte            `json:"icon,omitempty"`
	Labels   map[string]string `json:"labels,omitempty"`
	Cover    *galleryAlbum     `json:"cover"`
	Albums   []galleryAlbum    `json:"albums,omitempty"`
}

type galleryPatch struct {
	Title  resource.Optional[string] `json:"title" jsonschema:"minLength=1"`
	Rating resource.Optional[int]    `json:"rating" jsonschema:"enum=1,enum=5"`
}

type gallerySearch struct {
	Filter struct {
		Title  string `json:"title,omitempty"`
		Rating int    `json:"rating,omitempty" jsonschema:"maximum=5"`
	} `query:"filter"`
	Tags    []string  `query:"tag" jsonschema:"maxItems=2"`
	IDs     []int     `query:"ids,comma"`
	Since   time.Time `query:"since"`
	Old     *bool     `query:"old" jsonschema:"deprecated"`
	Regions []string  `header:"X-Regions"`
	Theme   string    `cookie:"theme" jsonschema:"enum=light,enum=dark"`
}

type gallerySignUp struct {
	Email   string   `json:"email,omitempty" jsonschema:"format=email"`
	Age     int      `json:"age" jsonschema:"minimum=18"`
	Topics  []string `json:"topics,omitempty"`
	Address struct {
		City string `json:"city"`
	} `json:"address,omitzero"`
}

type galleryUpload struct {
	Caption string          `json:"caption" jsonschema:"maxLength=10"`
	Photo   resource.File   `json:"photo"`
	Extras  []resource.File `json:"extras,omitempty"`
}

const galleryShape = `{
  "$schema": "https://json-schema.org/draft/2020-12/schema",
  "oneOf": [{"$ref": "#/$defs/circle"}, {"$ref": "#/$defs/group"}],
  "$defs": {
    "circle": {"type": "object", "required": ["radius"], "properties": {"radius": {"type": "number", "exclusiveMinimum": 0}}},
    "group": {"type": "object", "required": ["shapes"], "properties": {"shapes": {"type": "array", "items": {"$ref": "#"}}}}
  }
}`

func galleryEcho[T any](_ *stage.Context, in *struct{ Payload T }) (T, error) { return in.Payload, nil }

func galleryIgnore[In any](*stage.Context, *In) (struct{}, error) { return struct{}{}, nil }

func galleryApp() *app.App {
	search := func(*stage.Context, *gallerySearch) (galleryPage[galleryAlbum], error) {
		return galleryPage[galleryAlbum]{Items: []galleryAlbum{{Title: "Coast", Password: "kept back", Albums: []galleryAlbum{{Title: "Dunes"}}}}}, nil
	}
	titles := func(*stage.Context, *struct{}) (galleryPage[string], error) { return galleryPage[string]{}, nil }
	export := func(*stage.Context, *struct{}) (*response.Response, error) {
		return response.Bytes(http.StatusOK, "text/csv", []byte("title\nCoast\n")), nil
	}
	verify := func(_ *stage.Context, secret string) (*auth.Subject, error) {
		return &auth.Subject{ID: secret, Scopes: []string{secret}}, nil
	}
	type patch struct {
		ID      int `path:"id"`
		Payload galleryPatch
	}
	type raw struct {
		Name    string `path:"name"`
		Payload io.Reader
	}
	return app.New(app.Config{Name: "gallery", Version: "2.1.0", ValidateResponses: true, Logger: slog.New(slog.DiscardHandler)}).
		Install(openapi.New(openapi.Config{})).
		Scheme(
			auth.Bearer("token", verify), auth.APIKey("session", auth.Cookie, "sid", verify), auth.APIKey("partner", auth.Query, "partner", verify),
			auth.Basic("login", func(c *stage.Context, user, _ string) (*auth.Subject, error) { return verify(c, user) }),
		).
		Mount(
			resource.New("albums", "/albums",
				resource.GET("search", "", search).With(resource.Secure(auth.Require("token"), auth.Anyone())),
				resource.POST("create", "", galleryEcho[galleryAlbum]).Status(http.StatusCreated).
					With(resource.PayloadExample(map[string]string{"title": "Coast"})),
				resource.PATCH("update", "/{id}", galleryIgnore[patch]),
				resource.POST("preview", "/preview", galleryEcho[galleryPatch]),
				resource.GET("titles", "/titles", titles).With(resource.Deprecated(), resource.Tags("legacy")),
				resource.GET("export", "/export", export).With(resource.Produces("text/csv"),
					resource.Secure(auth.Require("token").Scopes("export"), auth.Require("login"), auth.Require("session", "partner"))),
			),
			resource.New("people", "/people", resource.POST("sign_up", "", galleryEcho[gallerySignUp]).
				With(resource.Accepts("application/x-www-form-urlencoded", "application/json"))),
			resource.New("photos", "/photos",
				resource.POST("upload", "", galleryIgnore[struct{ Payload galleryUpload }]),
				resource.PUT("put", "/{name...}", galleryIgnore[raw]).With(resource.Accepts("image/*")),
			),
			resource.New("shapes", "/shapes", resource.POST("draw", "", galleryEcho[map[string]any]).With(resource.PayloadSchema(galleryShape))),
		)
}

func TestARicherAppKeepsItsContract(t *testing.T) {
	form := []string{"Content-Type", "application/x-www-form-urlencoded"}
	multipart := []string{"Content-Type", "multipart/form-data; boundary=cut"}
	caption := func(text string) string {
		return "--cut\r\nContent-Disposition: form-data; name=\"caption\"\r\n\r\n" + text + "\r\n"
	}
	const photo, end = "--cut\r\nContent-Disposition: form-data; name=\"photo\"; filename=\"a.png\"\r\nContent-Type: image/png\r\n\r\npixels\r\n", "--cut--\r\n"

	c := newContract(t, contractServe(t, galleryApp()))
	c.keeps([]contractCall{
		{target: "/albums", want: 200},
		{
			target: "/albums?filter[title]=Coast&filter[rating]=4&tag=a&tag=b&ids=1,2&since=2026-01-02T03:04:05Z&old=true",
			header: []string{"X-Regions", "eu,us", "Cookie", "theme=dark", "Authorization", "Bearer any"}, want: 200,
		},
		{method: "POST", target: "/albums", body: `{"title": "Coast"}`, want: 201},
		{method: "POST", target: "/albums", want: 201, body: `{"title": "Coast", "password": "p", "taken": "2026-01-02T03:04:05Z", "camera": "192.0.2.7",
			"icon": "AQID", "labels": {"a": "b"}, "cover": {"title": "Pier", "cover": null}, "albums": [{"title": "Dunes", "albums": [{"title": "Grass"}]}]}`},
		{method: "PATCH", target: "/albums/1", body: `{"title": null, "rating": null}`, want: 204},
		{method: "POST", target: "/albums/preview", body: `{"title": null, "rating": 5}`, want: 200},
		{method: "POST", target: "/albums/preview", body: `{}`, want: 200},
		{target: "/albums/titles", want: 200},
		{target: "/albums/export", header: []string{"Authorization", "Bearer export"}, want: 200},
		{target: "/albums/export", header: []string{"Authorization", "Bearer read"}, want: 403},
		{target: "/albums/export", header: []string{"Authorization", "Basic YW5uOnB3"}, want: 200},
		{target: "/albums/export?partner=p", header: []string{"Cookie", "sid=s"}, want: 200},
		// The validator refuses an "@" in a form even where it is escaped, so the forms have no email.
		{method: "POST", target: "/people", body: "age=30&topics=a&topics=b&address[city]=Oslo", header: form, want: 200},
		{method: "POST", target: "/people", body: `{"email": "ann@example.com", "age": 30}`, want: 200},
		{method: "POST", target: "/photos", body: caption("Pier") + photo + end, header: multipart, want: 204},
		{method: "PUT", target: "/photos/pier.png", body: "pixels", header: []string{"Content-Type", "image/png"}, want: 204},
		{method: "POST", target: "/shapes", body: `{"shapes": [{"radius": 1}, {"shapes": []}]}`, want: 200},
	}...)
	c.refuses([]contractCall{
		{target: "/albums?filter[rating]=6", want: 400},
		{target: "/albums?ids=1,x", want: 400},
		{target: "/albums?since=today", want: 400},
		{target: "/albums", header: []string{"Cookie", "theme=loud"}, want: 400},
		{method: "POST", target: "/albums", body: `{"title": "Coast", "albums": [{"title": "Dunes", "cover": {"title": ""}}]}`, want: 400},
		{method: "POST", target: "/albums", body: `{"title": "Coast", "rating": -1}`, want: 400},
		{method: "PATCH", target: "/albums/1", body: `{"rating": 2}`, want: 400},
		{target: "/albums/export", want: 401},
		{target: "/albums/export?partner=p", want: 401},
		{method: "POST", target: "/people", body: "age=17", header: form, want: 400},
		{method: "POST", target: "/people", body: `{"email": "ann", "age": 30}`, want: 400},
		{method: "POST", target: "/photos", body: caption("Pier") + end, header: multipart, want: 400},
		{method: "POST", target: "/photos", body: caption(strings.Repeat("long", 3)) + photo + end, header: multipart, want: 400},
		{method: "PUT", target: "/photos/pier.png", body: "words", header: []string{"Content-Type", "text/plain"}, want: 415},
		{method: "POST", target: "/shapes", body: `{"shapes": [{"radius": 0}]}`, want: 400},
	}...)
}
