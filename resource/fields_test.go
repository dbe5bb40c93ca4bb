package resource_test

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/conditional"
	"github.com/praxis-go/praxis/plugins/idempotency"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

type (
	Part struct {
		SKU   string `json:"sku"`
		Count int    `json:"count,omitempty"`
	}
	Stamp struct {
		At time.Time `json:"at"`
	}
	Crate struct {
		*Stamp
		ID      int                     `json:"id"`
		Secret  string                  `json:"secret" jsonschema:"writeOnly=true"`
		Parts   []Part                  `json:"parts"`
		Shelves map[string][]*Part      `json:"shelves" xml:"-"`
		Spare   resource.Optional[Part] `json:"spare,omitzero" xml:"-"`
		Seal    Seal                    `json:"seal,omitempty" xml:"-"`
		Inner   *Crate                  `json:"inner,omitempty"`
	}
	Seal interface{ seal() }
	Wax  struct {
		Color string `json:"color"`
		Part  Part   `json:"part"`
	}
	Tape struct {
		Width int  `json:"width"`
		Over  Seal `json:"over,omitempty"`
	}
)

func (Wax) seal()   {}
func (*Tape) seal() {}

var crate = Crate{
	Stamp: &Stamp{time.Unix(0, 0).UTC()}, ID: 1, Secret: "hush", Parts: []Part{{"a", 2}, {"b", 3}}, Shelves: map[string][]*Part{"top": {{"c", 4}}},
	Seal: &Tape{5, Wax{"red", Part{"d", 6}}}, Inner: &Crate{ID: 2, Secret: "hush", Inner: &Crate{ID: 3}},
}

func giving[Out any](name string, out Out) *resource.Action {
	return resource.GET(name, "/"+name, func(*stage.Context, *struct{}) (Out, error) { return out, nil })
}

func selecting(config app.Config, actions ...*resource.Action) *app.App {
	a, _ := testkit.App(config, actions...)
	return a.With(resource.SelectFields()).Define(resource.Union("kind", map[string]Seal{"wax": Wax{}, "tape": &Tape{}}))
}

func fields(text string) string { return "?fields=" + url.QueryEscape(text) }

func TestFieldsSelectThroughEveryContainer(t *testing.T) {
	for _, validate := range []bool{false, true} {
		c := apptest.New(t, selecting(app.Config{ValidateResponses: validate}, giving("crate", crate)))
		for text, want := range map[string]string{
			"id,at":                       `{"at":"1970-01-01T00:00:00Z","id":1}`,
			"parts{sku}":                  `{"parts":[{"sku":"a"},{"sku":"b"}]}`,
			"parts { sku } , id":          `{"id":1,"parts":[{"sku":"a"},{"sku":"b"}]}`,
			"shelves{count}":              `{"shelves":{"top":[{"count":4}]}}`,
			"shelves{count},shelves{sku}": `{"shelves":{"top":[{"sku":"c","count":4}]}}`,
			"shelves,shelves{sku}":        `{"shelves":{"top":[{"sku":"c","count":4}]}}`,
			"shelves{sku},shelves":        `{"shelves":{"top":[{"sku":"c","count":4}]}}`,
			"inner{inner{id,inner{id}}}":  `{"inner":{"inner":{"id":3}}}`,
			"seal{color}":                 `{"seal":{"kind":"tape"}}`,
			"seal{kind,over{part{sku}}}":  `{"seal":{"kind":"tape","over":{"kind":"wax","part":{"sku":"d"}}}}`,
			"spare{sku}":                  `{}`,
		} {
			assert.JSONEq(t, want, string(c.Get("/crate"+fields(text)).Body), text)
		}
		assert.Equal(t, c.Get("/crate").Body, c.Get("/crate?fields=").Body)
		assert.NotContains(t, string(c.Get("/crate?fields=inner").Body), "hush")
	}
}

func TestFieldsSelectFromEveryKindOfResult(t *testing.T) {
	type either struct {
		response.Parts
		Location string `header:"Location"`
		Done     *Part  `status:"201"`
		Queued   *Stamp `status:"202"`
		Refused  *Wax   `status:"409"`
	}
	part := Part{"a", 2}
	c := apptest.New(t, selecting(app.Config{ValidateResponses: true},
		giving("list", []Part{part}), giving("map", map[string]*Part{"k": &part}), giving[Seal]("union", Wax{Color: "red"}),
		giving("done", either{Location: "/a", Done: &part}), giving("refused", either{Refused: &Wax{"red", part}}), giving("text", "plain"),
		giving("declared", response.New(200, part)).With(resource.Reply[Part](200, "A part.")),
	))
	for target, want := range map[string]string{
		"/list?fields=sku": `[{"sku":"a"}]`, "/map?fields=sku": `{"k":{"sku":"a"}}`, "/union?fields=color": `{"kind":"wax","color":"red"}`,
		"/done?fields=sku,at": `{"sku":"a"}`, "/declared?fields=count": `{"count":2}`, "/text?fields=sku": `"plain"`,
		"/refused?fields=sku": `{"color":"red","part":{"sku":"a","count":2}}`,
	} {
		assert.JSONEq(t, want, string(c.Get(target).Body), target)
	}
	assert.Equal(t, "/a", c.Get("/done?fields=sku").Header.Get("Location"))
}

func TestABadSelectionIsRefusedBeforeTheAction(t *testing.T) {
	c := apptest.New(t, selecting(app.Config{}, giving("crate", crate)))
	nested := func(levels int) string {
		return strings.Repeat("inner{", levels-1) + "id" + strings.Repeat("}", levels-1)
	}
	for query, want := range map[string]string{
		fields("prats"):                            `unknown name "prats"; did you mean "parts"?`,
		fields("inner{parts{skus}}"):               `unknown name "skus" in "inner.parts"; did you mean "sku"?`,
		fields("secret"):                           `unknown name "secret"`,
		fields("parts.sku"):                        "nest with braces",
		fields("at{wall}"):                         `selects inside "at", which has no fields`,
		fields("id,"):                              "empty name",
		fields("parts{}"):                          "empty name",
		fields("parts{sku"):                        `no } to close the { after "parts"`,
		fields("id}"):                              "where a comma or the end belongs",
		fields(nested(17)):                         "more than 16 levels",
		fields(strings.Repeat("id,", 682) + "id "): "at most 2048 characters, not 2049",
		"?fields=id&fields=at":                     "once",
		"?fields=%zz":                              "",
	} {
		reply := c.Get("/crate" + query)
		if faults := reply.Problem().Errors; assert.Len(t, faults, 1, query) {
			assert.Equal(t, "400 query fields", fmt.Sprint(reply.Status, " ", faults[0].In, " ", faults[0].At))
			assert.Contains(t, faults[0].Detail, want)
		}
		reply.AssertSkipped("action")
	}
	assert.NotContains(t, string(c.Get("/crate?fields=secre").Body), "secret")
	assert.Equal(t, 200, c.Get("/crate"+fields(nested(16))).Status)
	assert.Equal(t, 200, c.Get("/crate"+fields(strings.Repeat("id,", 682)+"id")).Status)
}

func TestABadSelectionIsListedWithTheOtherFaults(t *testing.T) {
	type limited struct {
		Limit int `query:"limit"`
	}
	c := apptest.New(t, selecting(app.Config{}, testkit.Typed[limited, Part]("a")))
	for _, bad := range []string{"nope", "%zz"} {
		assert.Len(t, c.Send("POST", "/a?limit=x&fields="+bad, nil).Problem().Errors, 2, bad)
	}
}

func TestOnlyAnActionThatOptsInSelects(t *testing.T) {
	a, _ := testkit.App(app.Config{}, giving("part", Part{"a", 2}), giving("chosen", Part{}).With(resource.SelectFields()))
	assert.JSONEq(t, `{"sku":"a","count":2}`, string(apptest.New(t, a).Get("/part?fields=sku").Body))
	document, err := a.OpenAPI()
	require.NoError(t, err)
	assert.Equal(t, 1, strings.Count(string(document), `"fields"`))
	assert.Equal(t, 1, strings.Count(string(document), `"400"`))

	type clashing struct {
		Fields string `query:"fields"`
	}
	assert.ErrorContains(t, testkit.BuildError[struct{}](resource.SelectFields()), "has no properties to select")
	_, err = selecting(app.Config{}, testkit.Typed[clashing, Part]("a")).Build()
	assert.ErrorContains(t, err, "which the input binds too")
}

func TestTheActionAsksWhatIsSelected(t *testing.T) {
	var got string
	c := apptest.New(t, selecting(app.Config{}, resource.GET("crate", "/crate", func(c *stage.Context, _ *struct{}) (Crate, error) {
		got = fmt.Sprint(c.Selected("id"), c.Selected("parts"), c.Selected("parts", "sku"), c.Selected("parts", "count"))
		return crate, nil
	})))
	for text, want := range map[string]string{"": "true true true true", "id": "true false false false", "parts": "false true true true", "parts{sku}": "false true true false"} {
		c.Get("/crate" + fields(text))
		assert.Equal(t, want, got, text)
	}
}

func TestAnotherEncoderGetsWhatIsNotSelectedEmptied(t *testing.T) {
	a := selecting(app.Config{}, giving("crate", &crate)).Encoder("application/xml", func(w io.Writer, v any) error { return xml.NewEncoder(w).Encode(v) })
	c := apptest.New(t, a)
	before := c.Get("/crate").Body
	assert.Equal(t, "<Crate><At>0001-01-01T00:00:00Z</At><ID>1</ID><Secret></Secret><Parts><SKU>a</SKU><Count>0</Count></Parts><Parts><SKU>b</SKU><Count>0</Count></Parts></Crate>",
		string(c.Do(testkit.Request("GET", "/crate"+fields("id,parts{sku}"), "", "Accept: application/xml")).Body))
	assert.Equal(t, before, c.Get("/crate").Body, "the action's value is left alone")
}

func TestValidateResponsesChecksWhatIsNotSelectedToo(t *testing.T) {
	type ruled struct {
		ID   int    `json:"id"`
		Name string `json:"name" jsonschema:"minLength=1"`
	}
	for _, traits := range [][]*resource.Trait{nil, {conditional.New(conditional.Config{})}} {
		c := apptest.New(t, selecting(app.Config{ValidateResponses: true}, giving("bad", ruled{}), giving("good", ruled{Name: "a"})).Include(traits...))
		if traits == nil { // a plugin that encodes the reply leaves only the selected bytes
			assert.Equal(t, 500, c.Get("/bad?fields=id").Status)
		}
		assert.JSONEq(t, `{"id":0}`, string(c.Get("/good?fields=id").Body))
	}
}

func TestAnETagTellsSelectionsApart(t *testing.T) {
	for _, reply := range []*response.Response{response.New(200, Part{"a", 2}), response.New(200, Part{"a", 2}).WithHeader("ETag", "7")} {
		current := func(*stage.Context) (*response.Response, error) { return reply, nil }
		act := func(c *stage.Context, _ *struct{}) (*response.Response, error) { return current(c) }
		c := apptest.New(t, selecting(app.Config{}, resource.GET("show", "/part", act), resource.PUT("update", "/part", act)).
			With(resource.Reply[Part](200, "A part.")).Include(conditional.New(conditional.Config{Current: current})).
			Use(callbacks.AroundAction(func(c *stage.Context, next stage.Func) *response.Response { return next(c) }).Named("transaction")))
		queries := []string{"", "?fields=sku", "?fields=count"}
		for _, held := range queries {
			tag := c.Get("/part" + held).Header.Get("ETag")
			for _, asked := range queries {
				assert.Equal(t, held == asked, c.Do(testkit.Request("GET", "/part"+asked, "", "If-None-Match: "+tag)).Status == 304, "%s, then %s", held, asked)
			}
		}
		same := "If-Match: " + c.Get("/part?fields=sku").Header.Get("ETag")
		assert.JSONEq(t, `{"sku":"a"}`, string(c.Do(testkit.Request("PUT", "/part?fields=sku", "", same)).Body))
	}
}

func TestARepeatGetsTheSelectionAgain(t *testing.T) {
	c := apptest.New(t, selecting(app.Config{ValidateResponses: true}, testkit.Typed[struct{}, Wax]("a")).Include(idempotency.New(idempotency.Config{})))
	for range 2 {
		assert.JSONEq(t, `{"color":""}`, string(c.Do(testkit.Post("/a?fields=color", "", "Idempotency-Key: a")).Body))
	}
}

// wanted is a selection. Nil is everything.
type wanted map[string]wanted

var selectable = map[string]map[string]string{
	"crate": {"at": "", "id": "", "parts": "part", "shelves": "part", "spare": "part", "seal": "seal", "inner": "crate"},
	"part":  {"sku": "", "count": ""},
	"seal":  {"kind": "", "color": "", "part": "part", "width": "", "over": "seal"},
}

func drawWanted(t *rapid.T, of string, depth int) (w wanted, text string) {
	w = wanted{}
	names := rapid.SliceOfNDistinct(rapid.SampledFrom(slices.Sorted(maps.Keys(selectable[of]))), 1, -1, rapid.ID).Draw(t, "names")
	for i, name := range names {
		if w[name] = nil; selectable[of][name] != "" && depth < 4 && rapid.Bool().Draw(t, "nests") {
			w[name], text = drawWanted(t, selectable[of][name], depth+1)
			names[i] += "{" + text + "}"
		}
	}
	return w, strings.Join(names, ",")
}

// filter drops what is not wanted from decoded JSON.
func (w wanted) filter(value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			w.filter(item)
		}
	case map[string]any:
		for name, member := range value {
			if inner, ok := w[name]; strings.HasPrefix(name, "shelf ") {
				w.filter(member)
			} else if ok {
				inner.filter(member)
			} else if w != nil && name != "kind" {
				delete(value, name)
			}
		}
	}
}

func drawSeal(t *rapid.T) Seal {
	switch rapid.IntRange(0, 2).Draw(t, "seal") {
	case 1:
		return rapid.Make[Wax]().Draw(t, "wax")
	case 2:
		return &Tape{Width: 1, Over: drawSeal(t)}
	}
	return nil
}

func drawCrate(t *rapid.T) *Crate {
	part := rapid.Make[Part]()
	c := &Crate{
		ID: rapid.Int().Draw(t, "id"), Secret: "hush", Parts: rapid.SliceOfN(part, 0, 3).Draw(t, "parts"), Seal: drawSeal(t),
		Shelves: rapid.MapOfN(rapid.StringMatching("shelf [a-c]"), rapid.SliceOfN(rapid.Ptr(part, true), 0, 2), 0, 2).Draw(t, "shelves"),
	}
	if rapid.Bool().Draw(t, "stamped") {
		c.Stamp, c.Spare = crate.Stamp, resource.Optional[Part]{Value: part.Draw(t, "spare"), Present: true}
	}
	if rapid.Bool().Draw(t, "holds another") {
		c.Inner = drawCrate(t)
	}
	return c
}

func TestASelectionIsAFilterOfTheWholeReply(t *testing.T) {
	testkit.Seed(t, 500)
	var value *Crate
	c := apptest.New(t, selecting(app.Config{}, resource.GET("crate", "/crate", func(*stage.Context, *struct{}) (*Crate, error) { return value, nil })))
	rapid.Check(t, func(t *rapid.T) {
		value = drawCrate(t)
		w, text := drawWanted(t, "crate", 0)
		var whole, selected map[string]any
		reply := c.Get("/crate" + fields(text))
		require.Equal(t, 200, reply.Status, "%s", reply.Body)
		require.NoError(t, json.Unmarshal(reply.Body, &selected))
		require.NoError(t, json.Unmarshal(c.Get("/crate").Body, &whole))
		w.filter(whole)
		require.Equal(t, whole, selected, text)
	})
}
