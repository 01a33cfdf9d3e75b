package whelk_test

import (
	"bytes"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/whelkvm/whelk"
)

func wantLimit(t testing.TB, err error, want whelk.Resource) {
	t.Helper()
	if got := as[*whelk.LimitError](t, err).Resource; got != want {
		t.Errorf("ran out of %s (%v), want %s", got, err, want)
	}
}

func TestLimitsOfACall(t *testing.T) {
	each(t, "guests/library.*", func(t *testing.T, g guest) {
		var out strings.Builder
		in := g.start(t, whelk.Config{Stdout: &out, Limits: whelk.Limits{Steps: 1e6, Output: 100, Memory: 8 << 20, Stack: 1 << 18}})
		out.Reset()
		_, err := in.Call(t.Context(), "count", whelk.Int(1000))
		wantLimit(t, err, whelk.Output)
		if out.Len() != 100 {
			t.Errorf("%d bytes were printed", out.Len())
		}
		_, err = in.Call(t.Context(), "spin")
		wantLimit(t, err, whelk.Steps)
		_, err = in.Call(t.Context(), "dive", whelk.Int(0))
		if trap := as[*whelk.TrapError](t, err); !strings.Contains(trap.Message, "stack overflow") || len(trap.Stack) != 100 {
			t.Errorf("%v, in %d calls", trap, len(trap.Stack))
		}
		wantCall(t, in, g.number(3), "add", whelk.Int(1), whelk.Int(2))

		in = g.start(t, whelk.Config{Limits: whelk.Limits{Memory: 8 << 20}})
		_, err = in.Call(t.Context(), "hog")
		wantLimit(t, err, whelk.Memory)
		_, err = in.Call(t.Context(), "add", whelk.Int(1), whelk.Int(2))
		if err == nil {
			t.Error("the instance is still open")
		}
	})
}

func TestStepsAreTheSameOnEveryEngine(t *testing.T) {
	all := guests(t, "guests/library.*")
	for i := 0; i < len(all); i += 2 {
		for steps := int64(200); steps < 230; steps++ {
			var results [2]strings.Builder
			for j, g := range all[i : i+2] {
				_, err := g.start(t, whelk.Config{Stdout: &results[j], Limits: whelk.Limits{Steps: steps}}).Call(t.Context(), "count", whelk.Int(1000))
				fmt.Fprint(&results[j], as[*whelk.LimitError](t, err).Stack)
			}
			if results[0].String() != results[1].String() {
				t.Fatalf("%s in %d steps: %q and %q", all[i].name, steps, &results[0], &results[1])
			}
		}
	}
}

var garbage []byte

// awaitCollection makes garbage until Go has collected it. Unlike runtime.GC it
// does not yield for every span that it sweeps.
func awaitCollection() {
	var before, now runtime.MemStats
	for runtime.ReadMemStats(&before); now.NumGC <= before.NumGC; runtime.ReadMemStats(&now) {
		garbage = make([]byte, max(len(garbage), 4<<20))
	}
}

// With one processor, only a guest that yields lets the collector finish and the context end.
func TestASpinningGuestLetsGoRun(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, g := range guests(t, "guests/library.*") {
		in := g.start(t, whelk.Config{})
		ctx, cancel := context.WithCancelCause(t.Context())
		time.AfterFunc(5*time.Millisecond, func() {
			awaitCollection()
			cancel(io.EOF)
		})
		_, err := in.Call(ctx, "spin")
		wantLimit(t, err, whelk.Time)
		if !errors.Is(err, context.Canceled) || !errors.Is(err, io.EOF) {
			t.Errorf("%v: %v wraps too little", g, err)
		}
	}
}

// Each hostile program is named for what should stop it.
func TestHostilePrograms(t *testing.T) {
	each(t, "hostile/*", func(t *testing.T, g guest) {
		stopper, _, _ := strings.Cut(g.name, "_")
		blocked, unblock := io.Pipe()
		defer unblock.Close()
		timeout, config := 20*time.Second, whelk.Config{Stdin: blocked, Limits: whelk.Limits{Memory: 4 << 20, Output: 1 << 20}}
		if stopper == "time" {
			timeout, config.Limits = 30*time.Millisecond, whelk.Limits{}
		}
		ctx, cancel := context.WithTimeout(t.Context(), timeout)
		defer cancel()
		p, err := whelk.Compile(ctx, g.name, g.text, whelk.Options{Engine: g.engine})
		if err == nil {
			err = p.Run(ctx, config)
		}
		switch stopper {
		case "stack":
			if trap := as[*whelk.TrapError](t, err); !strings.Contains(trap.Message, "stack overflow") {
				t.Error(trap)
			}
		case "size":
			wantTooLarge(t, err)
		default:
			wantLimit(t, err, whelk.Resource(stopper))
		}
	})
}

func wantTooLarge(t *testing.T, err error) {
	t.Helper()
	if d := as[*whelk.CompileError](t, err).Diagnostics[0]; !strings.Contains(d.Message, "limit of") {
		t.Error(d)
	}
}

func TestMaxSize(t *testing.T) {
	const size = 10_000
	padding := strings.Repeat(" ", size*2/3)
	var bomb bytes.Buffer
	z := zlib.NewWriter(&bomb)
	if _, err := z.Write(make([]byte, 2*size)); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	files := fstest.MapFS{"padding.snek": {Data: []byte(padding)}, "sum.snek": {Data: []byte(strings.Repeat("1 + 1;", 100))}}
	for name, text := range map[string]string{
		"long.sn":      "fn main() {}" + padding + padding,
		"imports.snek": `import "padding";` + padding,
		"repeats.snek": strings.Repeat(`import "sum";`, 100),
		"macros.ark":   "!{twice (x) (+ x x)} (let a 1) (print " + strings.Repeat("(twice ", 12) + "a" + strings.Repeat(")", 13),
		"bomb.bite":    "SNEK\x01" + bomb.String(),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := whelk.Compile(t.Context(), name, []byte(text), whelk.Options{Imports: files, MaxSize: size})
			wantTooLarge(t, err)
			if _, err := whelk.Compile(t.Context(), name, []byte(text), whelk.Options{Imports: files}); err != nil && name != "bomb.bite" {
				t.Errorf("with the default: %v", err)
			}
		})
	}
}

// A stuckFS never finishes opening a file.
type stuckFS struct{ opening func() }

func (s stuckFS) Open(string) (fs.File, error) {
	s.opening()
	return nil, fs.ErrNotExist
}

func TestCompilingCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := whelk.Compile(ctx, "a.snek", []byte(`import "b";`), whelk.Options{Imports: stuckFS{func() { cancel(); <-t.Context().Done() }}})
	wantLimit(t, err, whelk.Time)

	p := guests(t, "guests/library.sn")[0].compile(t)
	wantLimit(t, p.Run(ctx, whelk.Config{}), whelk.Time)
	if err := p.Run(t.Context(), whelk.Config{}); err != nil {
		t.Errorf("after a cancelled first run: %v", err)
	}
}

func TestNothingIsPermittedByDefault(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range [][3]string{
		{"a.snek", `File.write("made", "x");`, "--allow-files"},
		{"a.snek", `Net.Socket(false).bind("127.0.0.1", 0);`, "--allow-net"},
		{"a.ark", `(io:writeFile "made" "x")`, "--allow-files"},
		{"a.ark", `(io:fileExists? ".")`, "--allow-files"},
		{"a.ark", `(sys:exec "echo > made")`, "--allow-exec"},
	} {
		_, err := output(t.Context(), c[0], c[1], whelk.Options{}, whelk.Config{})
		if trap := as[*whelk.TrapError](t, err); !errors.Is(err, fs.ErrPermission) || !strings.Contains(trap.Message, c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
	if _, err := os.Stat("made"); err == nil {
		t.Error("a file was made")
	}
}

func TestADirCannotBeLeft(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.Mkdir("in", 0o777), os.WriteFile("in/file", []byte("inside"), 0o666), os.WriteFile("file", []byte("outside"), 0o666)); err != nil {
		t.Fatal(err)
	} else if err := os.Symlink(filepath.FromSlash("../file"), "in/link"); err != nil {
		t.Skip("symbolic links cannot be made here:", err)
	}
	for name, text := range map[string]string{"a.snek": "Sys.print(File.read(%q));", "a.ark": "(print (io:readFile %q))"} {
		read := func(path string, p whelk.Permissions) (string, error) {
			return output(t.Context(), name, fmt.Sprintf(text, path), whelk.Options{}, whelk.Config{Permissions: p})
		}
		if got, err := read("in/file", whelk.Permissions{Dir: "in"}); got != "inside" {
			t.Errorf("%s read %q, %v", name, got, err)
		}
		for _, path := range []string{"file", "in/../file", "in/link"} {
			if got, err := read(path, whelk.Permissions{Dir: "in"}); !errors.Is(err, fs.ErrPermission) {
				t.Errorf("%s read %q from %s, %v", name, got, path, err)
			} else if got, err := read(path, whelk.Permissions{AllFiles: true}); got != "outside" {
				t.Errorf("%s, with all files, read %q from %s, %v", name, got, path, err)
			}
		}
	}
}
