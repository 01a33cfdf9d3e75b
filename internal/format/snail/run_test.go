package snail

import (
	"errors"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/snail/snailtest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func TestDocuments(t *testing.T) { formattest.Documents(t, Format, "../../..") }

func TestNamesOfAFaultyFile(t *testing.T) {
	formattest.Names(t, Format, `let rows: [[i32; 2]; 3];
		fn f(n: usize, s: strng) -> bool {
			let broken = ;
			for (let n = 0; n < 2; n += 1) { println(rows[n]); }
			fn inner(k: i32) { k; }
			return n == broken + late + missing;
		}
		let late = "s";
		fn main() { let open = f(1, late); inner(open);`,
		"variable rows 1: [[i32; 2]; 3] <- 4", "function f(n: usize, s) 2: bool <- 9", "parameter n 2: usize <- 6", "parameter s 2",
		"variable broken 3 <- 6", "variable n 4: i32 <- 4 4 4", "undeclared println <- 4",
		"function inner(k: i32) 5: void <- 9", "parameter k 5: i32 <- 5", "unknown missing <- 6",
		"variable late 8: string <- 6 9", "function main 9: void", "variable open 9: bool <- 9")
}

func TestConformance(t *testing.T) { formattest.Cases(t, Format, cases) }

func TestPrograms(t *testing.T) { formattest.Cases(t, Format, "testdata") }

// rebuilt returns m as another tool would get it: without what only the compiler knows.
func rebuilt(t *testing.T, m format.Module) format.Module {
	t.Helper()
	data, err := m.Encode(format.EncodeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return checkRoundTrips(t, data)
}

func TestRebuiltFilesRunAlike(t *testing.T) {
	for _, dir := range []string{cases, "testdata"} {
		for name, text := range filesIn(t, dir, ".sn") {
			if m, err := translate(Format.Compile, string(text)); err == nil {
				want := formattest.RunIn(t, m, formattest.Setup{}, formattest.Mode{})
				if got := formattest.Compare(t, rebuilt(t, m), formattest.Setup{}); got.Output != want.Output || got.Message() != want.Message() {
					t.Errorf("%s: from its file it gives %q and %q", name, got.Output, got.Message())
				}
			}
		}
	}
}

func TestRandomPrograms(t *testing.T) {
	for seed := range seeds.Take(t, 60) {
		text := snailtest.Program(seed)
		m := formattest.Compile(t, Format, text)
		if _, err := m.Encode(format.EncodeOptions{}); err == nil && seed%2 == 0 {
			m = rebuilt(t, m)
		}
		got := formattest.Compare(t, m, formattest.Setup{Stress: seed%16 == 0})
		output, err := snailtest.Evaluate(text)
		if got.Output != output || (err == nil) != (got.Failure == nil) || errors.Is(err, snailtest.ErrIndex) != strings.HasPrefix(got.Message(), "index") {
			t.Errorf("the engines end with %q and the evaluator with %v, or their output differs:\n%s", got.Message(), err, text)
		}
	}
}

func TestFailures(t *testing.T) {
	const sharedRows = "let a0 = [1, 1];" + "let a1 = [a0, a0, a0, a0, a0, a0, a0, a0];"
	for _, test := range []struct{ text, message, trace string }{
		{"fn f(a: [i32; 2]) {\n a[-1] = 0; }\nfn main() { f([1, 2]); }", "index -1 is out of range for an array of length 2", "f:2:2 main:3:13"},
		{"let x = 1 % f();\nfn f() -> i32 { }", "division by zero", "global code:1:9"},
		{"fn main() { main(); }", "stack overflow", "main:1:13 main:1:13"},
		{"fn main() { let a: [i32; 2147483648]; }", "more than 2147483647 elements", "main:1:13"},
		{"fn main() { let a: [[i32; 1000]; 100000]; }", "memory limit", "main:1:13"},
		{`fn main() { let s = "a"; while (1) { s += s; } }`, "memory limit", "main:1:38"},
		{"fn main() {" + sharedRows + "println([a1, a1, a1]); }", "output limit", ""},
	} {
		m := formattest.Compile(t, Format, test.text)
		got := formattest.Compare(t, m, formattest.Setup{Limits: vm.Limits{Memory: 8 << 20, Stack: 1 << 20, Output: 100}})
		if !strings.Contains(got.Message(), test.message) {
			t.Fatalf("%s: ended with %q, want %q", test.text, got.Message(), test.message)
		}
		var trace []string
		for _, place := range got.Failure.Trace.Places {
			at := m.Locate(int(place.Unit), int(place.Offset))
			at.Position.File = at.Function
			trace = append(trace, at.Position.String())
		}
		if !strings.HasSuffix(strings.Join(trace, " "), test.trace) {
			t.Errorf("%s: the trace is %s, want %s", test.text, trace, test.trace)
		}
	}
}

func TestProgramsTooBigForAFileRun(t *testing.T) {
	text := "fn main() { let n = 0; while (n < 2) { n += 1;" + repeat(9000, "n;") + "} println(n); }"
	if got := formattest.Run(t, Format, text, formattest.Setup{}); got.Output != "2\n" {
		t.Errorf("got %q", got.Output)
	}
}

// FuzzRun runs whatever the verifier accepts. A fault in its reasoning about
// types or lengths shows as a crash, or as engines that disagree.
func FuzzRun(f *testing.F) {
	for _, data := range filesIn(f, cases, ".slime") {
		f.Add(data)
	}
	for _, text := range filesIn(f, "testdata", ".sn") {
		data, _ := mustCompile(f, string(text)).Encode(format.EncodeOptions{})
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := Format.Decode(data); err == nil && m.Verify() == nil {
			formattest.Compare(t, m, formattest.Setup{Limits: vm.Limits{Memory: 4 << 20, Steps: 20_000, Output: 1 << 16}})
		}
	})
}

func TestExamples(t *testing.T) {
	const dir = "../../../examples"
	outputs := filesIn(t, dir, ".out")
	for name, text := range filesIn(t, dir, ".sn") {
		got := formattest.RunIn(t, formattest.Compile(t, Format, string(text)), formattest.Setup{}, formattest.Mode{})
		if got.Output != string(outputs[strings.TrimSuffix(name, ".sn")+".out"]) || got.Failure != nil {
			t.Errorf("%s printed %q and ended with %q", name, got.Output, got.Message())
		}
	}
}
