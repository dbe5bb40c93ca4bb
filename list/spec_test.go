package list_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/list"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// grown is [upgraded] with one more key, which comes first, and with other columns, types and limits.
type grown struct {
	ID   int32
	Name string
}

func (grown) List() list.Spec[grown] {
	return list.Spec[grown]{
		Keys: []list.Key[grown]{
			list.Column("name", "name", func(g grown) string { return g.Name }),
			list.Column("id", "number", func(g grown) int32 { return g.ID }),
		},
		Unique: "id", Sortable: []string{"name", "id"}, MaxLimit: 50,
	}
}

func TestACursorOutlivesAChangeToTheDeclaration(t *testing.T) {
	a, _ := testkit.App(app.Config{},
		resource.GET("old", "/old", func(_ *stage.Context, in *struct{ list.Params[upgraded] }) (list.Page[upgraded], error) {
			return in.Query().Slice([]upgraded{{1}, {2}}), nil
		}),
		resource.GET("new", "/new", func(_ *stage.Context, in *struct{ list.Params[grown] }) (list.Page[grown], error) {
			return in.Query().Slice([]grown{{1, "b"}, {2, "a"}}), nil
		}))
	client := apptest.New(t, a.With(list.Paged()))
	cursor := apptest.Decode[list.Page[upgraded]](client.Get("/old?limit=1")).NextCursor
	assert.Equal(t, []grown{{2, "a"}}, apptest.Decode[list.Page[grown]](client.Get("/new?cursor="+cursor)).Items)
}
