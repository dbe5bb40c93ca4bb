package app

import (
	"slices"

	"github.com/praxis-go/praxis/app/internal/lint"
)

// logWarnings warns of what is allowed, but is more often a slip than meant.
func (b *builder) logWarnings(actions []mounted) {
	const message = "check this declaration"
	log := b.shared.Logger
	var finder lint.Finder
	for _, m := range actions {
		for _, text := range finder.Action(m.pattern.Text, m.action.In, m.action.Out) {
			log.Warn(message, "at", m.Site.String(), "action", m.FullName(), "doubt", text)
		}
	}
	switch at := b.scope.Site.String(); {
	case len(actions) == 0:
		log.Warn(message, "at", at, "doubt", "the app has no actions; give its resources to Mount")
	case len(b.schemes) > 0 && !slices.ContainsFunc(actions, func(m mounted) bool { return m.Secured }):
		log.Warn(message, "at", at, "doubt", "the app has a scheme, but every action is public; require it with resource.Secure")
	}
}
