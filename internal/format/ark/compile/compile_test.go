package compile

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/std"
	"github.com/whelkvm/whelk/internal/source"
)

const conformance = "../../../../testdata/conformance/ark"

func inputFor(files fs.FS, f *source.File) *format.Input {
	return &format.Input{File: f, Report: new(source.Report), Open: func(name string) (format.Import, error) {
		data, err := fs.ReadFile(files, name)
		return format.Import{File: source.NewFile(name, data), Identity: name}, err
	}}
}

func inputOf(text string) *format.Input {
	return inputFor(fstest.MapFS{}, source.NewFile("main.ark", []byte(text)))
}

func mustCompile(t testing.TB, in *format.Input) *bytecode.Module {
	t.Helper()
	m := Compile(in)
	for _, d := range in.Report.Diagnostics() {
		t.Fatal(d.Render(false))
	}
	if err := m.Verify(); err != nil {
		t.Fatal(err)
	}
	return m
}

func encoded(t *testing.T, m *bytecode.Module) []byte {
	t.Helper()
	data, err := m.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func onlyError(t *testing.T, in *format.Input) *source.Diagnostic {
	t.Helper()
	if m := Compile(in); m != nil || in.Report.Errors() != 1 {
		t.Fatalf("got %d errors, want 1", in.Report.Errors())
	}
	return in.Report.Diagnostics()[0]
}

func TestCodeEqualsThatOfTheOriginalCompiler(t *testing.T) {
	const afterTimestamp = 18
	files, compared := os.DirFS(conformance), 0
	names, _ := fs.Glob(files, "*.ark")
	for _, name := range names {
		want, err := fs.ReadFile(files, name+"c")
		if err != nil {
			continue
		}
		text, _ := fs.ReadFile(files, name)
		got := encoded(t, mustCompile(t, inputFor(files, source.NewFile(name, text))))
		compared++
		if !bytes.Equal(got[afterTimestamp:], want[afterTimestamp:]) {
			t.Errorf("%s compiles to other bytes", name)
		}
	}
	if compared < 40 {
		t.Errorf("compared only %d files", compared)
	}
}

// Each case in the file is a program, a line "==>", and what it must expand to.
func TestExpansions(t *testing.T) {
	data, err := os.ReadFile("testdata/expansions.txt")
	if err != nil {
		t.Fatal(err)
	}
	for example := range strings.SplitSeq(string(data), "\n\n") {
		title, _, _ := strings.Cut(example, "\n")
		program, expansion, _ := strings.Cut(example, "\n==>")
		t.Run(strings.TrimPrefix(title, "# "), func(t *testing.T) {
			got, want := mustCompile(t, inputOf(program)), mustCompile(t, inputOf(expansion))
			if !bytes.Equal(encoded(t, got), encoded(t, want)) {
				t.Errorf("different code for\n%s", example)
			}
		})
	}
}

func TestFaultInAMacroPointsAtUseAndDefinition(t *testing.T) {
	for _, program := range []string{
		"!{bad (x) (len x x)}\n(bad 1)",
		"!{bad (x) (+ x missing)} !{outer (y) (bad y)}\n(outer 1)",
		"!{bad (x) x}\n(bad)",
		"!{bad (x) (bad x)}\n(bad 1)",
	} {
		d := onlyError(t, inputOf(program))
		if d.Span.Line() != 2 || len(d.Notes) != 1 || d.Notes[0].Span.Line() != 1 {
			t.Errorf("%s gives\n%s", program, d.Render(false))
		}
	}
}

func TestStringsInALegacyEncodingAreKeptWithAWarning(t *testing.T) {
	in := inputOf("(print \"caf\xE9\") # \xE9")
	if m, found := Compile(in), in.Report.Diagnostics(); m.Constants[0].Text != "caf\xE9" || len(found) != 1 || !found[0].Warning {
		t.Errorf("got %q and %d diagnostics", m.Constants[0].Text, len(found))
	}
}

func TestExpansionStopsWithItsContext(t *testing.T) {
	in := inputOf("!{wide (n) !{if (> n 0) {(wide (- n 1)) (wide (- n 1))}}} (wide 12)")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	in.Context = ctx
	if d := onlyError(t, in); !strings.Contains(d.Message, "stopped") {
		t.Error(d.Message)
	}
}

func TestImportSearchOrder(t *testing.T) {
	files := fstest.MapFS{}
	places := []string{"app/List.ark", "one/std/List.ark", "one/List.ark", "two/std/List.ark", "two/List.ark"}
	for _, place := range places {
		files[place] = &fstest.MapFile{Data: fmt.Appendf(nil, "(print %q)", place)}
	}
	compile := func() *bytecode.Module {
		in := inputFor(files, source.NewFile("app/main.ark", []byte(`(import "List.ark")`)))
		in.Libraries = []string{"one", "two"}
		return mustCompile(t, in)
	}
	for _, place := range places {
		if got := compile().Constants[0].Text; got != place {
			t.Errorf("imported %s, want %s", got, place)
		}
		delete(files, place)
	}
	if !slices.Contains(compile().Symbols, "list:map") {
		t.Error("the built-in library was not the last resort")
	}
}

func TestEachFileIsIncludedOnce(t *testing.T) {
	const main = `(import "sub/a.ark") (if true (import "sub/a.ark") (import "b.ARK")) (print "main")`
	files := fstest.MapFS{
		"main.ark":  {Data: []byte(main)},
		"sub/a.ark": {Data: []byte(`(import "../main.ark") (import "a.ark") (print "a")`)},
		"b.ARK":     {Data: []byte(`1 2`)},
	}
	got := mustCompile(t, inputFor(files, source.NewFile("main.ark", []byte(main))))
	want := mustCompile(t, inputOf(`(print "a") (if true {} {1 2}) (print "main")`))
	if !bytes.Equal(encoded(t, got), encoded(t, want)) {
		t.Error("different code")
	}
}

func TestEveryLibraryFileCompilesAlone(t *testing.T) {
	for _, name := range std.Names() {
		mustCompile(t, inputOf(fmt.Sprintf(`(import %q) (import "std/%s")`, name, name)))
	}
}

func numbered(count int, pattern string) string {
	var b strings.Builder
	for i := range count {
		b.WriteString(strings.ReplaceAll(pattern, "N", fmt.Sprint(i)))
	}
	return b.String()
}

func TestLimitsAreNamed(t *testing.T) {
	for want, program := range map[string]string{
		"limit for one page is 65535": strings.Repeat("1 ", 22000),
		"more constants than":         numbered(7000, "(fun () [N.1 N.2 N.3 N.4 N.5 N.6 N.7 N.8 N.9])"),
		"more names than":             numbered(7000, "(fun (aN bN cN dN eN fN gN hN iN jN) 1)"),
		"more operands than":          "[" + strings.Repeat("{}", 70000) + "]",
		"limit of 10000 levels":       strings.Repeat("(", 20000),
		"more deeply than":            "(let a 1)" + strings.Repeat("(", 200) + "a" + strings.Repeat(strings.Repeat(".a", 200)+")", 200),
	} {
		if d := onlyError(t, inputOf(program)); d.Kind != source.LimitExceeded || !strings.Contains(d.Message, want) {
			t.Errorf("got %s: %s; want %s", d.Kind, d.Message, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	paths, _ := filepath.Glob(conformance + "/*.ark")
	for _, path := range append(paths, "testdata/expansions.txt") {
		data, _ := os.ReadFile(path)
		f.Add(string(data))
	}
	f.Fuzz(func(t *testing.T, text string) {
		in := inputOf(text)
		m := Compile(in)
		if (m == nil) != in.Report.Failed() {
			t.Fatal("there must be either a module or an error")
		}
		for _, d := range in.Report.Diagnostics() {
			d.Render(false)
		}
		if m != nil {
			decoded, err := bytecode.Decode(encoded(t, m))
			if err != nil || decoded.Verify() != nil {
				t.Fatalf("the file does not load: %v", err)
			}
		}
	})
}

func BenchmarkCompile(b *testing.B) {
	function := "(let fN (fun (a b) {\n" + strings.Repeat("    (if (< a N) (set b (+ b (* a 2))) (print \"no\" a))\n", 18) + "    b}))\n"
	for _, lines := range []int{10_000, 100_000} {
		text := numbered(lines/20, function)
		b.Run(fmt.Sprint(lines, "lines"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mustCompile(b, inputOf(text))
			}
		})
	}
}
