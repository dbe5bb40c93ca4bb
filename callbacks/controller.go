package callbacks

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Controller turns the methods of v into callbacks by their names. For the action "list_all" they
// are, in running order:
//
//	Before, BeforeListAll     func(*stage.Context) *response.Response
//	AfterListAll, After       func(*stage.Context) *response.Response
//	PanicListAll, else Panic  func(*stage.Context, any) *response.Response
//	FinallyListAll, Finally   func(*stage.Context)
//
// The Finally methods run on the request stage, so also after a shortcut in validation. The others
// run on the action stage. A method that names no action, or has another signature, is a Build
// error. All requests share v.
func Controller(v any) Callback {
	c := controller{value: reflect.ValueOf(v)}
	return declare(diag.Caller(), nil, decl.Callback{Kind: decl.Controller, Methods: c.callbacksFor, Verify: c.verify})
}

type controller struct{ value reflect.Value }

var signatures = map[string]reflect.Type{
	"Before":  reflect.TypeFor[func(*stage.Context) *response.Response](),
	"After":   reflect.TypeFor[func(*stage.Context) *response.Response](),
	"Panic":   reflect.TypeFor[func(*stage.Context, any) *response.Response](),
	"Finally": reflect.TypeFor[func(*stage.Context)](),
}

// split cuts a method's name into its hook and its action. The hook is "" for any other method.
func split(method string) (hook, action string) {
	for hook := range signatures {
		if action, ok := strings.CutPrefix(method, hook); ok && (action == "" || !unicode.IsLower([]rune(action)[0])) {
			return hook, action
		}
	}
	return "", ""
}

var separators = strings.NewReplacer("_", "", "-", "")

func sameAction(a, b string) bool {
	return strings.EqualFold(separators.Replace(a), separators.Replace(b))
}

func (c controller) verify(actions []string) (errs []error) {
	if !c.value.IsValid() || c.value.Kind() == reflect.Pointer && c.value.IsNil() {
		return []error{fmt.Errorf("the controller is nil")}
	}
	t, hooks := c.value.Type(), 0
	for method := range reflect.PointerTo(t).Methods() {
		if hook, _ := split(method.Name); hook != "" && !c.value.MethodByName(method.Name).IsValid() {
			hooks++
			errs = append(errs, fmt.Errorf("%s.%s has a pointer receiver, so pass a pointer to Controller", t, method.Name))
		}
	}
	for method, bound := range c.value.Methods() {
		hook, action := split(method.Name)
		if hook == "" {
			continue
		}
		if hooks++; bound.Type() != signatures[hook] {
			errs = append(errs, fmt.Errorf("%s.%s is a %s, but has to be a %s", t, method.Name, bound.Type(), signatures[hook]))
		}
		if action != "" && !slices.ContainsFunc(actions, func(name string) bool { return sameAction(name, action) }) {
			errs = append(errs, fmt.Errorf("%s.%s names no action%s", t, method.Name, diag.SuggestOrList(action, actions)))
		}
	}
	if hooks == 0 {
		errs = append(errs, fmt.Errorf("the controller %s has no Before, After, Panic or Finally method", t))
	}
	return errs
}

func (c controller) callbacksFor(action string) []decl.Callback {
	if !c.value.IsValid() {
		return nil
	}
	panics := c.find("Panic", action)
	if panics == nil {
		panics = c.find("Panic", "")
	}
	return slices.Concat(c.find("Before", ""), c.find("Before", action), c.find("After", action), c.find("After", ""),
		panics, c.find("Finally", action), c.find("Finally", ""))
}

func (c controller) find(wantHook, wantAction string) (found []decl.Callback) {
	for method, bound := range c.value.Methods() {
		hook, action := split(method.Name)
		if hook != wantHook || !sameAction(action, wantAction) || bound.Type() != signatures[hook] {
			continue
		}
		cb := decl.Callback{At: stage.Action, FuncName: strings.TrimPrefix(c.value.Type().String(), "*") + "." + method.Name}
		switch fn := bound.Interface().(type) {
		case func(*stage.Context, any) *response.Response:
			cb.Kind, cb.Recover = decl.Recover, fn
		case func(*stage.Context):
			cb.Kind, cb.At, cb.Finally = decl.Finally, stage.Request, fn
		case func(*stage.Context) *response.Response:
			cb.Kind, cb.Run = decl.Kind(strings.ToLower(hook)), fn
		}
		found = append(found, cb)
	}
	return found
}
