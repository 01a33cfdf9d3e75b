package ark_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func runOnce(t *testing.T, text string, setup formattest.Setup) formattest.Result {
	t.Helper()
	return formattest.RunIn(t, formattest.Compile(t, ark.Format, text), setup, formattest.Mode{})
}

func TestFiles(t *testing.T) {
	outer := t.TempDir()
	dir := filepath.Join(outer, "granted")
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	setup := formattest.Setup{Grants: vm.Grants{Files: true, Dir: dir}}
	got := runOnce(t, `
		(io:makeDir "a/b")
		(io:writeFile "a/f" "old") (io:writeFile "a/f" [1 "x"]) (io:writeFile "a/f" "a" 2)
		(print (io:readFile "a/f") (io:listFiles "a") (io:listFiles "a/b/") (io:dir? "a") (io:dir? "a/f") (io:fileExists? "a/f"))
		(io:removeFiles "a" "missing")
		(print (io:fileExists? "a"))`, setup)
	if want := "[1 \"x\"]2[\"a/b\" \"a/f\"][]truefalsetrue\nfalse\n"; got.Output != want || got.Failure != nil {
		t.Errorf("printed %q and ended with %q", got.Output, got.Message())
	}
	for program, want := range map[string]string{
		`(io:readFile "missing")`:      "io:readFile: ",
		`(io:writeFile "f" "rw" 1)`:    `the mode "w" or "a"`,
		`(io:writeFile "../escape" 1)`: "--allow-files",
	} {
		if got := runOnce(t, program, setup); got.Status() != 70 || !strings.Contains(got.Message(), want) {
			t.Errorf("%s ended with %q", program, got.Message())
		}
	}
}

func TestCommandsAndArguments(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the commands are for a POSIX shell")
	}
	t.Setenv("HOME", "/home/some one")
	got := runOnce(t, `(import "os.ark") (print sys:args (sys:exec "echo hi; exit 3") (os:home_dir)) (sys:exit 7)`,
		formattest.Setup{Grants: vm.Grants{Exec: true}, Args: []string{"a", "b c"}})
	if got.Output != "[\"a\" \"b c\"]hi\n/home/some one\n" || got.Status() != 7 {
		t.Errorf("printed %q and ended with %q", got.Output, got.Message())
	}
}

// wide is a list of 2^60 numbers that takes next to no memory.
const wide = `(mut wide [1]) (mut i 0) (while (< i 60) {(set wide [wide wide]) (set i (+ i 1))})`

func TestLimitsHoldInsideBuiltins(t *testing.T) {
	setup := formattest.Setup{Limits: vm.Limits{Memory: 8 << 20, Stack: 1 << 20, Output: 1 << 16}}
	for program, want := range map[string]vm.FailureKind{
		`(list:fill 1e8 1)`:                                        vm.MemoryLimit,
		`(list:fill math:Inf 1)`:                                   vm.MemoryLimit,
		`(mut l [1]) (while true (set l (concat l l)))`:            vm.MemoryLimit,
		`(mut s "x") (while true (set s (+ s s)))`:                 vm.MemoryLimit,
		`(mut s "%%") (while true (set s (str:format (+ s s) s)))`: vm.MemoryLimit,
		wide + `(toString wide)`:                                   vm.MemoryLimit,
		wide + `(print wide)`:                                      vm.OutputLimit,
		`(let f (fun (x) (+ 1 (f x)))) (f 1)`:                      vm.StackOverflow,
	} {
		if got := runOnce(t, program, setup); got.Failure == nil || got.Failure.Kind != want {
			t.Errorf("%s ended with %q", program, got.Message())
		}
	}
}

func TestLittleMemoryIsEnough(t *testing.T) {
	setup := formattest.Setup{Limits: vm.Limits{Memory: 4 << 20}}
	for name, body := range map[string]string{
		"leftovers":    `i (puts) [i]`,
		"old versions": `(mut old l) (set l (list:setAt l 0 (len old)))`,
		"a queue":      `(set l (append (tail l) [i]))`,
	} {
		program := `(let first (list:fill 1000 0)) (mut l first) (mut i 0) (while (< i 300000) {` + body + ` (set i (+ i 1))}) (puts (head first))`
		if got := runOnce(t, program, setup); got.Output != "0" {
			t.Errorf("%s: ended with %q", name, got.Message())
		}
	}
}

func TestDeepListsNeedNoStack(t *testing.T) {
	got := runOnce(t, `
		(let nest (fun (l) {(mut i 0) (while (< i 200000) {(set l [l]) (set i (+ i 1))}) l}))
		(let a (nest 1))
		(print (= a (nest 1)) (< a (nest 2)) (list:find [a] a) (len (toString (list:sort [a a]))))
		(- a 1)`, formattest.Setup{})
	if got.Output != "truetrue0800005\n" || len(got.Message()) > 300 {
		t.Errorf("printed %q and ended with %.300q", got.Output, got.Message())
	}
}

func TestLongBuiltinsCanBeInterrupted(t *testing.T) {
	programs := []string{wide + `(= wide wide)`, wide + `(list:sort [wide wide])`, wide + `(print wide)`, `(sys:sleep 1e30)`}
	if runtime.GOOS != "windows" {
		programs = append(programs, `(sys:exec "exec sleep 600")`)
	}
	for _, program := range programs {
		var output bytes.Buffer
		m, executable, _ := formattest.Start(t, formattest.Compile(t, ark.Format, program),
			formattest.Setup{Grants: vm.Grants{Exec: true}}, formattest.Mode{}, &output)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		if err := executable.Run(ctx, m); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s ended with %v", program, err)
		}
		cancel()
		m.Close()
	}
}
