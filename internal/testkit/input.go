package testkit

import (
	"reflect"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/internal/decl"
	"github.com/praxis-go/praxis/internal/sealed"
	"github.com/praxis-go/praxis/internal/web/exchange"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// Taking returns an app whose one action, POST /, has an input type that was made at run time. It
// answers 204.
func Taking(in reflect.Type, settings ...resource.Setting) *app.App {
	action := resource.POST("a", "", func(*stage.Context, *struct{}) (struct{}, error) { return struct{}{}, nil }).With(settings...)
	declared := sealed.Follow[decl.Action](action)
	declared.In, declared.NewInput = in, func() any { return reflect.New(in).Interface() }
	declared.Call = func(*exchange.Context, any) (any, error) { return nil, nil }
	a, _ := App(app.Config{}, action)
	return a
}

// StructOf returns a struct with one field.
func StructOf(name string, zero any, tag string) reflect.Type {
	return reflect.StructOf([]reflect.StructField{{Name: name, Type: reflect.TypeOf(zero), Tag: reflect.StructTag(tag)}})
}
