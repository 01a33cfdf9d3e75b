package snekky

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/snekkytest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const conformance = "../../../testdata/conformance/snekky"

func TestConformance(t *testing.T) { formattest.Cases(t, Format, conformance) }

func TestBehaviour(t *testing.T) { formattest.Cases(t, Format, "testdata") }

func TestDocuments(t *testing.T) { formattest.Documents(t, Format, "../../..") }

func TestNamesOfAFaultyFile(t *testing.T) {
	formattest.Names(t, Format, `let total = ;
		mut {sum, rest} = [total];
		sum[total] += Math.abs(missing);
		[1].map(func(item) { item + total };
		let f = func(mut n) {
			for let [total] in n { n = total + sum;`,
		"constant total 1 <- 2 3 4", "variable sum 2 <- 3 6", "variable rest 2", "undeclared Math <- 3", "unknown missing <- 3",
		"parameter item 4 <- 4", "constant f 5", "parameter n 5 <- 6 6", "constant total 6 <- 6")
}

func TestExamples(t *testing.T) {
	paths, _ := filepath.Glob("../../../examples/*.snek")
	if len(paths) == 0 {
		t.Fatal("found no examples")
	}
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		want, _ := os.ReadFile(strings.TrimSuffix(path, ".snek") + ".out")
		expectOutput(t, string(text), formattest.Setup{}, string(want))
	}
}

func expectOutput(t *testing.T, text string, setup formattest.Setup, want string) {
	t.Helper()
	if got := formattest.Run(t, Format, text, setup); got.Output != want || got.Failure != nil {
		t.Errorf("%s\ngave %q and %q, want %q", text, got.Output, got.Message(), want)
	}
}

func decode(t *testing.T, data []byte) format.Module {
	t.Helper()
	m, err := Format.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestBusyQueueDoesNotStarveTimers(t *testing.T) {
	m := formattest.Compile(t, Format, `
		mut done = false;
		let spinner = [];
		EventLoop.attach(spinner);
		spinner.attachEventListener("spin", func(n) { if !done { spinner.dispatchEvent("spin", n); } });
		spinner.dispatchEvent("spin", 0);
		spinner.dispatchEvent("unheard", 0);
		let never = EventLoop.scheduleTimeout(3600000, func() { Sys.println("never"); });
		for let [name] in ["a", "b"] { EventLoop.scheduleTimeout(2, func() { Sys.print(name); }); }
		EventLoop.scheduleTimeout(3, func() { done = true; never.clear(); Sys.println(spinner); });
		EventLoop.scheduleTimeout(1, func() { Sys.print("first "); });`)
	if got := formattest.RunIn(t, m, formattest.Setup{}, formattest.Mode{Stress: true}); got.Output != "first bb[]\n" {
		t.Errorf("got %q and %q", got.Output, got.Message())
	}
}

func TestTranslatedFilesRunAlike(t *testing.T) {
	for name, dialect := range map[string]string{
		"short_circuit": "headerless", "comparison": "headerless", "closures": "headerless", "trace_lines": "headerless",
		"headerless_short_circuit": "snek", "headerless_control_flow": "snek", "headerless_namespaces": "snek",
	} {
		data, _ := os.ReadFile(filepath.Join(conformance, name+".bite"))
		want, _ := os.ReadFile(filepath.Join(conformance, name+".out"))
		translated, err := decode(t, data).Encode(format.EncodeOptions{Dialect: dialect})
		if err != nil || bytes.HasPrefix(translated, []byte("SNEK")) != (dialect == "snek") {
			t.Fatalf("%s is not written as %s: %v", name, dialect, err)
		}
		if got := formattest.Compare(t, decode(t, translated), formattest.Setup{}); got.Output != string(want) {
			t.Errorf("%s as %s gave %q", name, dialect, got.Output)
		}
	}
}

// compareObserved runs a module with each instruction lifted by itself and
// nothing assumed, which checks the analyses as the other modes check the engines.
func compareObserved(t *testing.T, m format.Module, setup formattest.Setup) formattest.Result {
	t.Helper()
	want := formattest.Compare(t, m, setup)
	if metALimit(want) {
		return want
	}
	got := formattest.RunIn(t, m, setup, formattest.Mode{Lift: lifter.Options{Observe: true, Steps: true}})
	if got.Output != want.Output || got.Status() != want.Status() || got.Failure == nil && got.Steps != want.Steps {
		t.Fatalf("observed, it gave %+v, not %+v", got, want)
	}
	return want
}

func metALimit(r formattest.Result) bool {
	return r.Status() == 75 || r.Failure != nil && r.Failure.Kind == vm.StackOverflow
}

func TestRandomPrograms(t *testing.T) {
	t.Parallel()
	programs, completed, text := 0, 0, ""
	defer func() {
		if t.Failed() {
			t.Logf("the program:\n%s", text)
		}
	}()
	for seed := range seeds.Take(t, 60) {
		programs++
		text = snekkytest.Program(seed)
		m, setup := formattest.Compile(t, Format, text), formattest.Setup{Limits: vm.Limits{Steps: 200_000, Memory: 8 << 20}}
		// Compiling takes most of the time, so only some programs run in every mode.
		var got formattest.Result
		if seed%8 == 0 {
			got = compareObserved(t, m, setup)
		} else {
			got = formattest.RunIn(t, m, setup, formattest.Mode{Stress: seed%8 == 4})
		}
		if metALimit(got) {
			continue
		}
		output, err := snekkytest.Evaluate(text)
		if !errors.Is(err, snekkytest.ErrUnspecified) && (got.Output != output || (got.Failure == nil) != (err == nil)) {
			t.Fatalf("it printed\n%s\nand ended with %q; want\n%s\nand %v", got.Output, got.Message(), output, err)
		}
		if err == nil {
			completed++
		}
	}
	t.Logf("%d ran to their end", completed)
	if programs > 20 && completed < programs/2 {
		t.Errorf("only %d of %d programs ran to their end", completed, programs)
	}
}

// The evaluator is itself checked, by cases whose output came from the original.
func TestEvaluatorAgreesWithTheCases(t *testing.T) {
	for _, name := range []string{
		"array_basics", "array_callbacks", "bitwise", "clone_and_properties", "closures", "comparison", "compound_assignment", "custom_iterator",
		"deep_equality", "destructuring", "evaluation_order", "for_collections", "hashes", "leftover_values", "ranges", "short_circuit", "when_forms",
	} {
		text, _ := os.ReadFile(filepath.Join(conformance, name+".snek"))
		want, _ := os.ReadFile(filepath.Join(conformance, name+".out"))
		if got, err := snekkytest.Evaluate(string(text)); got != string(want) || got == "" || err != nil {
			t.Errorf("%s gave %q and %v, want %q", name, got, err, want)
		}
	}
}

// FuzzRun changes instructions of sound files, and runs what still verifies.
func FuzzRun(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.snek")
	more, _ := filepath.Glob(conformance + "/[cdflw]*.snek")
	var modules []format.Module
	for i, path := range append(paths, more...) {
		if text, _ := os.ReadFile(path); !bytes.Contains(text, []byte("EventLoop")) {
			modules = append(modules, formattest.Compile(f, Format, string(text)))
			f.Add(uint8(i), []byte{byte(7 * i), 0, byte(i), byte(3 * i)})
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, changes []byte) {
		data, _ := modules[int(which)%len(modules)].Encode(format.EncodeOptions{NoCompress: true, NoDebug: true})
		m, _ := bytecode.Decode(data)
		for ; len(changes) >= 4; changes = changes[4:] {
			mutate(m, int(changes[0])|int(changes[1])<<8, int(changes[2]), int(changes[3]))
		}
		if m.Verify() == nil && repeatable(m) {
			compareObserved(t, module{m}, formattest.Setup{Limits: vm.Limits{Steps: 20_000, Memory: 4 << 20, Output: 1 << 20}})
		}
	})
}

// mutate gives an instruction another opcode of its size, and another operand.
func mutate(m *bytecode.Module, which, opcode, operand int) {
	instrs, ops := m.Code.Instrs, m.Dialect.Set.Ops
	in := &instrs[which%len(instrs)]
	for ops[opcode%len(ops)].Size() != in.Op.Size() {
		opcode++
	}
	in.Op, in.Args[0] = ops[opcode%len(ops)], int64(operand%16)
	if in.HasTarget() {
		in.Args[0] = int64(instrs[(which+operand+len(instrs)*64-128)%len(instrs)].Offset)
	}
}

// repeatable reports whether a module keeps away from the event loop, and so from the clock.
func repeatable(m *bytecode.Module) bool {
	for i := range m.Code.Instrs {
		if m.Is(i, bytecode.LoadBuiltIn) && m.Dialect.Namespaces[m.Arg(i)] == "EventLoop" {
			return false
		}
	}
	return true
}
