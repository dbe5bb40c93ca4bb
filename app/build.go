package app

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/praxis-go/praxis/app/internal/openapi"
	"github.com/praxis-go/praxis/internal/codec/schema"
	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/web/access"
	"github.com/praxis-go/praxis/internal/web/bind"
	"github.com/praxis-go/praxis/internal/web/body"
	"github.com/praxis-go/praxis/internal/web/exchange"
	"github.com/praxis-go/praxis/internal/web/route"
	"github.com/praxis-go/praxis/pipeline"
)

// Build runs the OnInit functions, checks the whole declaration and compiles a plan for each
// action. Its error lists every mistake, with file and line. After a success, later calls return the
// same handler.
func (a *App) Build() (http.Handler, error) {
	b, err := a.build(context.Background())
	if err != nil {
		return nil, err
	}
	return b.handler, nil
}

// built is the immutable outcome of Build.
type built struct {
	handler http.Handler
	routes  []Route
	openAPI func() ([]byte, error)
}

func (a *App) build(ctx context.Context) (*built, error) {
	if err := a.initialize(ctx); err != nil {
		return nil, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	var err error
	if a.built == nil {
		a.built, err = newBuilder(a).build()
	}
	return a.built, err
}

type builder struct {
	*App
	diag.Mistakes
	contract *openapi.Document
	inputs   map[inputKey]compiledInput
}

type inputKey struct {
	t       reflect.Type
	options string
}

type compiledInput struct {
	*bind.Input
	mistakes []error
}

func newBuilder(a *App) *builder {
	a.shared.Logger, a.shared.Proxies = cmp.Or(a.config.Logger, slog.Default()), slices.Clone(a.config.TrustedProxies)
	return &builder{App: a, inputs: map[inputKey]compiledInput{}, contract: &openapi.Document{
		Title: a.config.Name, Version: a.config.Version, Description: a.config.Description,
		Schemas: schema.NewSet(a.formats), Schemes: a.schemes, Encodings: a.shared.Offers, RendersProblems: a.shared.Render != nil,
	}}
}

func (b *builder) build() (*built, error) {
	for _, report := range b.mistakes {
		report(&b.Mistakes)
	}
	b.checkConfig()
	found := survey(&b.scope, b.resources, &b.Mistakes)
	h := &handler{config: b.config, onRequest: b.onRequest, running: &b.life.running}
	result := &built{openAPI: sync.OnceValues(b.contract.JSON)}
	job := decl.Job[pipeline.Observer]{WithAuth: len(b.schemes) > 0, Observers: b.observers, Mistakes: &b.Mistakes}
	var routes []route.Route
	for i := range found.actions {
		m := &found.actions[i]
		endpoint, listed := b.endpoint(m)
		h.actions, result.routes = append(h.actions, target{endpoint: endpoint, preflight: m.placed.Preflight}), append(result.routes, listed)
		job.Targets, routes = append(job.Targets, m.Target), append(routes, route.Route{Method: m.action.Method, Pattern: m.pattern})
	}
	job.Targets = append(job.Targets, found.unrouted)
	plans := pipeline.Default().Compile(job)
	unrouted := &exchange.Endpoint{App: &b.shared, Limits: b.settings(found.unrouted).Limits}
	if err := b.Err(); err != nil {
		return nil, err
	}
	b.logWarnings(found.actions)
	for i := range h.actions {
		h.actions[i].run, result.routes[i].Plan = plans[i].Run, plans[i].Root
	}
	h.unrouted, h.table = target{endpoint: unrouted, run: plans[len(plans)-1].Run}, route.NewTable(routes)
	for _, scope := range found.scopes {
		scope.Freeze()
	}
	result.handler = h
	for _, wrap := range slices.Backward(b.middleware) {
		result.handler = wrap(result.handler)
	}
	return result, nil
}

func (b *builder) checkConfig() {
	c := &b.config
	if min(c.HeaderTimeout, c.IdleTimeout, c.GracePeriod) < 0 {
		b.Add(b.scope.Site, "a timeout in the Config is negative; zero keeps the default")
	}
	if public, err := url.Parse(c.PublicURL); err != nil || c.PublicURL != "" && (public.Host == "" || public.Scheme != "http" && public.Scheme != "https" || public.User != nil || strings.ContainsAny(c.PublicURL, "?#")) {
		b.Add(b.scope.Site, "Config.PublicURL is not an http or https URL without a user, a query or a fragment, such as https://shop.example/api")
	} else {
		b.shared.PublicPath = strings.TrimRight(public.EscapedPath(), "/")
	}
	if c.TLS != nil && len(c.TLS.Certificates) == 0 && c.TLS.GetCertificate == nil && c.TLS.GetConfigForClient == nil {
		b.Add(b.scope.Site, "Config.TLS has no certificate")
	}
}

// settings applies those of every scope, from the app inwards.
func (b *builder) settings(t decl.Target) *decl.Settings {
	s := &decl.Settings{Limits: body.DefaultLimits(), ReplyHeaders: map[int][]decl.Header{}}
	for _, scope := range t.Layers {
		for _, setting := range scope.Settings {
			if setting.Apply == nil {
				b.Add(scope.Site, "the %s has an empty setting; make it with a function of package resource", scope)
				continue
			}
			s.Mistakes = nil
			setting.Apply(s)
			for _, err := range s.Mistakes {
				b.Add(setting.Site, "%v", err)
			}
		}
		access.Check(b.schemes, s.Security, &b.Mistakes) // also where a narrower scope overrides it
	}
	b.checkOneSecure(t.Layers)
	return s
}

// checkOneSecure refuses a tie for the narrowest resource.Secure, where the order of two lines would
// decide who gets in. The traits of one scope are equally narrow.
func (b *builder) checkOneSecure(layers []*decl.Scope) {
	var rivals []decl.Setting
	for i, scope := range slices.Backward(layers) {
		for _, setting := range slices.Backward(scope.Settings) {
			if setting.Secures {
				rivals = append(rivals, setting)
			}
		}
		if len(rivals) > 0 && (scope.Level != "trait" || i == 0 || layers[i-1].Level != "trait") {
			break
		}
	}
	if len(rivals) > 1 {
		b.Add(rivals[0].Site, "this Secure would replace the one at %s, which is just as narrow; say in one Secure who gets in", rivals[1].Site)
	}
}

// endpoint compiles all of an action but its plan, and completes its Target for that.
func (b *builder) endpoint(m *mounted) (*exchange.Endpoint, Route) {
	b.extend(m)
	settings := b.settings(m.Target)
	input := b.input(m, settings)
	op := &openapi.Operation{
		Resource: m.Resource, Action: m.Action, Method: m.action.Method, Pattern: m.pattern,
		Input: input.Input, Out: m.action.Out, Status: m.status(), Settings: settings,
	}
	for _, err := range slices.Concat(input.mistakes, b.contract.Add(op)) {
		b.AddFor(m.FullName(), m.Site, "%v", err)
	}
	b.listHeaders(m, op)
	e := &exchange.Endpoint{
		App: &b.shared, Resource: m.Resource, Action: m.Action, Route: m.pattern.Text, Captures: m.pattern.Captures,
		Limits: settings.Limits, Input: input.Input, NewInput: m.action.NewInput, Call: m.action.Call,
		Status: op.Status, Offers: b.contract.Offers(op), Result: b.shared.JSON.Expect(op.Out),
		WholePut: op.Method == http.MethodPut && input.Payload != nil && !slices.Contains(m.placed.RequestHeaders, "Content-Range"),
	}
	if guard := access.NewGuard(cmp.Or(b.config.Name, "api"), b.schemes, settings.Security); guard != nil {
		e.Guard = guard
	}
	if b.config.ValidateResponses && !settings.Hidden {
		e.CheckReply = b.contract.Checker(op)
	}
	m.Secured, m.PayloadNeedsParams = e.Guard != nil, input.NeedsParams()
	return e, Route{
		Method: op.Method, Path: e.Route, Resource: m.Resource, Action: m.Action,
		Summary: settings.Summary, Secured: m.Secured, Hidden: settings.Hidden,
	}
}

// input compiles each input type once for each set of options.
func (b *builder) input(m *mounted, s *decl.Settings) compiledInput {
	options := bind.Options{
		Captures: m.pattern.Captures, Accepts: s.Accepts, Decoders: b.decoders,
		AllowUnknown: s.AllowUnknown, PayloadSchema: s.PayloadSchema, Name: m.FullName(),
	}
	key := inputKey{m.action.In, fmt.Sprintf("%q %q %t %q", options.Captures, options.Accepts, options.AllowUnknown, options.PayloadSchema)}
	compiled, ok := b.inputs[key]
	if !ok {
		compiled.Input, compiled.mistakes = bind.Compile(m.action.In, b.contract.Schemas, options)
		b.inputs[key] = compiled
	}
	return compiled
}
