package auth

import (
	"slices"

	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/sealed"
	"github.com/praxis-go/praxis/internal/web/access"
)

// Requirement is one way to be let in. It is a value: its methods return changed copies. What they
// ask for may be held by any of the requirement's subjects.
type Requirement sealed.Box[access.Requirement]

// Require asks for a valid credential of every one of the named schemes.
func Require(schemes ...string) Requirement {
	return Requirement(sealed.Wrap(access.Requirement{Schemes: slices.Clone(schemes), Site: diag.Caller()}))
}

// Anyone is met by every request. Alone it makes an action public. Beside other requirements it
// makes their credentials optional: one that is sent still has to be valid.
func Anyone() Requirement {
	return Requirement(sealed.Wrap(access.Requirement{Anyone: true, Site: diag.Caller()}))
}

// Roles also asks for all of the given roles.
func (r Requirement) Roles(roles ...string) Requirement {
	extend(&r.open().Roles, roles)
	return r
}

// Permissions also asks for all of the given permissions; see [Subject.Can].
func (r Requirement) Permissions(permissions ...string) Requirement {
	extend(&r.open().Permissions, permissions)
	return r
}

// Scopes also asks for all of the given scopes.
func (r Requirement) Scopes(scopes ...string) Requirement {
	extend(&r.open().Scopes, scopes)
	return r
}

func (r *Requirement) open() *access.Requirement { return (*sealed.Box[access.Requirement])(r).Open() }

func extend(list *[]string, more []string) {
	if len(more) == 0 {
		more = []string{""} // an empty list would ask for nothing, so have Build refuse it
	}
	*list = slices.Concat(*list, more)
}
