package health_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/health"
)

func Example() {
	pingDatabase := func(context.Context) error { return errors.New("connection refused") }
	a := app.New(app.Config{Logger: slog.New(slog.DiscardHandler)})

	a.Install(health.New(health.Config{
		Ready:         health.Checks{"database": pingDatabase},
		ShutdownDelay: 10 * time.Second,
	}))

	handler, err := a.Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, path := range []string{"/healthz", "/readyz"} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
		fmt.Println(w.Code, w.Body)
	}
	// Output:
	// 200 {"status":"ok"}
	// 503 {"type":"about:blank","title":"Service Unavailable","status":503,"detail":"these checks fail: database"}
}
