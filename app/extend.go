package app

import (
	"maps"
	"net/http"
	"slices"

	"github.com/praxis-go/praxis/internal/decl"
)

// extend calls the ForEach functions of m, and makes what each adds a layer just inside its own.
func (b *builder) extend(m *mounted) {
	m.placed = &decl.Placed{Action: m.action, FullName: m.FullName(), Route: m.pattern.Text}
	for i := 0; i < len(m.Layers); i++ { // a new layer may have ForEach settings too
		scope, next := m.Layers[i], i+1
		for _, setting := range scope.Settings {
			if setting.Extend == nil {
				continue
			}
			op := b.operation(m)
			m.placed.Security, m.placed.Statuses = op.Settings.Security, op.Successes()
			added := &decl.Scope{Level: scope.Level, Name: scope.Name, Site: setting.Site}
			if err := setting.Extend(&decl.View{Placed: m.placed, Added: added}); err != nil {
				b.AddFor(m.FullName(), m.Site, "the %s: %v", scope, err)
			}
			added.Freeze()
			m.Layers, m.Owners = slices.Insert(slices.Clip(m.Layers), next, added), slices.Insert(slices.Clip(m.Owners), next, m.Owners[i])
			next++
		}
	}
}

// listHeaders completes what the ForEach functions of m can see.
func (b *builder) listHeaders(m *mounted) {
	request, reply := m.op.Headers()
	if v := b.versions; v != nil && !m.op.Settings.Unversioned {
		for _, header := range v.headers {
			reply = slices.AppendSeq(reply, maps.Keys(header))
		}
		if !v.InPath {
			request = append(request, v.Header)
		}
	}
	for _, r := range m.op.Settings.Security {
		for _, name := range r.Schemes {
			if header := b.schemes[name].Header(); header != "" {
				request = append(request, header)
			}
		}
	}
	if b.config.RequestID {
		request, reply = append(request, requestIDHeader), append(reply, requestIDHeader)
	}
	m.placed.RequestHeaders, m.placed.ReplyHeaders = distinctHeaders(request), distinctHeaders(reply)
}

// shareHeaders gives the versions of a route each other's request headers, since a preflight request
// does not say which version it is for.
func (b *builder) shareHeaders(actions []mounted) {
	if b.versions == nil {
		return
	}
	byRoute := map[string][]string{}
	for _, m := range actions {
		key := m.action.Method + m.pattern.Key()
		byRoute[key] = distinctHeaders(append(byRoute[key], m.placed.RequestHeaders...))
	}
	for _, m := range actions {
		m.placed.RequestHeaders = byRoute[m.action.Method+m.pattern.Key()]
	}
}

func distinctHeaders(names []string) []string {
	for i, name := range names {
		names[i] = http.CanonicalHeaderKey(name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
