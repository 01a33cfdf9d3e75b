package formattest

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

// A case that takes fewer steps than this is also run collecting at every
// allocation, and observed.
const shortRun = 20_000

// Cases runs, on every engine, each program in a folder that has a .out file
// beside it. A .in file is its input and a .exit file its exit status.
func Cases(t *testing.T, f *format.Format, dir string) {
	found := false
	for _, ext := range []string{f.SourceExt, f.FileExt, ".asm"} {
		paths, _ := filepath.Glob(filepath.Join(dir, "*"+ext))
		for _, path := range paths {
			stem := strings.TrimSuffix(path, ext)
			want, err := os.ReadFile(stem + ".out")
			if err != nil || ext == ".asm" && !assembles(f, path) {
				continue
			}
			found = true
			t.Run(filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				runCase(t, f, path, string(want))
			})
		}
	}
	if !found {
		t.Fatalf("no cases in %s", dir)
	}
}

// assembles reports whether a listing is of the given format. One that does not
// name its format belongs with the bytecode file beside it.
func assembles(f *format.Format, path string) bool {
	text, _ := os.ReadFile(path)
	_, err := os.Stat(strings.TrimSuffix(path, ".asm") + f.FileExt)
	return err == nil || strings.Contains(string(text), ".format "+f.Name) || filepath.Base(filepath.Dir(path)) == f.Name
}

func runCase(t *testing.T, f *format.Format, path, want string) {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	stdin, _ := os.ReadFile(stem + ".in")
	exit, _ := os.ReadFile(stem + ".exit")
	status, _ := strconv.Atoi(strings.TrimSpace(string(exit)))
	module, problem := load(t, f, path)
	if module == nil {
		if status != 65 {
			t.Fatalf("rejected: %s", problem)
		}
		return
	}
	setup := Setup{Stdin: string(stdin)}
	results := []Result{Compare(t, module, setup)}
	if results[0].Steps < shortRun {
		results = append(results, RunIn(t, module, setup, Mode{Stress: true}), RunIn(t, module, setup, Mode{Lift: lifter.Options{Observe: true}}))
	}
	for i, got := range results {
		if got.Output != want {
			t.Fatalf("run %d: %s (ended with %q)", i, firstDifference(want, got.Output), got.Message())
		} else if got.Status() != status {
			t.Fatalf("run %d: status %d (%s), want %d", i, got.Status(), got.Message(), status)
		}
	}
}

// load returns the module in a file, or why it is rejected.
func load(t *testing.T, f *format.Format, path string) (lifted format.Module, problem string) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var module format.Module
	in := Input(t, filepath.Dir(path), filepath.Base(path), data)
	switch filepath.Ext(path) {
	case f.FileExt:
		module, err = f.Decode(data)
	case f.SourceExt:
		module = f.Compile(in)
	default:
		module = f.Assemble(in)
	}
	if in.Report.Failed() {
		return nil, in.Report.Diagnostics()[0].Render(false)
	}
	if err == nil {
		err = module.Verify()
	}
	if err != nil {
		return nil, err.Error()
	}
	return module, ""
}
