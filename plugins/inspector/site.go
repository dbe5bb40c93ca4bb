package inspector

import (
	"crypto/rand"
	"crypto/sha256"
	_ "embed" // for the page
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/response"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string
)

// site serves the page, and the data that the page asks for.
type site struct {
	app      *app.App
	recorder *recorder
	name     string
	path     string
	allow    func(*http.Request) bool
	refusal  string
	// boot tells an open page that the server was restarted.
	boot         string
	page, policy string
}

func newSite(a *app.App, config Config, r *recorder) *site {
	s := &site{
		app: a, recorder: r, path: config.Path, allow: config.Allow, refusal: "the inspector does not admit this request", boot: rand.Text(),
		page: strings.NewReplacer("<style></style>", "<style>"+pageCSS+"</style>", "<script></script>", "<script>"+pageJS+"</script>").Replace(pageHTML),
		policy: fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
			hashSource(pageCSS), hashSource(pageJS)),
	}
	if s.allow == nil {
		s.allow, s.refusal = isDirectLoopback, "the inspector answers only requests from this machine to localhost or a loopback address, with no proxy between"
	}
	return s
}

// hashSource ignores carriage returns as a browser does, since a checkout may have added them.
func hashSource(text string) string {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(text, "\r\n", "\n")))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

func (s *site) inFrontOf(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if rest, ok := strings.CutPrefix(r.URL.Path, s.path); ok && (rest == "" || rest[0] == '/') {
			s.serve(w, r, rest)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (s *site) serve(w http.ResponseWriter, r *http.Request, rest string) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	switch {
	case !s.allow(r):
		refuse(w, http.StatusForbidden, s.refusal)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		refuse(w, http.StatusMethodNotAllowed, "the inspector takes GET and HEAD")
	case r.Header.Get("Origin") != "": // the page's own requests have none, and CORS middleware may be generous
		refuse(w, http.StatusForbidden, "the inspector does not answer the scripts of other sites")
	case rest == "" || rest == "/":
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", s.policy)
		_, _ = io.WriteString(w, s.page) // only the client's leaving makes it fail
	case rest == "/data":
		s.serveData(w, r)
	default:
		refuse(w, http.StatusNotFound, "the inspector has no such page")
	}
}

type dataView struct {
	Boot     string        `json:"boot"`
	Name     string        `json:"name"`
	Capacity uint64        `json:"capacity"`
	Actions  []actionView  `json:"actions,omitempty"`
	Requests []requestView `json:"requests"`
}

// serveData sends the requests after the one that the page has. A page that does not know this boot
// gets them all, and the actions.
func (s *site) serveData(w http.ResponseWriter, r *http.Request) {
	data := dataView{Boot: s.boot, Name: s.name, Capacity: s.recorder.capacity, Requests: []requestView{}}
	query := r.URL.Query()
	after, err := strconv.ParseUint(query.Get("after"), 10, 64)
	routes, _ := s.app.Routes() // an app that serves is built
	keys := make(map[*pipeline.Step]string, len(routes))
	for _, route := range routes {
		keys[route.Plan] = keyOf(route)
	}
	if err != nil || query.Get("boot") != s.boot {
		after = 0
		for _, route := range routes {
			data.Actions = append(data.Actions, viewAction(route))
		}
	}
	for _, record := range s.recorder.after(after) {
		data.Requests = append(data.Requests, viewRequest(record, keys))
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(data) // only the client's leaving makes it fail
}

func refuse(w http.ResponseWriter, status int, detail string) {
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(response.Problem(status, detail).Body) // only the client's leaving makes it fail
}
