// Package formattest runs a format's programs on every engine, for tests.
//
// The reference is the interpreter on IR that has not been optimised. Every
// other way to run a program must give the same output, the same failure with
// the same stack trace, and the same count of steps.
package formattest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// A Setup is what a program is run with. The zero value is a useful one.
type Setup struct {
	Stdin  string
	Args   []string
	Grants vm.Grants
	Hosts  []*exchange.Function
	// Limits default to 1 GiB of memory and 64 MiB of stack. With a limit on
	// steps, a program that reaches it is not run without one.
	Limits vm.Limits
	// Stress adds runs that collect at every allocation.
	Stress bool
}

// A Result is how a run went.
type Result struct {
	Output  string
	Failure *vm.Failure // nil if the program ran to its end
	Steps   int64       // 0 if they were not counted
}

// Status returns the exit status that the command line gives.
func (r Result) Status() int {
	switch {
	case r.Failure == nil:
		return 0
	case r.Failure.Kind == vm.Exited:
		return r.Failure.Status & 255
	case r.Failure.Kind <= vm.StackOverflow:
		return 70
	}
	return 75
}

// Message returns the message of the failure, if any.
func (r Result) Message() string {
	if r.Failure == nil {
		return ""
	}
	return r.Failure.Message
}

// A Mode is one way to run a program.
type Mode struct {
	Engine engine.Options
	Lift   lifter.Options
	Stress bool
}

func (m Mode) String() string {
	return fmt.Sprintf("engine %d, tiers %d, unoptimised %t, steps %t, observed %t, stress %t",
		m.Engine.Kind, m.Engine.Tiers, m.Engine.Unoptimised, m.Lift.Steps, m.Lift.Observe, m.Stress)
}

// Input returns what a compiler needs for a file. Imports are read from disk,
// relative to dir.
func Input(t testing.TB, dir, name string, text []byte) *format.Input {
	return &format.Input{
		File: source.NewFile(name, text), Report: &source.Report{}, Context: t.Context(),
		Open: func(path string) (format.Import, error) {
			if !filepath.IsAbs(path) && dir == "" {
				return format.Import{}, fs.ErrNotExist
			}
			full := filepath.Join(dir, filepath.FromSlash(path))
			data, err := os.ReadFile(full)
			return format.Import{File: source.NewFile(path, data), Identity: full}, err
		},
	}
}

// Compile compiles source text, which must have no errors.
func Compile(t testing.TB, f *format.Format, text string, hosts ...*exchange.Function) format.Module {
	t.Helper()
	in := Input(t, "", "test"+f.SourceExt, []byte(text))
	in.Hosts = hosts
	module := f.Compile(in)
	if in.Report.Failed() {
		t.Fatalf("%s\nin\n%s", in.Report.Diagnostics()[0].Render(false), text)
	}
	return module
}

// Run compiles source text and runs it as Compare does.
func Run(t testing.TB, f *format.Format, text string, setup Setup) Result {
	t.Helper()
	defer func() {
		if t.Failed() {
			t.Logf("the program:\n%s", text)
		}
	}()
	return Compare(t, Compile(t, f, text, setup.Hosts...), setup)
}

// Compare runs a module in every mode, fails the test if they disagree, and
// returns the reference's result.
func Compare(t testing.TB, module format.Module, setup Setup) Result {
	t.Helper()
	counted, plain := lifter.Options{Steps: true}, lifter.Options{}
	interp, best := engine.Options{Kind: engine.Interp, Tiers: engine.Whole}, engine.Options{Tiers: engine.Whole}
	baseline, tiered := engine.Options{Tiers: engine.Never}, engine.Options{Tiers: engine.AtOnce}
	want := RunIn(t, module, setup, Mode{Engine: engine.Options{Kind: engine.Interp, Unoptimised: true}, Lift: counted})
	modes := []Mode{{Engine: best, Lift: counted}, {Engine: engine.Options{Unoptimised: true}, Lift: counted}, {Engine: tiered, Lift: counted}}
	if want.Failure == nil || want.Failure.Kind != vm.StepsLimit {
		modes = append(modes, Mode{Engine: interp, Lift: plain}, Mode{Engine: best, Lift: plain}, Mode{Engine: baseline, Lift: plain})
		if setup.Stress {
			modes = append(modes, Mode{Engine: interp, Lift: plain, Stress: true}, Mode{Engine: best, Lift: plain, Stress: true},
				Mode{Engine: tiered, Lift: plain, Stress: true})
		}
	}
	for _, mode := range modes {
		got := RunIn(t, module, setup, mode)
		if !mode.Lift.Steps {
			got.Steps = want.Steps
		}
		if problem := difference(want, got); problem != "" {
			t.Fatalf("%v: %s", mode, problem)
		}
	}
	return want
}

func difference(want, got Result) string {
	// Optimisation changes how much stack and memory a program needs.
	for _, r := range []Result{want, got} {
		if r.Failure != nil && (r.Failure.Kind == vm.StackOverflow || r.Failure.Kind == vm.MemoryLimit) {
			if strings.HasPrefix(want.Output, got.Output) || strings.HasPrefix(got.Output, want.Output) {
				if want.Failure != nil && got.Failure != nil {
					return ""
				}
			}
		}
	}
	switch {
	case got.Output != want.Output:
		return firstDifference(want.Output, got.Output) + fmt.Sprintf(" (ended with %q, want %q)", got.Message(), want.Message())
	case got.Status() != want.Status() || got.Message() != want.Message():
		return fmt.Sprintf("ended with %q, want %q", got.Message(), want.Message())
	case want.Failure != nil && !reflect.DeepEqual(got.Failure.Trace, want.Failure.Trace):
		return fmt.Sprintf("%s: the trace is %v, want %v", want.Message(), got.Failure.Trace, want.Failure.Trace)
	case got.Steps != want.Steps:
		return fmt.Sprintf("took %d steps, want %d", got.Steps, want.Steps)
	}
	return ""
}

func firstDifference(want, got string) string {
	wantLines, gotLines := strings.SplitAfter(want, "\n"), strings.SplitAfter(got, "\n")
	i := 0
	for i < len(wantLines)-1 && i < len(gotLines)-1 && wantLines[i] == gotLines[i] {
		i++
	}
	return fmt.Sprintf("line %d of the output is %.200q, want %.200q", i+1, gotLines[i], wantLines[i])
}

// RunIn runs a module in one mode. An observed run takes every snapshot.
func RunIn(t testing.TB, module format.Module, setup Setup, mode Mode) Result {
	t.Helper()
	var output bytes.Buffer
	m, executable, _ := Start(t, module, setup, mode, &output)
	defer m.Close()
	failure, _ := errors.AsType[*vm.Failure](executable.Run(t.Context(), m))
	if failure != nil && failure.Kind == vm.Internal {
		t.Fatalf("%v: %v", mode, failure)
	}
	result := Result{Output: output.String(), Failure: failure}
	if mode.Lift.Steps {
		result.Steps = m.Steps()
	}
	return result
}

// Start compiles a module, and returns a machine for it that has not run yet.
func Start(t testing.TB, module format.Module, setup Setup, mode Mode, output *bytes.Buffer) (*vm.Machine, *engine.Executable, *lifter.Program) {
	t.Helper()
	limits := setup.Limits
	limits.Memory, limits.Stack = cmp.Or(limits.Memory, 1<<30), cmp.Or(limits.Stack, 64<<20)
	mode.Lift.Hosts, mode.Engine.Validate = setup.Hosts, true
	mode.Engine.Unoptimised = mode.Engine.Unoptimised || mode.Lift.Observe
	program, err := module.Lift(mode.Lift)
	if err == nil && program.Static.MemorySize > limits.Memory {
		mode.Lift.MeterMemory = true
		program, err = module.Lift(mode.Lift)
	}
	if err != nil {
		t.Fatalf("%v: %v", mode, err)
	}
	executable, err := engine.Compile(t.Context(), program.Program, mode.Engine)
	if err != nil {
		t.Fatalf("%v: %v", mode, err)
	}
	m, err := vm.New(executable.Image, vm.Config{
		Limits: limits, Grants: setup.Grants, Args: setup.Args, Stdin: strings.NewReader(setup.Stdin), Stdout: output, Stress: mode.Stress,
		Probe: func(m *vm.Machine) { m.Views()[len(m.Views())-1].Snapshot(m) },
	})
	if err != nil {
		t.Fatalf("%v: %v", mode, err)
	}
	return m, executable, program
}
