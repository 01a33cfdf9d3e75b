package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"whelk": main}) }

// TestScripts runs testdata/*.txtar. There, "status N ARG..." runs whelk and
// requires that exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true, RequireUniqueNames: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
		Condition: func(name string) (bool, error) {
			if name != "native" {
				return false, errors.New("unknown condition " + name)
			}
			return exec.Command("whelk", "--engine=native", "--format=asm", "-e", "HALT").Run() == nil, nil
		},
	})
}

func status(ts *testscript.TestScript, negated bool, args []string) {
	want, err := strconv.Atoi(args[0])
	if err != nil || negated {
		ts.Fatalf("usage: status N ARG...")
	}
	if err := ts.Exec("whelk", args[1:]...); exitCode(err) != want {
		ts.Fatalf("ended with %v, want status %d", err, want)
	}
}

func exitCode(err error) int {
	if exit, exited := errors.AsType[*exec.ExitError](err); exited {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

func TestEveryCommandHasAnExample(t *testing.T) {
	root := newRoot()
	for _, c := range slices.Concat(root.Commands(), otherCommands(), []*cobra.Command{root, newHelp()}) {
		if !strings.Contains(c.Example, c.CommandPath()) || c.Short == "" {
			t.Errorf("%s lacks a summary or an example", c.CommandPath())
		}
	}
}

const flood = `fn main() { while (true) { println("flood"); } }`

// launch starts whelk on a Snail program, and returns its stdout and stderr.
func launch(t *testing.T, program string, flags ...string) (*exec.Cmd, io.ReadCloser, *strings.Builder) {
	command := exec.CommandContext(t.Context(), "whelk", append(flags, "--format=snail", "-e", program)...)
	stderr := new(strings.Builder)
	command.Stderr = stderr
	stdout, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	return command, stdout, stderr
}

func TestAClosedPipeEndsTheRunQuietly(t *testing.T) {
	command, stdout, stderr := launch(t, flood)
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	stdout.Close()
	if err := command.Wait(); line != "flood\n" || err == nil || stderr.Len() > 0 {
		t.Errorf("read %q, then %v with %q", line, err, stderr)
	}
}

func TestTheTimeoutEndsABlockedWrite(t *testing.T) {
	command, _, stderr := launch(t, flood, "--timeout=100ms")
	if err := command.Wait(); exitCode(err) != 75 || !strings.Contains(stderr.String(), "time limit") {
		t.Errorf("%v with %q", err, stderr)
	}
}

func TestCtrlCShowsWhereTheProgramWas(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("one process cannot interrupt another on Windows")
	}
	// A signal in the first moments kills outright, and how long they last depends on the load.
	for wait := 50 * time.Millisecond; ; wait *= 2 {
		command, stdout, stderr := launch(t, flood)
		_, _ = stdout.Read(make([]byte, 1))
		time.AfterFunc(wait, func() { _ = command.Process.Signal(os.Interrupt) })
		_, _ = io.Copy(io.Discard, stdout)
		if err := command.Wait(); exitCode(err) == statusInterrupted && strings.Contains(stderr.String(), "at main") {
			return
		} else if wait > 2*time.Second {
			t.Fatalf("%v with %q", err, stderr)
		}
	}
}

func TestAFullDiskLeavesTheOldOutputWhole(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no ulimit on Windows")
	}
	dir := t.TempDir()
	output := filepath.Join(dir, "old.slime")
	if err := os.WriteFile(output, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	// A limit on the size of files makes a write fail half way, as a full disk does.
	program := `fn main() { println("` + strings.Repeat("long", 2000) + `"); }`
	said, err := exec.Command("sh", "-c", `ulimit -f 2; exec whelk "$@"`, "sh", "build", "--format=snail", "-e", program, "-o", output).CombinedOutput()
	kept, _ := os.ReadFile(output)
	if left, _ := os.ReadDir(dir); exitCode(err) != 74 || string(kept) != "old" || len(left) != 1 {
		t.Errorf("%v with %q; the output is %.10q, among %v", err, said, kept, left)
	}
}

func TestFlagValues(t *testing.T) {
	for _, c := range []struct {
		value interface {
			Set(string) error
			String() string
		}
		good map[string]string
		bad  []string
	}{
		{new(size), map[string]string{"64MiB": "64MiB", "64m": "64MiB", "1.5 GiB": "1536MiB", "1kB": "1000", "100": "100"}, []string{"", "0", "-1K", "MiB", "1XB", "NaN", "1e30"}},
		{new(count), map[string]string{"5": "5", "1_000": "1000", "1e9": "1000000000"}, []string{"", "0", "-1", "1.5", "1e19", "NaN"}},
		{new(duration), map[string]string{"2s": "2s", "0.5": "500ms", "1m30s": "1m30s"}, []string{"", "0", "-1s", "soon"}},
	} {
		for text, want := range c.good {
			if err := c.value.Set(text); err != nil || c.value.String() != want {
				t.Errorf("%s is %s (%v), want %s", text, c.value, err, want)
			}
		}
		for _, text := range c.bad {
			if c.value.Set(text) == nil {
				t.Errorf("%q was taken for %s", text, c.value)
			}
		}
	}
}
