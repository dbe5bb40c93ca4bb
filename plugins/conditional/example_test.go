package conditional_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/plugins/conditional"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func Example() {
	var lock sync.Mutex // stands in for a database's transaction
	transaction := func(c *stage.Context, next stage.Func) *response.Response {
		lock.Lock()
		defer lock.Unlock()
		return next(c)
	}
	revision := 1
	current := func(*stage.Context) (*response.Response, error) {
		return response.New(http.StatusOK, "the text").WithHeader("ETag", strconv.Itoa(revision)), nil
	}
	show := func(c *stage.Context, _ *struct{}) (*response.Response, error) { return current(c) }
	update := func(c *stage.Context, _ *struct{}) (*response.Response, error) { revision++; return current(c) }

	page := resource.New("page", "/page", resource.GET("show", "", show), resource.PUT("update", "", update)).
		Use(callbacks.AroundAction(transaction).Named("transaction")).
		Include(conditional.New(conditional.Config{Current: current}))

	handler, err := app.New(app.Config{}).Mount(page).Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range [][2]string{{"GET", "If-None-Match"}, {"PUT", "If-Match"}, {"PUT", "If-Match"}, {"GET", "If-None-Match"}} {
		r, reply := httptest.NewRequest(step[0], "/page", nil), httptest.NewRecorder()
		r.Header.Set(step[1], `"1"`)
		handler.ServeHTTP(reply, r)
		fmt.Println(step, reply.Code, reply.Header().Values("ETag"))
	}
	// Output:
	// [GET If-None-Match] 304 ["1"]
	// [PUT If-Match] 200 ["2"]
	// [PUT If-Match] 412 []
	// [GET If-None-Match] 200 ["2"]
}
