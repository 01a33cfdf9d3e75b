package zvm

import (
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/zvmtest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// assemble takes assembly that may have "/" between its lines.
func assemble(t testing.TB, text string) format.Module {
	t.Helper()
	return newModule(zvmtest.Assemble(t, strings.ReplaceAll(text, "/", "\n")))
}

func TestConformance(t *testing.T) { formattest.Cases(t, Format, "../../../testdata/conformance/zvm") }

func TestDocuments(t *testing.T) { formattest.Documents(t, Format, "../../..") }

func TestNamesOfAFaultyFile(t *testing.T) {
	formattest.Names(t, Format, `const limit := 3;
		func f(s, a[], unused) := s + "!" + text(a[limit]);
		let broken := ;
		func g(1) { return 0; }
		println(broken + g() + missing);
		func open(n) { foreach (x, {1}) { n := x; } f("", {n}, 0);`,
		"constant limit 1: int <- 2", "undeclared text <- 2",
		"function f(s: string, a: int[], unused: int) 2: string <- 6",
		"parameter s 2: string <- 2", "parameter a 2: int[] <- 2", "parameter unused 2: int",
		"variable broken 3 <- 5", "function g 4 <- 5", "undeclared println <- 5", "unknown missing <- 5",
		"function open(n: int) 6: int", "parameter n 6: int <- 6 6", "variable x 6: int <- 6")
}

func TestExamples(t *testing.T) {
	for _, c := range slices.Concat(zvmtest.Cases(t, "examples/*.zm"), zvmtest.Cases(t, "examples/*.asm")) {
		translate := Format.Compile
		if strings.HasSuffix(c.Name, ".asm") {
			translate = Format.Assemble
		}
		if listing.FormatOf(source.NewFile(c.Name, c.Program)).Kind != listing.End {
			continue
		}
		if got := formattest.Compare(t, load(c, translate), formattest.Setup{}); got.Output != c.Output || got.Status() != 0 {
			t.Errorf("%s printed %q (%s)", c.Name, got.Output, got.Message())
		}
	}
}

// messages gives, for each way that the model can trap, a piece of whelk's message.
var messages = map[zvmtest.Ending]string{
	zvmtest.PastEnd: "past the end", zvmtest.Underflow: "underflow", zvmtest.BadFrame: "bad frame", zvmtest.BadSlot: "frame slot",
	zvmtest.BadTarget: "not the start", zvmtest.OutOfBounds: "outside linear memory", zvmtest.BadDivision: "division",
	zvmtest.UnknownSyscall: "unknown syscall", zvmtest.HeapExhausted: "heap is exhausted", zvmtest.BadNumber: "32 bits",
}

// compareWithModel runs an image on every engine, and metered and observed, unless the model cannot finish it.
func compareWithModel(t *testing.T, image *bytecode.Image, input []byte, steps int) {
	t.Helper()
	want := zvmtest.Run(image, input, steps)
	if want.Ending == zvmtest.Unfinished || want.Ending == zvmtest.Overflow {
		return
	}
	module, setup := newModule(image), formattest.Setup{Stdin: string(input), Limits: vm.Limits{Steps: 2 * int64(steps)}}
	counted := formattest.Compare(t, module, setup)
	if want.Ending == zvmtest.Exited && counted.Steps != int64(want.Steps) {
		t.Errorf("took %d steps, want %d", counted.Steps, want.Steps)
	}
	results := []formattest.Result{counted, formattest.RunIn(t, module, setup, formattest.Mode{Lift: lifter.Options{MeterMemory: true}})}
	if want.Steps < 2000 {
		results = append(results, formattest.RunIn(t, module, setup, formattest.Mode{Lift: lifter.Options{Observe: true}}))
	}
	for i, got := range results {
		switch {
		case got.Output != want.Output:
			t.Errorf("run %d printed %.300q (%s), want %.300q (%s)", i, got.Output, got.Message(), want.Output, want.Ending)
		case want.Ending == zvmtest.Exited:
			if got.Status() != want.Status {
				t.Errorf("run %d ended with %q, want status %d", i, got.Message(), want.Status)
			}
		case got.Failure == nil || got.Failure.Kind != vm.Trapped || !strings.Contains(got.Message(), messages[want.Ending]):
			t.Errorf("run %d ended with %q, want %s", i, got.Message(), want.Ending)
		case int(got.Failure.Trace.Places[0].Offset) != want.Offset:
			t.Errorf("run %d: %s at %v, want offset %d", i, got.Message(), got.Failure.Trace.Places, want.Offset)
		}
	}
}

func TestRandomPrograms(t *testing.T) {
	t.Run("ZManLang", func(t *testing.T) {
		for seed := range seeds.Take(t, 3) {
			c := zvmtest.RandomProgram(seed)
			image := zvmtest.Compile(t, string(c.Program), 1<<20)
			c.Check(t, zvmtest.Run(image, nil, 1e7))
			compareWithModel(t, image, nil, 1e7)
		}
	})
	t.Run("assembly", func(t *testing.T) {
		for seed := range seeds.Take(t, 30) {
			compareWithModel(t, zvmtest.Assemble(t, zvmtest.RandomAssembly(seed)), []byte("-42 and some more input"), 50_000)
		}
	})
}

// FuzzRun runs whatever the loader accepts, on every engine and on the model.
func FuzzRun(f *testing.F) {
	for _, c := range zvmtest.Conformance(f, ".asm") {
		f.Add(c.Image)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if image, err := bytecode.Decode(file); err == nil && image.Verify() == nil && image.MemorySize <= 1<<20 {
			compareWithModel(t, image, []byte("27\n"), 20_000)
		}
	})
}
