package views_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/plugins/views"
)

func TestTemplatesAreReadOnceAtInstall(t *testing.T) {
	fsys := templates("orders/show.html", "first")
	a, _ := newApp(views.New(views.Config{FS: fsys}))
	fsys["orders/show.html"].Data = []byte("second")
	assert.Equal(t, "first", string(apptest.New(t, a).Get("/").Body))
}
