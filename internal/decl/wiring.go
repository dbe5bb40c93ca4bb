// Package decl holds declarations as the public packages record them, for Build to read.
package decl

import (
	"reflect"
	"regexp"
	"sync/atomic"

	"github.com/praxis-go/praxis/internal/decl/tree"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/sealed"
	"github.com/praxis-go/praxis/internal/web/access"
	"github.com/praxis-go/praxis/internal/web/body"
	"github.com/praxis-go/praxis/internal/web/exchange"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

var plainName = regexp.MustCompile(`^[\pL\pN_-]+$`)

// ValidName reports whether name can name a stage, a resource, an action or a scheme.
func ValidName(name string) bool { return plainName.MatchString(name) }

// NameRule words what ValidName asks for.
const NameRule = "use letters, digits, _ and -"

// Kind is when a callback runs.
type Kind string

// The kinds of callback, and the two things that are declared like one.
const (
	Before     Kind = "before"
	Around     Kind = "around"
	After      Kind = "after"
	Recover    Kind = "recover"
	Finally    Kind = "finally"
	Skip       Kind = "skip"
	Controller Kind = "controller"
)

// Callback is a callbacks.Callback. Of the functions, the one for its Kind is set.
type Callback struct {
	Kind    Kind
	At      stage.Path
	Run     stage.Func
	Around  func(*stage.Context, stage.Func) *response.Response
	Recover func(*stage.Context, any) *response.Response
	Finally func(*stage.Context)
	// Methods returns a controller's callbacks for one action.
	Methods func(action string) []Callback
	// Verify lists what is wrong with a controller, given the names of its actions.
	Verify func(actions []string) []error

	Name         string // given by the user; for Skip, the name to skip
	FuncName     string
	Only, Except []string // Only is nil unless it was called
	Priority     int
	Site         diag.Site
}

// Node is a stage in a graph.
type Node = tree.Node[stage.Func]

// Op is what an edit does. Its value is the name of the function in package pipeline.
type Op string

// The operations.
const (
	InsertBefore Op = "InsertBefore"
	InsertAfter  Op = "InsertAfter"
	Append       Op = "Append"
	MoveBefore   Op = "MoveBefore"
	MoveAfter    Op = "MoveAfter"
	Replace      Op = "Replace"
	Remove       Op = "Remove"
)

// Edit is a pipeline.Edit.
type Edit struct {
	Op        Op
	At, Moved stage.Path
	Node      Node
	Site      diag.Site
}

// Setting is a resource.Setting.
type Setting struct {
	Apply   func(*Settings)
	Site    diag.Site
	Secures bool // it is a resource.Secure
}

// Settings is what the settings of all its scopes say about one action.
type Settings struct {
	Accepts, Produces []string
	AllowUnknown      bool
	PayloadSchema     string
	Limits            body.Limits
	Security          []access.Requirement

	Summary, Description string
	Tags                 []string
	Deprecated, Hidden   bool
	Example              any
	RequestHeaders       []Header
	Replies              []Reply
	ReplyHeaders         map[int][]Header

	// Mistakes is what the setting that is being applied has to report.
	Mistakes []error
}

// Check reports mistake unless ok.
func (s *Settings) Check(ok bool, mistake error) {
	if !ok {
		s.Mistakes = append(s.Mistakes, mistake)
	}
}

// Header has the fields of resource.Header.
type Header struct {
	Name        string
	Description string
	Required    bool
}

// Reply is a documented reply.
type Reply struct {
	Status      int
	Description string
	Body        reflect.Type
}

// Scope is what an app, a group, a resource, an action and a trait have in common.
type Scope struct {
	Level     string // "app", "group", "resource", "action" or "trait"
	Name      string
	Site      diag.Site
	Callbacks []Callback
	Edits     []Edit
	Settings  []Setting
	Traits    []*Scope

	frozen atomic.Bool
}

// Freeze ends all changes to s.
func (s *Scope) Freeze() { s.frozen.Store(true) }

// Changing panics if s was built, and names the method that was called.
func (s *Scope) Changing(method string) {
	if s.frozen.Load() {
		panic("praxis: " + method + " was called on the " + s.String() + " after Build; declare everything before Build or Run")
	}
}

func (s *Scope) String() string {
	if s.Name == "" {
		return s.Level
	}
	return s.Level + " " + s.Name
}

// Add appends sealed declarations to one of the lists of s.
func Add[T any, B sealed.Of[T]](s *Scope, method string, list *[]T, boxes []B) {
	s.Changing(method)
	for _, box := range boxes {
		*list = append(*list, sealed.Value[T](box))
	}
}

// Include appends traits to s.
func Include[B sealed.Of[*Scope]](s *Scope, traits []*B) {
	s.Changing("Include")
	for _, trait := range traits {
		s.Traits = append(s.Traits, sealed.Follow[Scope](trait))
	}
}

// Action is a resource.Action.
type Action struct {
	Scope
	Method, Path string
	Status       *int // nil unless the user set it
	In, Out      reflect.Type
	NewInput     func() any
	Call         func(*exchange.Context, any) (any, error) // nil if the user's function is
}

// Resource is a resource.Resource, or a group of them.
type Resource struct {
	Scope
	Path    string
	Actions []*Action
	Nested  []*Resource
}

// Target is one plan to compile.
type Target struct {
	Resource, Action string // both empty for the requests that reach no action
	Site             diag.Site
	// Layers lists the scopes that apply, from the app inwards. Owners has the name of the resource
	// that each belongs to, where a filter without a dot means that resource's actions alone.
	Layers []*Scope
	Owners []string

	Secured            bool
	PayloadNeedsParams bool
}

// FullName returns "resource.action", or "".
func (t Target) FullName() string {
	if t.Action == "" {
		return ""
	}
	return t.Resource + "." + t.Action
}

// Job is all that package pipeline compiles for an app. O is its Observer.
type Job[O any] struct {
	Targets   []Target
	WithAuth  bool
	Observers []O
	Mistakes  *diag.Mistakes
}

// Plan is a compiled Target. S is pipeline's Step.
type Plan[S any] struct {
	// Run takes a request from its first stage to its last. It does not panic.
	Run  func(*stage.Context)
	Root S
}

// Compiler is how app reaches the compiler in package pipeline, which does not export it.
type Compiler[S, O any] func(Job[O]) []Plan[S]
