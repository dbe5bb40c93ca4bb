package overload_test

import (
	"fmt"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/overload"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func Example() {
	search := func(c *stage.Context, _ *struct{}) ([]string, error) {
		<-c.Context().Done() // a query that takes too long
		return nil, c.Context().Err()
	}
	a := app.New(app.Config{Logger: slog.New(slog.DiscardHandler)})

	a.Include(overload.New(overload.Config{MaxConcurrent: 100, Timeout: 5 * time.Second}))
	a.Mount(resource.New("search", "/search", resource.GET("list", "", search)).
		Include(overload.New(overload.Config{Name: "search_cap", MaxConcurrent: 4, Timeout: 50 * time.Millisecond})))

	handler, err := a.Build()
	if err != nil {
		log.Fatal(err)
	}
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/search", nil))
	fmt.Println(w.Header().Get("Retry-After"), w.Body)
	// Output: 1 {"type":"about:blank","title":"Service Unavailable","status":503,"detail":"the request took longer than 50ms"}
}
