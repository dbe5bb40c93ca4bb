// Package comments finds the doc comments of Go types, fields and functions in their source.
package comments

import (
	"cmp"
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Index holds the comments of some packages. The zero value is empty.
type Index struct {
	types map[string][]declaration // by "package.Name", or by its fields for a struct without a name
	funcs map[string][]declaration // by "file.go Name" or "file.go Receiver.Name"
}

type declaration struct {
	dir, doc string
	shape    string // the names and tags of a struct's fields, which tell local types of one name apart
	fields   map[string]string
}

// Read adds the Go files of source.
func (x *Index) Read(source fs.FS) error {
	if x.types == nil {
		x.types, x.funcs = map[string][]declaration{}, map[string][]declaration{}
	}
	count := 0
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name() == "vendor" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go":
			return nil
		}
		text, err := fs.ReadFile(source, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ParseComments|parser.SkipObjectResolution)
		if count++; err == nil {
			x.add(file, name)
		}
		return err
	})
	if err == nil && count == 0 {
		return errors.New("the source has no Go file")
	}
	return err
}

func (x *Index) add(file *ast.File, name string) {
	dir := path.Dir(name)
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			key := node.Name.Name
			if node.Recv != nil && len(node.Recv.List) == 1 {
				key = typeName(node.Recv.List[0].Type) + "." + key
			}
			key = path.Base(name) + " " + key
			x.funcs[key] = append(x.funcs[key], declaration{dir: dir, doc: text(node.Doc)})
		case *ast.GenDecl:
			for _, spec := range node.Specs {
				if spec, ok := spec.(*ast.TypeSpec); ok {
					d, key := describe(dir, spec.Type), file.Name.Name+"."+spec.Name.Name
					if d.doc = text(spec.Doc); !node.Lparen.IsValid() {
						d.doc = text(node.Doc)
					}
					x.types[key] = append(x.types[key], d)
				}
			}
		case *ast.StructType:
			d := describe(dir, node)
			x.types[d.shape] = append(x.types[d.shape], d)
		}
		return true
	})
}

func text(group *ast.CommentGroup) string { return strings.TrimSpace(group.Text()) }

func describe(dir string, t ast.Expr) declaration {
	d := declaration{dir: dir, fields: map[string]string{}}
	if s, ok := t.(*ast.StructType); ok {
		for _, f := range s.Fields.List {
			names, tag := f.Names, ""
			if names == nil {
				names = []*ast.Ident{{Name: typeName(f.Type)}}
			}
			if f.Tag != nil {
				tag, _ = strconv.Unquote(f.Tag.Value) // the parser has checked it
			}
			for _, name := range names {
				d.shape += name.Name + " " + tag + "\n"
				d.fields[name.Name] = cmp.Or(text(f.Doc), text(f.Comment))
			}
		}
	}
	return d
}

func typeName(t ast.Expr) string {
	switch t := t.(type) {
	case *ast.Ident:
		return t.Name
	case *ast.SelectorExpr:
		return t.Sel.Name
	case *ast.StarExpr:
		return typeName(t.X)
	case *ast.IndexExpr:
		return typeName(t.X)
	case *ast.IndexListExpr:
		return typeName(t.X)
	}
	return ""
}

// best prefers the declaration whose folder is the longest end of where. Source that was handed over
// package by package has no folders.
func best(all []declaration, where string) (found declaration) {
	for _, d := range all {
		if found.dir == "" || strings.HasSuffix(where, "/"+d.dir) && (len(d.dir) > len(found.dir) || !strings.HasSuffix(where, "/"+found.dir)) {
			found = d
		}
	}
	return found
}

// Type returns the comment of t, or of its field with the given Go name.
func (x *Index) Type(t reflect.Type, field string) string {
	if x.types == nil {
		return ""
	}
	var shape strings.Builder
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		shape.WriteString(t.Field(i).Name + " " + string(t.Field(i).Tag) + "\n")
	}
	name, _, _ := strings.Cut(t.String(), "[")
	named := slices.DeleteFunc(slices.Clone(x.types[name]), func(d declaration) bool { return d.shape != "" && d.shape != shape.String() })
	if field == "" {
		return best(named, t.PkgPath()).doc
	}
	if t.Name() == "" || len(named) > 0 && named[0].shape == "" { // or it is declared as another struct
		named = x.types[shape.String()]
	}
	return best(named, t.PkgPath()).fields[field]
}

// Func returns the comment of a function, given its name and its file as package runtime has them.
func (x *Index) Func(name, file string) string {
	name = strings.NewReplacer("(", "", ")", "", "*", "", "[...]", "").Replace(name)
	name, isMethodValue := strings.CutSuffix(name, "-fm")
	_, own, _ := strings.Cut(path.Base(name), ".")
	if !isMethodValue {
		return best(x.funcs[path.Base(file)+" "+own], path.Dir(file)).doc
	}
	var all []declaration // a method value has no file
	for _, key := range slices.Sorted(maps.Keys(x.funcs)) {
		if strings.HasSuffix(key, " "+own) {
			all = append(all, x.funcs[key]...)
		}
	}
	return best(all, strings.TrimSuffix(name, "."+own)).doc
}
