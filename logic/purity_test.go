package logic_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	pureImports = []string{"cmp", "fmt", "maps", "math", "slices", "strconv", "strings", "time", "unicode", "unicode/utf8",
		"nh3guard/logic/internal/series", "nh3guard/logic/internal/words"}
	// Of those packages, these two can reach the world, so only these names may be used.
	pureNames = map[string][]string{
		"fmt":  {"Errorf", "Sprintf"},
		"time": {"Duration", "Time", "DateOnly", "Millisecond", "Second", "Minute", "Hour"},
	}
)

// impurities lists what a source file has that could do I/O, read a clock or run concurrently.
func impurities(t *testing.T, name string, source []byte) (found []string) {
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.ImportSpec:
			if node.Name != nil || !slices.Contains(pureImports, strings.Trim(node.Path.Value, `"`)) {
				found = append(found, "import "+node.Path.Value)
			}
		case *ast.GoStmt:
			found = append(found, "go")
		case *ast.ChanType:
			found = append(found, "chan")
		case *ast.SelectorExpr:
			if from, named := node.X.(*ast.Ident); named && pureNames[from.Name] != nil && !slices.Contains(pureNames[from.Name], node.Sel.Name) {
				found = append(found, from.Name+"."+node.Sel.Name)
			}
		}
		return true
	})
	return found
}

func TestTheLogicIsPure(t *testing.T) {
	sample := `package p; import ("os"; clock "time"); func f(chan int) { go fmt.Println(time.Now()) }`
	want := []string{`import "os"`, `import "time"`, "chan", "go", "fmt.Println", "time.Now"}
	if got := impurities(t, "sample.go", []byte(sample)); !slices.Equal(got, want) {
		t.Fatalf("in a sample, the check finds %q", got)
	}
	names, _ := filepath.Glob("*.go")
	parts, _ := filepath.Glob("internal/*/*.go")
	for _, name := range append(names, parts...) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		if found := impurities(t, name, readFile(t, name)); found != nil {
			t.Errorf("%s has %q", name, found)
		}
	}
}
