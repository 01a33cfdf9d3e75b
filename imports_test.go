package whelk_test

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
)

const module = "github.com/whelkvm/whelk"

var (
	formatNames = []string{"snail", "ktvm", "zvm", "snekky", "ark"}
	// engineFolders may not know any format.
	engineFolders = []string{"internal/seq", "internal/graph", "internal/ir", "internal/runtime", "internal/engine"}
	// sharedFolders hold the parts that every format is built from.
	sharedFolders = []string{"internal/source", "internal/bytecode", "internal/lift"}
	// unsafeFolders may import unsafe.
	unsafeFolders = []string{"internal/runtime/heap", "internal/runtime/vm", "internal/runtime/dynamic", "internal/engine/interp", "internal/engine/native", "cmd/whelk/internal/warm"}
)

func within(folder string, parents ...string) bool {
	return slices.ContainsFunc(parents, func(parent string) bool { return folder == parent || strings.HasPrefix(folder, parent+"/") })
}

// formatOf returns the format that a folder belongs to, or "".
func formatOf(folder string) string {
	for _, name := range formatNames {
		if within(folder, "internal/format/"+name) {
			return name
		}
	}
	return ""
}

// objection says why a folder may not import a package, or returns "".
func objection(from, to string) string {
	folder, own := strings.CutPrefix(to, module+"/")
	switch {
	case to == "C":
		return "there is no cgo"
	case to == "unsafe" && !within(from, unsafeFolders...):
		return "unsafe stays in the few packages that need it"
	case !own:
	case formatOf(folder) != "" && formatOf(folder) != formatOf(from) && from != "internal/load":
		return "only the list of formats names one, and no format names another"
	case (within(from, "internal/format") || within(from, sharedFolders...)) && from != "internal/format/formattest" && within(folder, "internal/engine"):
		return "a format knows nothing of how code runs"
	case within(from, engineFolders...) && within(folder, "internal/format", "internal/load", "internal/bytecode", "internal/lift"):
		return "the engine knows nothing of formats"
	case within(folder, "internal/tool") && !within(from, "internal/tool", "cmd"):
		return "only the command and other tools use a tool"
	case strings.HasSuffix(folder, "test") && !strings.HasSuffix(from, "test"):
		return "the product does not import what is for tests"
	}
	return ""
}

// productFiles returns the Go files for every system, leaving out tests.
func productFiles(t *testing.T) (names []string) {
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == "bench" || entry.Name() == "testdata" || name != "." && entry.Name()[0] == '.'):
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			names = append(names, name)
		}
		return nil
	})
	if err != nil || !slices.Contains(names, "internal/engine/engine.go") {
		t.Fatalf("the tree was not read: %v", err)
	}
	return names
}

// productImports returns what the files of each folder import.
func productImports(t *testing.T) map[string][]string {
	imports := map[string][]string{}
	for _, name := range productFiles(t) {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			imports[path.Dir(name)] = append(imports[path.Dir(name)], imported)
		}
	}
	return imports
}

func TestImportsGoTheRightWay(t *testing.T) {
	for from, list := range productImports(t) {
		for _, to := range list {
			if why := objection(from, to); why != "" {
				t.Errorf("%s imports %s, but %s", from, to, why)
			}
		}
	}
}

func TestTheImportRulesBite(t *testing.T) {
	for _, pair := range [][2]string{
		{"internal/format/ark/lift", module + "/internal/format/snekky/object"},
		{"internal/format/zvm/lift", module + "/internal/engine/native/amd64"},
		{"internal/engine/opt", module + "/internal/bytecode/isa"},
		{"internal/tool/debug", module + "/internal/format/zvm"},
		{"internal/engine", module + "/internal/ir/irtest"},
		{"internal/lift/lifter", module + "/internal/engine/opt"},
		{"internal/load", module + "/internal/tool/debug"},
		{"internal/source", "unsafe"},
		{"internal/engine/native", "C"},
	} {
		if objection(pair[0], pair[1]) == "" {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

func TestThePackageNeedsOnlyGoAndItsExtensions(t *testing.T) {
	imports, seen := productImports(t), map[string]bool{}
	for work := []string{"."}; len(work) > 0; work = work[1:] {
		for _, to := range imports[work[0]] {
			host, _, _ := strings.Cut(to, "/")
			if folder, own := strings.CutPrefix(to, module+"/"); own && !seen[folder] {
				seen[folder], work = true, append(work, folder)
			} else if !own && strings.Contains(host, ".") && !strings.HasPrefix(to, "golang.org/x/") {
				t.Errorf("%s imports %s", work[0], to)
			}
		}
	}
	if !seen["internal/engine/native/arm64"] {
		t.Error("the search did not reach the back ends")
	}
}
