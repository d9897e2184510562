package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"nh3guard/internal/testkit"
)

// protocolHomes gives the one folder that may import each protocol's library. The benchmarks' bare loops may too.
var protocolHomes = map[string]string{
	"github.com/gopcua/opcua":       "internal/link/opcua",
	"github.com/simonvetter/modbus": "internal/link/modbus",
}

// layers gives each folder in the drawing its row, counted from the top.
type layers map[string]int

func readLayers(t *testing.T) layers {
	page, err := os.ReadFile("../../docs/architecture.md")
	testkit.Must(t, err)
	_, drawing, _ := strings.Cut(string(page), "```layers\n")
	drawing, _, _ = strings.Cut(drawing, "```")
	rows := layers{}
	for row, line := range strings.Split(drawing, "\n") {
		for _, folder := range strings.Fields(line) {
			rows[folder] = row
		}
	}
	return rows
}

func under(name, folder string) bool { return name == folder || strings.HasPrefix(name, folder+"/") }

// place returns the folder of the drawing that a package belongs to, or "." for none.
func (l layers) place(name string) string {
	for ; name != "."; name = path.Dir(name) {
		if _, drawn := l[name]; drawn {
			break
		}
	}
	return name
}

// objection says what is wrong with an import, or nothing.
func (l layers) objection(from, imported string) string {
	forTests := under(from, "internal/testkit") || strings.HasSuffix(from, "test")
	for library, home := range protocolHomes {
		if under(imported, library) && !under(from, home) && !forTests {
			return "only " + home + " may"
		}
	}
	to, ours := strings.CutPrefix(imported, "nh3guard/")
	switch source, target := l.place(from), l.place(to); {
	case source == ".":
		return "it has no place in the drawing"
	case !ours || source == target || forTests && target == "internal/testkit":
		return ""
	case source == "dashboards" && target == "internal/simulator":
		return "a display is given the simulation's routes"
	case l[target] <= l[source]:
		return "imports run down the drawing"
	}
	return ""
}

func TestImportsRunDownTheDrawing(t *testing.T) {
	drawing := readLayers(t)
	for _, wrong := range [][2]string{
		{"logic", "nh3guard/storage"}, {"controller/config", "nh3guard/controller"}, {"sensors", "github.com/gopcua/opcua/ua"},
		{"dashboards/panel", "nh3guard/internal/commissioning/survey"}, {"dashboards/panel", "nh3guard/internal/simulator"},
		{"cmd/nh3guard", "nh3guard/internal/testkit"}, {"internal/elsewhere", "fmt"},
	} {
		if drawing.objection(wrong[0], wrong[1]) == "" {
			t.Errorf("the check lets %s import %s", wrong[0], wrong[1])
		}
	}

	root, files := os.DirFS("../.."), 0
	testkit.Must(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata"):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		files++
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if why := drawing.objection(path.Dir(name), imported); why != "" {
				t.Errorf("%s imports %s, but %s", name, imported, why)
			}
		}
		return nil
	}))
	if files == 0 {
		t.Error("no source file was found")
	}
}

func TestInternalHasAtMostTenFolders(t *testing.T) {
	entries, err := os.ReadDir("../../internal")
	testkit.Must(t, err)
	if folders := slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !e.IsDir() }); len(folders) > 10 {
		t.Errorf("internal has %d folders", len(folders))
	}
}
