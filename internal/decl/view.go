package decl

import (
	"github.com/praxis-go/praxis/internal/web/access"
	"github.com/praxis-go/praxis/stage"
)

// View is a resource.Target: an action at its place, for one ForEach function.
type View struct {
	*Placed
	// Added takes what the function gives the action.
	Added *Scope
}

// Placed is what all the views of one action share.
type Placed struct {
	Action          *Action
	FullName, Route string
	Statuses        []int
	Security        []access.Requirement
	Preflight       stage.Func
	// RequestHeaders and ReplyHeaders are set last of all.
	RequestHeaders, ReplyHeaders []string
}
