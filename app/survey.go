package app

import (
	"cmp"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/web/route"
)

// mount is a resource that was given to Mount.
type mount struct {
	*decl.Resource
	installedAt diag.Site // if a plugin mounted it, the user's line to blame
}

// mounted is an action at its place in the app.
type mounted struct {
	decl.Target
	action  *decl.Action
	pattern route.Pattern
	placed  *decl.Placed
}

func (m *mounted) status() int {
	switch {
	case m.action.Status != nil:
		return *m.action.Status
	case m.action.Out == reflect.TypeFor[struct{}]():
		return http.StatusNoContent
	}
	return http.StatusOK
}

// surveyor walks the tree of groups and resources, and checks their names and routes.
type surveyor struct {
	*diag.Mistakes
	actions  []mounted
	unrouted decl.Target
	scopes   []*decl.Scope

	byName, byRoute map[string]*mounted
	installedAt     diag.Site
}

func survey(app *decl.Scope, resources []mount, m *diag.Mistakes) *surveyor {
	s := &surveyor{Mistakes: m, byName: map[string]*mounted{}, byRoute: map[string]*mounted{}}
	s.unrouted = s.enter(decl.Target{}, app, "")
	for _, r := range resources {
		s.installedAt = r.installedAt
		s.resource(r.Resource, s.unrouted, "")
	}
	return s
}

// enter returns t with one more scope, and the traits of that scope just outside it.
func (s *surveyor) enter(t decl.Target, scope *decl.Scope, owner string) decl.Target {
	t.Layers, t.Owners, t.Site = slices.Clip(t.Layers), slices.Clip(t.Owners), scope.Site
	outer := t.Layers
	for i, trait := range scope.Traits {
		switch {
		case trait == nil:
			s.Add(scope.Site, "the %s includes a nil trait", scope)
		case slices.Contains(scope.Traits[:i], trait):
		case slices.Contains(outer, trait):
			t = s.enter(t, securityOf(trait), "")
		default:
			t = s.enter(t, trait, "")
		}
	}
	t.Layers, t.Owners, t.Site = append(t.Layers, scope), append(t.Owners, owner), scope.Site
	s.scopes = append(s.scopes, scope)
	return t
}

// securityOf returns what counts again when a trait is included further in. Without it, a Secure
// between the two places would open an action that includes the trait to be closed.
func securityOf(trait *decl.Scope) *decl.Scope {
	secures := slices.DeleteFunc(slices.Clone(trait.Settings), func(s decl.Setting) bool { return !s.Secures })
	return &decl.Scope{Level: trait.Level, Name: trait.Name, Site: trait.Site, Settings: secures}
}

func (s *surveyor) resource(r *decl.Resource, t decl.Target, prefix string) {
	if slices.Contains(t.Layers, &r.Scope) {
		s.Add(r.Site, "the %s is nested in itself", &r.Scope)
		return
	}
	if t.Resource = r.Name; r.Level == "group" {
		t.Resource = ""
	} else if !decl.ValidName(r.Name) {
		s.Add(r.Site, "%q is no name for a resource; %s", r.Name, decl.NameRule)
	}
	t, prefix = s.enter(t, &r.Scope, t.Resource), s.join(prefix, r.Path, r.Site)
	for _, a := range r.Actions {
		if a == nil {
			s.Add(r.Site, "the %s has a nil action", &r.Scope)
			continue
		}
		s.action(a, t, prefix)
	}
	for _, nested := range r.Nested {
		if nested == nil {
			s.Add(r.Site, "the %s has a nil resource", &r.Scope)
			continue
		}
		s.resource(nested, t, prefix)
	}
}

func (s *surveyor) join(prefix, path string, site diag.Site) string {
	if path == "" {
		return prefix
	}
	if !strings.HasPrefix(path, "/") {
		s.Add(site, "the path %q has to be empty or start with a slash, as %q", path, "/"+path)
		path = "/" + path
	}
	return strings.TrimSuffix(prefix, "/") + path
}

func (s *surveyor) action(a *decl.Action, t decl.Target, prefix string) {
	t.Action = cmp.Or(a.Name, "?")
	m := &mounted{Target: s.enter(t, &a.Scope, t.Resource), action: a}
	m.Site = cmp.Or(s.installedAt, a.Site)
	fail := func(format string, args ...any) { s.AddFor(m.FullName(), m.Site, format, args...) }
	var err error
	if m.pattern, err = route.Parse(cmp.Or(s.join(prefix, a.Path, a.Site), "/")); err != nil {
		fail("%v", err)
	}
	if !decl.ValidName(a.Name) {
		fail("%q is no name for an action; %s", a.Name, decl.NameRule)
	}
	if a.Call == nil {
		fail("the action's function is nil")
	}
	if status := m.status(); status < 200 || status > 599 {
		fail("%d is no status for a result", status)
	}
	if first := s.byName[m.FullName()]; first != nil && first.action == a {
		fail("duplicate action; to serve a resource at two paths, make it twice, with two names")
	} else if first != nil {
		fail("duplicate action; the first is at %s", first.Site)
	} else {
		s.byName[m.FullName()] = m
	}
	if key := a.Method + m.pattern.Key(); err == nil && s.byRoute[key] != nil {
		first := s.byRoute[key]
		fail("duplicate route %s %s; %s has %s at %s", a.Method, m.pattern.Text, first.FullName(), first.pattern.Text, first.Site)
	} else if err == nil {
		s.byRoute[key] = m
	}
	s.actions = append(s.actions, *m)
}
