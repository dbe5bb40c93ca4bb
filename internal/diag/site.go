// Package diag words the mistakes that Build reports: where each was made, and what was meant.
package diag

import (
	"reflect"
	"runtime"
	"strconv"
	"strings"
)

// Site is the place of a declaration in the user's source.
type Site struct {
	File string
	Line int
}

// Caller returns the site that called the function which calls Caller.
func Caller() Site {
	_, file, line, _ := runtime.Caller(2)
	return Site{file, line}
}

func (s Site) String() string {
	if s.File == "" {
		return "(built in)"
	}
	return s.File + ":" + strconv.Itoa(s.Line)
}

// FuncName returns a short name for the function fn, such as "main.audit".
func FuncName(fn any) string {
	name, _ := Func(fn)
	return strings.TrimSuffix(name[strings.LastIndexByte(name, '/')+1:], "-fm")
}

// Func returns the whole name of the function fn and its file, or nothing if it is nil.
func Func(fn any) (name, file string) {
	v := reflect.ValueOf(fn)
	if v.Kind() != reflect.Func || v.IsNil() {
		return "", ""
	}
	f := runtime.FuncForPC(v.Pointer())
	file, _ = f.FileLine(f.Entry())
	return f.Name(), file
}
