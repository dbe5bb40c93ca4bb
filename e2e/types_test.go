package e2e_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/oapi-codegen/nullable"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

const someUUID = "0b9f6a52-7c1e-4d3a-9e55-2f1c8a7d4b60"

// mirror serves POST /, and checks each reply against the contract.
type mirror struct {
	t        *testing.T
	url      string
	warnings string
	contract string
}

func newMirror[In, Out any](t *testing.T, path string, answer func(*In) Out, types ...resource.Type) mirror {
	t.Helper()
	var log bytes.Buffer
	action := resource.POST("a", path, func(_ *stage.Context, in *In) (Out, error) { return answer(in), nil })
	a := app.New(app.Config{ValidateResponses: true, Logger: slog.New(slog.NewTextHandler(&log, nil))}).Define(types...)
	a.Mount(resource.New("r", "", action.With(resource.Accepts("application/json", "application/x-www-form-urlencoded"))))
	handler, err := a.Build()
	require.NoError(t, err)
	document, err := a.OpenAPI()
	require.NoError(t, err)
	var contract bytes.Buffer
	require.NoError(t, json.Compact(&contract, document))
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return mirror{t, server.URL, log.String(), contract.String()}
}

func mirrorOf[T any](t *testing.T, types ...resource.Type) mirror {
	t.Helper()
	return newMirror(t, "", func(in *struct{ Payload T }) T { return in.Payload }, types...)
}

// post returns the body of a 200, or the place and rule of each error. A body that is no object is a form.
func (m mirror) post(target, body string) string {
	m.t.Helper()
	r, err := http.NewRequestWithContext(m.t.Context(), http.MethodPost, m.url+target, strings.NewReader(body))
	require.NoError(m.t, err)
	if !strings.HasPrefix(body, "{") {
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	reply, err := http.DefaultClient.Do(r)
	require.NoError(m.t, err)
	data, err := io.ReadAll(reply.Body)
	require.NoError(m.t, err)
	require.NoError(m.t, reply.Body.Close())
	if reply.StatusCode == http.StatusOK {
		return strings.TrimSpace(string(data))
	}
	require.Equal(m.t, http.StatusBadRequest, reply.StatusCode, "%s", data)
	var problem response.ProblemDetails
	require.NoError(m.t, json.Unmarshal(data, &problem))
	var faults []string
	for _, e := range problem.Errors {
		faults = append(faults, e.At+" "+e.Rule)
	}
	return strings.Join(faults, ", ")
}

func TestGoogleUUID(t *testing.T) {
	type links struct {
		Owner  *uuid.UUID        `json:"owner"`
		Others []uuid.UUID       `json:"others,omitempty" jsonschema:"uniqueItems"`
		Counts map[uuid.UUID]int `json:"counts,omitempty"`
	}
	type input struct {
		ID      uuid.UUID   `path:"id"`
		With    []uuid.UUID `query:"with,comma"`
		Payload links
	}
	m := newMirror(t, "/{id}", func(in *input) links {
		return links{&in.ID, append(in.With, in.Payload.Others...), in.Payload.Counts}
	})
	with := func(text string) string { return strings.ReplaceAll(text, "@", someUUID) }
	assert.Empty(t, m.warnings)
	assert.Contains(t, m.contract, `"format":"uuid"`)
	assert.JSONEq(t, with(`{"owner":"@","others":["@"],"counts":{"@":1}}`), m.post(with("/@?with=@"), with(`{"counts":{"@":1}}`)))
	assert.JSONEq(t, with(`{"owner":"@","others":["@"]}`), m.post("/"+strings.ReplaceAll(someUUID, "-", ""), with("others=urn:uuid:@")), "its own spellings")
	strict := mirrorOf[struct {
		ID uuid.UUID `jsonschema:"format=uuid"`
	}](t)
	assert.Equal(t, "/ID format", strict.post("/", with(`{"ID":"urn:uuid:@"}`)))
	assert.Equal(t, "id format, with format", m.post("/7?with=x", "{}"))
	assert.Equal(t, "/owner type, /others uniqueItems, /counts/x propertyNames", m.post(with("/@"), with(`{"owner":7,"others":["@","@"],"counts":{"x":1}}`)))
}

func TestShopspringDecimal(t *testing.T) {
	type price struct {
		Net      decimal.Decimal     `json:"net" jsonschema:"minimum=0,multipleOf=0.01"`
		Discount decimal.NullDecimal `json:"discount,omitzero" jsonschema:"maximum=100"`
	}
	type input struct {
		Fee     decimal.Decimal `query:"fee" jsonschema:"minimum=0,default=1"`
		Payload price
	}
	add := func(in *input) price { return price{in.Payload.Net.Add(in.Fee), in.Payload.Discount} }
	m := newMirror(t, "", add)
	assert.Contains(t, m.warnings, "decimal.Decimal has its own UnmarshalJSON, so the contract has it as any value; give it a schema with resource.Schema")
	assert.JSONEq(t, `{"net":"0.3","discount":"5"}`, m.post("/?fee=0.1", `{"net":0.2,"discount":"5"}`))
	assert.JSONEq(t, `{"net":"12345678901234567891.01"}`, m.post("/", `net=12345678901234567890.01`))
	assert.Equal(t, "fee minimum", m.post("/?fee=-5", `{"net":1}`))
	for body, want := range map[string]string{
		`{"net":-1}`: "/net minimum", `{"net":"-1"}`: "/net minimum", `net=-1`: "/net minimum", `{"net":"0.001"}`: "/net multipleOf",
		`{"net":"1e999999999"}`: "/net format", `{"net":1e999999999}`: "/net format", `{"net":true}`: "/net format",
		`{"net":1,"discount":"101"}`: "/discount maximum",
	} {
		assert.Equal(t, want, m.post("/", body), body)
	}

	m = newMirror(t, "", add,
		resource.Schema[decimal.Decimal](`{"type": "string", "pattern": "^-?[0-9]+(\\.[0-9]+)?$"}`),
		resource.Schema[decimal.NullDecimal](`{"type": ["string", "null"]}`))
	assert.Empty(t, m.warnings)
	assert.JSONEq(t, `{"net":"2.5"}`, m.post("/", `{"net":"1.50","discount":null}`))
	for body, want := range map[string]string{`{"net":1}`: "/net type", `{"net":"1e1"}`: "/net pattern", `{"net":"-1"}`: "/net minimum"} {
		assert.Equal(t, want, m.post("/", body), body)
	}
}

func TestPgtype(t *testing.T) {
	type row struct {
		ID    pgtype.UUID        `json:"id,omitzero"`
		Zip   pgtype.Text        `json:"zip,omitzero" jsonschema:"maxLength=5"`
		Count pgtype.Int4        `json:"count,omitzero" jsonschema:"minimum=1"`
		Paid  pgtype.Bool        `json:"paid,omitzero"`
		Total pgtype.Numeric     `json:"total,omitzero" jsonschema:"minimum=0"`
		Day   pgtype.Date        `json:"day,omitzero"`
		At    pgtype.Timestamptz `json:"at,omitzero"`
	}
	type input struct {
		ID    pgtype.UUID        `query:"id"`
		Zip   pgtype.Text        `query:"zip" jsonschema:"maxLength=5"`
		Count pgtype.Int4        `query:"count" jsonschema:"minimum=1"`
		Paid  pgtype.Bool        `query:"paid"`
		Total pgtype.Numeric     `query:"total" jsonschema:"minimum=0"`
		Day   pgtype.Date        `query:"day"`
		At    pgtype.Timestamptz `query:"at"`
	}
	const (
		fields = "id=" + someUUID + "&zip=90210&count=3&paid=true&total=1.25&day=2026-03-01&at=2026-03-01T10:00:00Z"
		want   = `{"id":"` + someUUID + `","zip":"90210","count":3,"paid":true,"total":1.25,"day":"2026-03-01","at":"2026-03-01T10:00:00Z"}`
	)
	payload, query := mirrorOf[row](t), newMirror(t, "", func(in *input) row { return row(*in) })
	assert.Contains(t, payload.warnings, "pgtype.Text has its own UnmarshalJSON")
	assert.JSONEq(t, want, payload.post("/", want))
	assert.JSONEq(t, want, payload.post("/", fields))
	assert.JSONEq(t, want, query.post("/?"+fields, ""))
	assert.JSONEq(t, `{}`, payload.post("/", `{"zip":null,"count":null}`))
	assert.Equal(t, "/zip maxLength, /count minimum, /total minimum", payload.post("/", `{"zip":"902101","count":0,"total":-1}`))
	assert.Equal(t, "zip maxLength, count minimum, total minimum, day format", query.post("/?zip=902101&count=0&total=-1&day=x", ""))

	type named struct {
		Name pgtype.Text `json:"name" jsonschema:"minLength=2"`
	}
	defined := mirrorOf[named](t, resource.Schema[pgtype.Text](`{"type": ["string", "null"]}`))
	assert.Empty(t, defined.warnings)
	assert.JSONEq(t, `{"name":"true"}`, defined.post("/", "name=true"))
	assert.JSONEq(t, `{"name":null}`, defined.post("/", `{"name":null}`))
	assert.Equal(t, "/name minLength", defined.post("/", `{"name":"a"}`))
}

func TestGormModel(t *testing.T) {
	type product struct {
		gorm.Model `jsonschema:"readOnly"`
		Name       string `json:"name" gorm:"size:20" jsonschema:"minLength=1"`
	}
	m := newMirror(t, "", func(in *struct{ Payload product }) product {
		p := in.Payload
		p.Name += fmt.Sprint(" ", p.Model == gorm.Model{})
		p.ID, p.CreatedAt = 1, time.Date(2026, 3, 1, 10, 0, 0, 0, time.UTC)
		return p
	}, resource.Schema[gorm.DeletedAt](`{"type": ["string", "null"], "format": "date-time"}`))
	const want = `{"ID":1,"CreatedAt":"2026-03-01T10:00:00Z","UpdatedAt":"0001-01-01T00:00:00Z","DeletedAt":null,"name":"a true"}`
	assert.Empty(t, m.warnings)
	assert.JSONEq(t, want, m.post("/", `{"name":"a"}`))
	assert.JSONEq(t, want, m.post("/", `{"name":"a","ID":9,"DeletedAt":"2026-03-01T10:00:00Z"}`))
	assert.JSONEq(t, want, m.post("/", `name=a&ID=9`))
	assert.Equal(t, "/name required", m.post("/", `{"ID":9}`))
}

func TestOapiCodegenNullable(t *testing.T) {
	type patch struct {
		Note  nullable.Nullable[string] `json:"note,omitempty" jsonschema:"maxLength=3"`
		Count nullable.Nullable[int]    `json:"count,omitempty" jsonschema:"minimum=1,nullable=false"`
	}
	m := mirrorOf[patch](t)
	for _, body := range []string{`{}`, `{"note":null}`, `{"note":"abc","count":1}`} {
		assert.JSONEq(t, body, m.post("/", body))
	}
	assert.JSONEq(t, `{"note":"123","count":2}`, m.post("/", "note=123&count=2"))
	assert.Equal(t, "/note maxLength, /count minimum", m.post("/", `{"note":"abcd","count":0}`))
	assert.Equal(t, "/count type", m.post("/", `{"count":null}`))

	query := newMirror(t, "", func(in *struct {
		Count nullable.Nullable[int] `query:"count" jsonschema:"minimum=1"`
	}) patch {
		return patch{Count: in.Count}
	})
	assert.JSONEq(t, `{"count":2}`, query.post("/?count=2", ""))
	assert.Equal(t, "count minimum", query.post("/?count=0", ""))

	type login struct {
		Name     string `json:"name" jsonschema:"minLength=2"`
		Password string `json:"password" jsonschema:"writeOnly"`
	}
	wrapped := mirrorOf[struct{ Login nullable.Nullable[login] }](t)
	assert.Contains(t, wrapped.warnings, "so the rules inside it are not run")
	assert.JSONEq(t, `{"Login":{"name":"ab"}}`, wrapped.post("/", `{"Login":{"name":"ab","password":"hunter2"}}`))
}
