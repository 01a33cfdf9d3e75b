package whelk_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk"
)

// A guest is a program in testdata, and the engine for it.
type guest struct {
	name, ext string
	text      []byte
	engine    whelk.Engine
}

// guests returns the files in testdata that match a pattern, on each engine.
func guests(t testing.TB, pattern string) (all []guest) {
	files := os.DirFS("testdata")
	names, _ := fs.Glob(files, pattern)
	for _, name := range names {
		text, err := fs.ReadFile(files, name)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, guest{path.Base(name), path.Ext(name), text, whelk.Auto}, guest{path.Base(name), path.Ext(name), text, whelk.Interpreter})
	}
	if len(all) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return all
}

func (g guest) String() string {
	if g.engine == whelk.Interpreter {
		return g.name + "/interp"
	}
	return g.name + "/auto"
}

func each(t *testing.T, pattern string, test func(*testing.T, guest)) {
	for _, g := range guests(t, pattern) {
		t.Run(g.String(), func(t *testing.T) {
			t.Parallel()
			test(t, g)
		})
	}
}

func (g guest) dynamic() bool { return g.ext == ".snek" || g.ext == ".ark" }

// number returns n as the guest's machine gives it.
func (g guest) number(n int) whelk.Value {
	if g.dynamic() {
		return whelk.Float(n)
	}
	return whelk.Int(n)
}

func (g guest) compile(t testing.TB, funcs ...whelk.Func) *whelk.Program {
	t.Helper()
	p, err := whelk.Compile(t.Context(), g.name, g.text, whelk.Options{Engine: g.engine, Funcs: funcs})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (g guest) start(t testing.TB, config whelk.Config, funcs ...whelk.Func) *whelk.Instance {
	t.Helper()
	in, err := g.compile(t, funcs...).Start(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(in.Close)
	return in
}

func as[E error](t testing.TB, err error) E {
	t.Helper()
	e, is := errors.AsType[E](err)
	if !is {
		t.Fatalf("got %T (%v), want %T", err, err, e)
	}
	return e
}

func wantCall(t *testing.T, in *whelk.Instance, want whelk.Value, name string, args ...whelk.Value) {
	t.Helper()
	if got, err := in.Call(t.Context(), name, args...); err != nil || !cmp.Equal(got, want) {
		t.Errorf("%s%v = %#v, %v; want %#v", name, args, got, err, want)
	}
}

func output(ctx context.Context, name, text string, options whelk.Options, config whelk.Config) (string, error) {
	p, err := whelk.Compile(ctx, name, []byte(text), options)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	config.Stdout = &out
	err = p.Run(ctx, config)
	return strings.TrimSpace(out.String()), err
}

func TestOneProgramRunsInManyGoroutines(t *testing.T) {
	each(t, "guests/library.*", func(t *testing.T, g guest) {
		p := g.compile(t)
		var group sync.WaitGroup
		for i := range int64(8) {
			group.Go(func() {
				for range 20 {
					var out bytes.Buffer
					limits := whelk.Limits{Steps: i % 2 * 10_000, Memory: i / 2 % 2 << 24}
					if err := p.Run(t.Context(), whelk.Config{Stdout: &out, Limits: limits}); err != nil || strings.TrimSpace(out.String()) != "7" {
						t.Errorf("printed %q, %v", &out, err)
					}
				}
			})
		}
		group.Wait()
	})
}

func TestCompileErrorHasEveryDiagnostic(t *testing.T) {
	_, err := whelk.Compile(t.Context(), "two.sn", []byte("fn main() {\n  let count = 1;\n  println(cuont);\n  let s: string = count;\n}"), whelk.Options{})
	e := as[*whelk.CompileError](t, err)
	var got []string
	for _, d := range e.Diagnostics {
		got = append(got, fmt.Sprint(d.Position, " ", d.Kind))
	}
	if want := []string{"two.sn:3:11 UNKNOWN_VARIABLE", "two.sn:4:19 TYPE_MISMATCH"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	first := e.Diagnostics[0]
	if !strings.Contains(first.Hint, "count") || !strings.Contains(first.String(), "  println(cuont);\n          ^^^^^\n") ||
		e.Error() != "two.sn:3:11: "+first.Message+" (and 1 more)" {
		t.Errorf("%v\n%v", e, first)
	}
}

func TestBytecodeIsKnownByItsContent(t *testing.T) {
	for _, ext := range []string{".slime", ".zvm", ".bite", ".arkc"} {
		g := guests(t, "conformance/*/*"+ext)[0]
		_, want := output(t.Context(), g.name, string(g.text), whelk.Options{}, whelk.Config{})
		_, got := output(t.Context(), "misnamed.sn", string(g.text), whelk.Options{Format: whelk.KTVM}, whelk.Config{})
		if fmt.Sprintf("%T", got) != fmt.Sprintf("%T", want) {
			t.Errorf("%s: %v, want %v", g.name, got, want)
		}
		_, err := whelk.Compile(t.Context(), "cut", g.text[:12], whelk.Options{})
		if d := as[*whelk.CompileError](t, err).Diagnostics[0]; d.Kind != "BAD_BYTECODE" || d.Position != (whelk.Position{File: "cut"}) {
			t.Errorf("the start of %s: %v", g.name, d)
		}
	}
}

func inUTF16(text string, high int) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = append(data, byte(unit>>(8-8*high)), byte(unit>>(8*high)))
	}
	return string(data)
}

func TestSourceAsPeopleSaveIt(t *testing.T) {
	each(t, "guests/library.*", func(t *testing.T, g guest) {
		text, comment := string(g.text), "//"
		if g.ext == ".ark" {
			comment = "#"
		}
		for name, saved := range map[string]string{
			"byte order mark":  "\ufeff" + text,
			"UTF-16LE":         inUTF16("\ufeff"+text, 0),
			"UTF-16BE":         inUTF16("\ufeff"+text, 1),
			"bare UTF-16LE":    inUTF16(text, 0),
			"bare UTF-16BE":    inUTF16(text, 1),
			"CRLF":             strings.ReplaceAll(comment+"\n"+text, "\n", "\r\n"),
			"CR":               strings.ReplaceAll(comment+"\n"+text, "\n", "\r"),
			"code page":        comment + " \xcf\xf0\xe8\xe2\xe5\xf2 caf\xe9 \x85\n" + text,
			"no final newline": text + comment + " the end",
			"shebang":          "#!/usr/bin/env whelk\n" + text,
		} {
			if got, err := output(t.Context(), "My Programs/A B"+strings.ToUpper(g.ext), saved, whelk.Options{Engine: g.engine}, whelk.Config{}); got != "7" {
				t.Errorf("%s: printed %q, %v", name, got, err)
			}
		}
	})
}

func TestImports(t *testing.T) {
	files := fstest.MapFS{
		"app/near.snek": {Data: []byte("let near = 1;")}, "lib/far.snek": {Data: []byte("let far = 2;")},
		"app/near.ark": {Data: []byte("(let near 1)")}, "lib/far.ark": {Data: []byte(`(import "../app/near.ark") (let far (+ near 1))`)},
	}
	for name, text := range map[string]string{
		"app/main.snek": `import "near"; import "far"; Sys.println(near + far);`,
		"app/main.ark":  `(import "near.ark") (import "far.ark") (print (+ near far))`,
	} {
		if got, err := output(t.Context(), name, text, whelk.Options{Imports: files, Libraries: []string{"lib"}}, whelk.Config{}); got != "3" {
			t.Errorf("%s printed %q, %v", name, got, err)
		}
	}
}

func TestImportsReachOnlyTheirFileSystem(t *testing.T) {
	for _, imports := range []fs.FS{nil, os.DirFS("testdata/hostile")} {
		for _, from := range []string{"testdata/guests/", "../guests/", "/"} {
			for name, text := range map[string]string{"a.snek": `import "` + from + `library";`, "a.ark": `(import "` + from + `library.ark")`} {
				_, err := whelk.Compile(t.Context(), name, []byte(text), whelk.Options{Imports: imports})
				if d := as[*whelk.CompileError](t, err).Diagnostics[0]; d.Kind != "IMPORT_ERROR" {
					t.Errorf("%s: %v", text, d)
				}
			}
		}
	}
}

func TestStreamsAndArguments(t *testing.T) {
	for name, c := range map[string][2]string{
		"a.zm":   {`println(input() + "!");`, "typed!"},
		"a.snek": {`Sys.println(Sys.readLine() >< "!");`, "typed!"},
		"a.ark":  {`(print (input) sys:args)`, `typed["one" "two"]`},
	} {
		if got, err := output(t.Context(), name, c[0], whelk.Options{}, whelk.Config{Stdin: strings.NewReader("typed\n"), Args: []string{"one", "two"}}); got != c[1] {
			t.Errorf("%s printed %q, %v", name, got, err)
		}
	}
}

func TestAFailedWriteIsReturned(t *testing.T) {
	each(t, "guests/library.*", func(t *testing.T, g guest) {
		reader, writer := io.Pipe()
		reader.Close()
		if err := g.compile(t).Run(t.Context(), whelk.Config{Stdout: writer}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("got %v", err)
		}
	})
}

func TestExitStatus(t *testing.T) {
	for name, text := range map[string]string{"a.snek": "Sys.exit(%d);", "a.ark": "(sys:exit %d)", "a.asm": "PUSHI %d\nSYSCALL 0"} {
		if _, err := output(t.Context(), name, fmt.Sprintf(text, 0), whelk.Options{}, whelk.Config{}); err != nil {
			t.Errorf("%s: status 0 gave %v", name, err)
		}
		_, err := output(t.Context(), name, fmt.Sprintf(text, 3), whelk.Options{}, whelk.Config{})
		if as[*whelk.ExitError](t, err).Status != 3 {
			t.Errorf("%s: status 3 gave %v", name, err)
		}
	}
}

func TestMisuse(t *testing.T) {
	call := func(context.Context, *whelk.Instance, []whelk.Value) (whelk.Value, error) { return nil, nil }
	for want, options := range map[string]whelk.Options{
		"unknown format": {Format: "cobol"},
		"no engine 9":    {Engine: 9},
		"needs a Name":   {Funcs: []whelk.Func{{Name: "f"}}},
		"two Funcs":      {Funcs: []whelk.Func{{Name: "f", Call: call}, {Name: "f", Call: call}}},
		"does not exist": {Funcs: []whelk.Func{{Name: "f", Call: call, Result: 99}}},
		"is negative":    {},
	} {
		_, err := output(t.Context(), "a.sn", "fn main() {}", options, whelk.Config{Limits: whelk.Limits{Steps: -1}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
