package bind_test

import (
	"log/slog"
	"math/big"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

type Paging struct {
	Limit int `query:"limit" jsonschema:"default=20,maximum=100"`
}

type search struct {
	*Paging
	Small  uint8             `query:"small"`
	Ratio  float64           `query:"ratio"`
	On     bool              `query:"on"`
	Q      *string           `query:"q"`
	Tags   []string          `query:"tag"`
	IDs    []int             `query:"ids,comma" jsonschema:"minimum=1,uniqueItems"`
	Labels map[string]string `query:"label"`
	Filter *struct {
		State string `json:"state" jsonschema:"enum=open,enum=closed"`
		Sizes []int  `json:"sizes,omitempty"`
	} `query:"filter"`
	Since   time.Time              `query:"since"`
	Wait    *time.Duration         `query:"wait"`
	IP      *netip.Addr            `query:"ip"`
	Level   slog.Level             `query:"level"`
	Big     *big.Int               `query:"big"`
	Maybe   resource.Optional[int] `query:"maybe"`
	Tenant  string                 `header:"x-tenant"`
	Flags   []string               `header:"X-Flags"`
	Visits  int                    `cookie:"visits"`
	ignored int                    //nolint:unused // an unexported field needs no source
}

func TestDefaultsGoByPresence(t *testing.T) {
	e := testkit.Serve[search](t)
	for query, want := range map[string]int{"": 20, "limit=0": 0, "limit=": 20, "limit=007": 7, "limit=+5": 5, "limit=1e2": 100, "limit=-3": -3, "limit=1.0": 1} {
		assert.Equal(t, want, e.Bound("/?"+query, "").Limit, query)
	}
	assert.Equal(t, search{Paging: &Paging{20}}, e.Bound("/?wait=&ip=&since=&maybe=&on=&other=1&&", ""), "empty values of non-strings are absent")
	assert.Equal(t, new(""), e.Bound("/?q=", "").Q)
}

func TestABadParameterIsNamedWithItsValue(t *testing.T) {
	e := testkit.Serve[search](t)
	for query, want := range map[string]string{
		"limit=abc":          `limit type: must be an integer, not the string "abc"`,
		"limit=1.5":          `limit type: must be an integer, not the number 1.5`,
		"limit=1,000":        `limit type: must be an integer, not the string "1,000"`,
		"limit=0x10":         `limit type: must be an integer, not the string "0x10"`,
		"limit=101":          `limit maximum: must be at most 100, not 101`,
		"small=300":          `small maximum: must be at most 255, not 300`,
		"ratio=NaN":          `ratio type: must be a number, not the string "NaN"`,
		"ratio=Inf":          `ratio type: must be a number, not the string "Inf"`,
		"ratio=1e999":        `ratio format: must be a number whose length and exponent are at most 400, not 1e999`,
		"limit=1&limit=2":    `limit duplicate: is given more than once`,
		"limit[a]=1":         `limit type: must be an integer, not an object`,
		"on=maybe":           `on type: must be true or false, not the string "maybe"`,
		"since=01/03/2026":   `since format: must be a date and time such as 2026-03-01T10:00:00Z, not "01/03/2026"`,
		"wait=90":            `wait format: must be a duration such as 90s or 1h30m, not "90"`,
		"ip=1.2.3":           `ip format: is not valid: ParseAddr("1.2.3"): IPv4 address too short`,
		"q=%zz":              `q encoding: has an invalid URL escape "%zz"; send a percent sign as %25`,
		"other=100%":         `other encoding: has an invalid URL escape "%"; send a percent sign as %25`,
		"q=%ff":              `q encoding: is not valid UTF-8`,
		"ids=1,0":            `ids minimum: [1] must be at least 1, not 0`,
		"ids=1,1":            `ids uniqueItems: must not hold the same item twice`,
		"filter[state]=ajar": `filter enum: [state] must be one of "open", "closed", not "ajar"`,
		"filter=open":        `filter type: must be an object, not the string "open"`,
	} {
		assert.Equal(t, []string{"query " + want}, e.Faults("/?"+query, ""), query)
	}
	assert.Len(t, e.Faults("/?limit=x&small=-1", "", "X-Tenant: a", "X-Tenant: b", "Cookie: visits=many"), 4, "all at once")
	assert.Equal(t, []string{"cookie visits encoding: has characters that a cookie cannot hold; percent-encode them"}, e.Faults("/", "", `Cookie: visits=a\b`))
}

func TestBooleansInTheirUsualSpellings(t *testing.T) {
	e := testkit.Serve[search](t)
	for yes, no := range map[string]string{"true": "false", "True": "False", "TRUE": "FALSE", "1": "0", "on": "off", "yes": "no"} {
		assert.True(t, e.Bound("/?on="+yes, "").On, yes)
		assert.False(t, e.Bound("/?on="+no, "").On, no)
	}
}

func TestListsAndObjectsInTheQuery(t *testing.T) {
	e := testkit.Serve[search](t)
	for query, want := range map[string][]string{
		"tag=a&tag=b": {"a", "b"}, "tag[]=a&tag%5B%5D=b": {"a", "b"}, "tag[10]=b&tag[9]=a": {"a", "b"}, "tag=a,b": {"a,b"}, "tag=": {}, "": nil,
	} {
		assert.Equal(t, want, e.Bound("/?"+query, "").Tags, query)
	}
	assert.Equal(t, []int{1, 2, 3}, e.Bound("/?ids=1,2&ids=3", "").IDs)
	in := e.Bound("/?filter[state]=open&filter[sizes][]=4&filter[sizes][]=5&label[a+b]=c;d", "")
	assert.Equal(t, []any{"open", []int{4, 5}, map[string]string{"a b": "c;d"}}, []any{in.Filter.State, in.Filter.Sizes, in.Labels})
}

func TestTimesDurationsAndTextTypes(t *testing.T) {
	e := testkit.Serve[search](t)
	for _, since := range []string{"2026-03-01T10:00:00%2B01:00", "2026-03-01T10:00:00+01:00", "2026-03-01%2010:00:00+01:00", "2026-03-01t09:00:00z"} {
		assert.Equal(t, time.Date(2026, 3, 1, 9, 0, 0, 0, time.UTC), e.Bound("/?since="+since, "").Since.UTC(), since)
	}
	in := e.Bound("/?wait=90s&ip=::1&level=warn&big=123456789012345678901234567890&maybe=0", "")
	assert.Equal(t, []any{90 * time.Second, netip.IPv6Loopback(), slog.LevelWarn, "123456789012345678901234567890", resource.Optional[int]{Present: true}},
		[]any{*in.Wait, *in.IP, in.Level, in.Big.String(), in.Maybe})
}

func TestHeadersAndCookies(t *testing.T) {
	e := testkit.Serve[search](t)
	in := e.Bound("/", "", "X-TENANT: acme, inc", "X-Flags: a, b,", "x-flags: c", "Cookie: other=1; visits=3; visits=4")
	assert.Equal(t, []any{"acme, inc", []string{"a", "b", "c"}, 3}, []any{in.Tenant, in.Flags, in.Visits})
}

func TestARequiredParameterMayBeZero(t *testing.T) {
	e := testkit.Serve[struct {
		N int `query:"n" jsonschema:"required"`
	}](t)
	assert.Zero(t, e.Bound("/?n=0", "").N)
	assert.Equal(t, []string{"query n required: is required"}, e.Faults("/?n=", ""))
}

func TestEachFieldHasOneSource(t *testing.T) {
	type input struct {
		ID      int `path:"id"`
		Payload struct {
			ID    int    `json:"id"`
			Owner string `json:"owner,omitempty"`
		}
	}
	a, _ := testkit.App(app.Config{}, resource.PUT("a", "/orders/{id}", func(_ *stage.Context, in *input) (*input, error) { return in, nil }))
	assert.JSONEq(t, `{"ID":7,"Payload":{"id":9}}`, string(apptest.New(t, a).Send("PUT", "/orders/7?owner=x&id=8", `{"id":9}`).Body))
}
