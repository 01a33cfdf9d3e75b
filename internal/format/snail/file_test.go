package snail

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/source"
)

const cases = "../../../testdata/conformance/snail"

// filesIn returns the contents of the files with the given extension, by name.
func filesIn(t testing.TB, dir, ext string) map[string][]byte {
	paths, _ := filepath.Glob(filepath.Join(dir, "*"+ext))
	if len(paths) == 0 {
		t.Fatalf("no %s files in %s", ext, dir)
	}
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	return files
}

// translate returns nil and the first error if there is one.
func translate(with func(*format.Input) format.Module, text string) (format.Module, error) {
	in := &format.Input{File: source.NewFile("t", []byte(text)), Report: new(source.Report)}
	m := with(in)
	if in.Report.Failed() {
		return nil, errors.New(in.Report.Diagnostics()[0].Render(false))
	}
	return m, nil
}

func mustCompile(t testing.TB, text string) format.Module {
	t.Helper()
	m, err := translate(Format.Compile, text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func list(m format.Module, fault error) string {
	w := listing.NewWriter(Format.Name, fault)
	m.List(w)
	return listing.Text(w.Finish())
}

// checkRoundTrips requires that data survives decoding, and listing and assembling. It returns the module.
func checkRoundTrips(t *testing.T, data []byte) format.Module {
	t.Helper()
	decoded, err := Format.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	assembled, err := translate(Format.Assemble, list(decoded, decoded.Verify()))
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range []format.Module{decoded, assembled} {
		if again, err := m.Encode(format.EncodeOptions{}); err != nil || !bytes.Equal(again, data) {
			t.Fatalf("the file changed on its way round (error: %v)", err)
		}
	}
	return decoded
}

// checkCompiled requires that a compiled module verifies, both as it is and from its file.
func checkCompiled(t *testing.T, m format.Module) {
	t.Helper()
	if err := m.Verify(); err != nil {
		t.Fatal(err)
	}
	data, err := m.Encode(format.EncodeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if err := checkRoundTrips(t, data).Verify(); err != nil {
		t.Fatal(err)
	}
}

func TestForeignFilesSurvive(t *testing.T) {
	files := filesIn(t, cases, ".slime")
	delete(files, "error_truncated_file.slime")
	for name, data := range files {
		t.Run(name, func(t *testing.T) {
			if err := checkRoundTrips(t, data).Verify(); (err != nil) != (name == "error_stack_underflow.slime") {
				t.Errorf("Verify gave %v", err)
			}
		})
	}
}

func TestDamagedFiles(t *testing.T) {
	whole := filesIn(t, cases, ".slime")["nested_arrays.slime"]
	changed := func(at int, b byte) []byte {
		data := bytes.Clone(whole)
		data[at] = b
		return data
	}
	check := func(data []byte, want string) {
		m, err := Format.Decode(data)
		if err == nil {
			err = m.Verify()
		}
		if _, located := errors.AsType[*wire.Error](err); !located || !strings.Contains(list(m, err), want) {
			t.Errorf("%d bytes: got %v, want a listing that says %q", len(data), err, want)
		}
	}
	for size := range whole {
		check(whole[:size], "truncated")
	}
	check(append(bytes.Clone(whole), 0), "follow the end")
	check(changed(0, 'X'), "not a SnailVM file")
	check(changed(5, 2), "the version is 2")
	check(changed(6, 1), "main is function")
	check(changed(10, 4), "constants, byte offset 10")
	check(changed(len(whole)-3, 0xEE), "^^^ ERROR: unknown opcode 0xEE")
}

func repeat(n int, pattern string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.ReplaceAll(pattern, "#", fmt.Sprint(i)))
	}
	return b.String()
}

// These programs put bytes after a NEW_ARRAY that could be those of the other width.
func TestArrayWidthsAreUnambiguous(t *testing.T) {
	for name, body := range map[string]string{
		"many constants":     repeat(1400, "println([#]);"),
		"many locals":        repeat(800, "let v# = 0; println([v#]); let e# = [];"),
		"literal in literal": "println([[" + repeat(259, "0,") + "0]]); println([[], []]);",
		"long arrays":        "let a: [i32; 65792]; let b: [[string; 66400]; 65800]; println([1]);",
	} {
		t.Run(name, func(t *testing.T) { checkCompiled(t, mustCompile(t, "fn main() {"+body+"}")) })
	}
}

func TestFileLimitsAreNamed(t *testing.T) {
	for want, text := range map[string]string{
		"number of constants is 65536":     "fn main() {" + repeat(65536, "#;") + "}",
		"number of parameters of f is 256": "fn f(" + repeat(255, "p#: i32,") + "q: i32) {}",
		"length of a name":                 "fn " + strings.Repeat("n", 256) + "() {}",
		"length of a string constant":      `fn main() { "` + strings.Repeat("s", 65536) + `"; }`,
		"jump distance":                    "fn main() { while (0) {" + repeat(8200, "1;") + "} }",
		"operand of NEW_ARRAY is 65536":    "fn main() { [" + repeat(65535, "1,") + "1]; }",
	} {
		m := mustCompile(t, text)
		_, err := m.Encode(format.EncodeOptions{})
		if _, isLimit := errors.AsType[*wire.LimitError](err); !isLimit || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a limit on the %s", err, want)
		}
		if err := m.Verify(); err != nil {
			t.Errorf("%s: cannot run from source: %v", want, err)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for _, data := range filesIn(f, cases, ".sn") {
		f.Add(string(data))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := translate(Format.Compile, text)
		if err != nil {
			return
		}
		if _, err := m.Encode(format.EncodeOptions{}); err == nil {
			checkCompiled(t, m)
		}
	})
}

func FuzzDecode(f *testing.F) {
	for _, data := range filesIn(f, cases, ".slime") {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := Format.Decode(data); err != nil {
			list(m, err)
		} else {
			checkRoundTrips(t, data)
		}
	})
}

func FuzzAssemble(f *testing.F) {
	for _, data := range filesIn(f, cases, ".slime") {
		f.Add(list(Format.Decode(data)))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := translate(Format.Assemble, text)
		if err != nil {
			return
		}
		if data, err := m.Encode(format.EncodeOptions{}); err == nil {
			checkRoundTrips(t, data)
		}
	})
}

func BenchmarkFrontEnd(b *testing.B) {
	const tenLines = `let s# = n * #;
		for (let i: i32 = 0; i < n; i += 1) {
			if (table[i % 16] > s# && i != 3) {
				s# += table[i % 16] / 2;
			} else {
				table[s# % 16] = s# - i;
			}
		}
		n = n + s#;
	`
	for _, lines := range []int{10_000, 100_000} {
		for shape, text := range map[string]string{
			"functions": repeat(lines/10, "fn f#(n: i32) {"+tenLines+"}\n") + "fn main() {" + repeat(lines/10, "f#(1);") + "}",
			"one":       "fn main() { let n = 1;" + repeat(lines/10, tenLines+"\n") + "}",
		} {
			b.Run(fmt.Sprintf("%s/%d", shape, lines), func(b *testing.B) {
				for b.Loop() {
					if err := mustCompile(b, "let table: [i32; 16];"+text).Verify(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
