package compile

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

const cases = "../../../../testdata/conformance/snekky"

func compileIn(files fs.FS, name, text string) (*bytecode.Module, *source.Report) {
	in := &format.Input{File: source.NewFile(name, []byte(text)), Report: new(source.Report)}
	in.Open = func(path string) (format.Import, error) {
		data, err := fs.ReadFile(files, path)
		return format.Import{File: source.NewFile(path, data), Identity: path}, err
	}
	return Compile(in), in.Report
}

func folder(texts map[string]string) fs.FS {
	files := fstest.MapFS{}
	for name, text := range texts {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return files
}

func TestOutputIsTheOriginalCompilers(t *testing.T) {
	sources, _ := filepath.Glob(cases + "/*.snek")
	compared := 0
	for _, path := range sources {
		data, err := os.ReadFile(strings.TrimSuffix(path, ".snek") + ".bite")
		if err != nil {
			continue
		}
		compared++
		want, _ := bytecode.Decode(data)
		text, _ := os.ReadFile(path)
		got, report := compileIn(os.DirFS(cases), filepath.Base(path), string(text))
		bare := format.EncodeOptions{NoDebug: true, NoCompress: true}
		gotBytes, _ := got.Encode(bare)
		wantBytes, _ := want.Encode(bare)
		if report.Failed() || !bytes.Equal(gotBytes, wantBytes) {
			t.Errorf("%s: the code or the constants differ", path)
		}
		if len(want.Files) > 0 && (!slices.Equal(got.Files, want.Files) || !slices.Equal(got.Variables, want.Variables)) {
			t.Errorf("%s: the tables differ:\n%v %v\n%v %v", path, got.Files, got.Variables, want.Files, want.Variables)
		}
	}
	if compared == 0 {
		t.Fatal("found no cases")
	}
}

func TestLiterals(t *testing.T) {
	number, text := bytecode.NumberConstant, bytecode.StringConstant
	for literal, want := range map[string]bytecode.Constant{
		"3.": number(3), "007": number(7), "1.2.3": number(1.2), "0xFFffFFff": number(1<<32 - 1),
		`"\"\\\/\n\é."`: text("\"\\/\n."), "\"a\r\nb\"": text("a\nb"), `~/\d\\d\//`: text(`d\d/`),
	} {
		m, report := compileIn(folder(nil), "t.snek", literal+";")
		if report.Failed() || !slices.Contains(m.Constants, want) {
			t.Errorf("%s gave %v, want %v", literal, m.Constants, want)
		}
	}
}

func TestImportsTryTheWorkingDirectoryFirst(t *testing.T) {
	files := folder(map[string]string{"a.snek": "", "app/a.snek": "", "app/b.snek": `import "a";`})
	m, _ := compileIn(files, "app/main.snek", `import "b";`)
	var names []string
	for _, f := range m.Files {
		names = append(names, f.Name)
	}
	if want := []string{"a.snek", "app/b.snek", "app/main.snek"}; !slices.Equal(names, want) {
		t.Errorf("compiled %v, want %v", names, want)
	}
}

func TestRunawaySourceIsRefused(t *testing.T) {
	files := map[string]string{"loop.snek": `import "loop";`, "main.snek": `import "main";`, "d40.snek": ""}
	for i := range 40 {
		files[fmt.Sprintf("d%d.snek", i)] = strings.Repeat(fmt.Sprintf(`import "d%d";`, i+1), 2)
	}
	for text, want := range map[string]source.Kind{
		`import "loop";`: source.ImportError,
		`import "main";`: source.ImportError,
		`import "d0";`:   source.LimitExceeded,
		"let a = [];" + strings.Repeat("a[{", 40) + strings.Repeat("0}] += 1;", 40): source.LimitExceeded,
		strings.Repeat("if true {", 20_000):                                         source.LimitExceeded,
	} {
		_, report := compileIn(folder(files), "main.snek", text)
		if d := report.Diagnostics(); len(d) != 1 || d[0].Kind != want {
			t.Errorf("%.30s: got %d diagnostics, want one %s", text, len(d), want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	sources, _ := filepath.Glob(cases + "/*.snek")
	for _, path := range sources {
		text, _ := os.ReadFile(path)
		f.Add(string(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if m, report := compileIn(folder(nil), "t.snek", text); !report.Failed() {
			if err := m.Verify(); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func BenchmarkCompile(b *testing.B) {
	for _, lines := range []int{10_000, 100_000} {
		var text strings.Builder
		for i := range lines / 5 {
			fmt.Fprintf(&text, "let f%d = func(a, n) {\n mut sum = %[1]d;\n for let i in 0...n { sum += a[i] * 3; }\n return sum;\n};\n", i)
		}
		b.Run(fmt.Sprint(lines), func(b *testing.B) {
			for b.Loop() {
				compileIn(nil, "t.snek", text.String())
			}
		})
	}
}
