package project_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/skewline/skewline/internal/testenv"
)

func TestTheExportedAPIOnlyGrows(t *testing.T) {
	list := packages(t)
	exports := map[string]string{}
	for _, p := range list {
		exports[p.ImportPath] = p.Export
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var lines []string
	for _, p := range list {
		if !p.public() {
			continue
		}
		pkg, err := compiled.Import(p.ImportPath)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, line := range describe(object) {
					lines = append(lines, p.path()+": "+line)
				}
			}
		}
	}
	testenv.Promised(t, "testdata/api.txt", lines)
}

// describe gives a line for each thing about an object that a program can rely on.
func describe(object types.Object) []string {
	name := object.Name()
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", name, spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		return describeType(name, object.Type())
	}
	return []string{name + " " + spell(object.Type())}
}

func describeType(name string, t types.Type) []string {
	var lines []string
	if fields, ok := t.Underlying().(*types.Struct); ok {
		lines = append(lines, "type "+name+" struct")
		if types.Comparable(t) {
			lines = append(lines, "type "+name+" is comparable")
		}
		lines = append(lines, describeFields(name, fields)...)
	} else {
		lines = append(lines, "type "+name+" "+spell(t.Underlying()))
	}
	byValue := types.NewMethodSet(t)
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if object := method.Obj(); object.Exported() {
			receiver := name
			if byValue.Lookup(object.Pkg(), object.Name()) == nil {
				receiver = "*" + name
			}
			lines = append(lines, fmt.Sprintf("(%s).%s %s", receiver, object.Name(), spell(method.Type())))
		}
	}
	return lines
}

// describeFields includes the json names, which are the names of output fields and stored columns.
func describeFields(name string, fields *types.Struct) []string {
	var lines []string
	for i := range fields.NumFields() {
		field := fields.Field(i)
		if inner, ok := field.Type().Underlying().(*types.Struct); ok && field.Embedded() && !field.Exported() {
			lines = append(lines, describeFields(name, inner)...)
		}
		if field.Exported() {
			column, _, _ := strings.Cut(reflect.StructTag(fields.Tag(i)).Get("json"), ",")
			lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s.%s %s %s", name, field.Name(), spell(field.Type()), column)))
		}
	}
	return lines
}

// spell writes a type without the names of its parameters, which are free to change.
func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, spell(v.Type()))
		}
		return strings.Join(parts, ", ")
	}
	dots := ""
	if signature.Variadic() {
		dots = "..."
	}
	return fmt.Sprintf("func(%s%s) (%s)", list(signature.Params()), dots, list(signature.Results()))
}
