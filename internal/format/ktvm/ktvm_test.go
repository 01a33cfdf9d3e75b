package ktvm_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/ktvm"
	"github.com/whelkvm/whelk/internal/format/ktvm/compile"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

func TestConformance(t *testing.T) {
	formattest.Cases(t, ktvm.Format, "../../../testdata/conformance/ktvm")
}

func TestCases(t *testing.T) { formattest.Cases(t, ktvm.Format, "testdata") }

func TestDocuments(t *testing.T) { formattest.Documents(t, ktvm.Format, "../../..") }

func TestNamesOfAFaultyFile(t *testing.T) {
	formattest.Names(t, ktvm.Format, `func f(n: int, a: flaot[]): int { return n; }
		func g(n: int): int[] {
			let x: float = ;
			{ let n: bool = n > 0; print(n); }
			let y = 1;
			return g(n + x + y + z + f());
		}
		func main(): void { let open: int[] = g(1); open[0];`,
		"function f(n: int) 1 <- 6", "parameter n 1: int",
		"function g(n: int) 2: int[] <- 6 8", "parameter n 2: int <- 4 6", "variable x 3: float <- 6",
		"variable n 4: bool <- 4", "undeclared print <- 4", "variable y 5 <- 6", "unknown z <- 6",
		"function main 8: void", "variable open 8: int[] <- 8")
}

func TestRandomPrograms(t *testing.T) {
	for seed := range seeds.Take(t, 24) {
		text := generate(seed)
		got := formattest.Run(t, ktvm.Format, text, formattest.Setup{Stress: seed%8 == 0})
		want, traps := foretell(compile.Compile(source.NewFile("random.lang", []byte(text)), nil, new(source.Report)))
		if got.Output != want || (got.Failure != nil) != traps {
			t.Errorf("%s\nprints %s and ends with %q; want %s, and a trap is %t", text, got.Output, got.Message(), want, traps)
		}
	}
}

func encode(t testing.TB, m format.Module, options format.EncodeOptions) []byte {
	t.Helper()
	data, err := m.Encode(options)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// rebuilt returns a module as it comes back from its file, by way of a listing.
func rebuilt(t testing.TB, m format.Module, options format.EncodeOptions) format.Module {
	t.Helper()
	data := encode(t, m, options)
	decoded, err := ktvm.Format.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	w := listing.NewWriter("ktvm", nil)
	decoded.List(w)
	in := formattest.Input(t, "", "test.asm", []byte(listing.Text(w.Finish())))
	if assembled := ktvm.Format.Assemble(in); in.Report.Failed() || !bytes.Equal(encode(t, assembled, options), data) {
		t.Fatalf("this listing does not give its file back:\n%s", in.File.Text)
	}
	return decoded
}

func TestTrapsSayWhatAndWhereAlsoFromAFile(t *testing.T) {
	for statement, want := range map[string]string{
		"return 1 + 7 / n;":      "division by zero; f test.lang:2:14",
		"return 7 % n;":          "division by zero; f test.lang:2:10",
		"return 1 + a[n - 1];":   "index -1 is out of bounds for an array of size 2; f test.lang:2:12",
		"n = a[2] = 1;":          "index 2 is out of bounds for an array of size 2; f test.lang:2:5",
		"n; bool[2147483648];":   "the size of an array must be from 0 to 2147483647, but is 2147483648; f test.lang:2:4",
		"if (n == 1) return 1; ": "f has reached its end without returning a value; f test.lang:3:1",
	} {
		compiled := formattest.Compile(t, ktvm.Format, "func f(n: int, a: int[]): int {\n"+statement+"\n}\nfunc main(): void { f(0, int[2]); }")
		for _, module := range []format.Module{compiled, rebuilt(t, compiled, format.EncodeOptions{})} {
			failure := formattest.Compare(t, module, formattest.Setup{}).Failure
			got := failure.Message
			for _, place := range failure.Trace.Places {
				at := module.Locate(int(place.Unit), int(place.Offset))
				got += fmt.Sprintf("; %s %s", at.Function, at.Position)
			}
			if want := want + "; main test.lang:4:21"; got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		}
	}
}

func TestLargeArraysReachTheMemoryLimit(t *testing.T) {
	got := formattest.Run(t, ktvm.Format, "func main(): void { printArray(int[2147483647]); }", formattest.Setup{})
	if got.Failure == nil || got.Failure.Kind != vm.MemoryLimit {
		t.Errorf("ended with %q", got.Message())
	}
}

// viewAtTrap runs a module under observation, and describes its innermost call when it traps.
func viewAtTrap(t *testing.T, module format.Module) string {
	mode := formattest.Mode{Engine: engine.Options{Kind: engine.Interp}, Lift: lifter.Options{Observe: true}}
	m, executable, _ := formattest.Start(t, module, formattest.Setup{}, mode, new(bytes.Buffer))
	defer m.Close()
	if executable.Run(t.Context(), m) == nil {
		t.Fatal("no trap")
	}
	snapshot := m.Views()[len(m.Views())-1].Snapshot(m)
	text := strings.Join(snapshot.Stack, " ") + " |"
	for _, v := range snapshot.Variables {
		text += " " + v.Name + "=" + v.Value
	}
	return text
}

func TestDebuggersView(t *testing.T) {
	compiled := formattest.Compile(t, ktvm.Format, `
		func f(n: int, flags: bool[]): void {
			{ let gone: int = 1; }
			let n: float = 0.5;
			let long: int[] = int[17];
			let later: bool = flags[0] == (1 / 0 > 2);
		}
		func main(): void { f(3, bool[1]); }`)
	long := "[" + strings.Repeat("0, ", 16) + "... 17 in all]"
	named := "false 1 0 | flags=[false] n=0.5 long=" + long
	want := []string{named, named, "false 1 0 | n=3 flags=[false] slot2=1 slot3=0.5 slot4=" + long}
	got := []string{
		viewAtTrap(t, compiled),
		viewAtTrap(t, rebuilt(t, compiled, format.EncodeOptions{})),
		viewAtTrap(t, rebuilt(t, compiled, format.EncodeOptions{NoDebug: true})),
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestViewsAreBounded(t *testing.T) {
	text := "func main(): void {"
	for i := range 200 {
		text += fmt.Sprintf("let v%d: int = %[1]d; { let inner: int = 0; }", i)
	}
	got := viewAtTrap(t, formattest.Compile(t, ktvm.Format, text+strings.Repeat("7 + (", 100)+"1 / 0"+strings.Repeat(")", 100)+"; }"))
	if !strings.HasPrefix(got, "(38 more) 7 ") || !strings.Contains(got, "7 1 0 | v136=136 v137") || !strings.HasSuffix(got, "v199=199") {
		t.Error(got)
	}
}

// FuzzVerifiedCode changes the words of a valid file, and runs whatever the verifier accepts.
func FuzzVerifiedCode(f *testing.F) {
	for seed := range uint64(4) {
		f.Add(seed, []byte{0, 9, 0x11, 1})
	}
	f.Fuzz(func(t *testing.T, seed uint64, changes []byte) {
		code := compile.Compile(source.NewFile("random.lang", []byte(generate(seed%16))), nil, new(source.Report))
		for ; len(changes) >= 4; changes = changes[4:] {
			instrs := code.Funcs[int(changes[0])%len(code.Funcs)].Code.Instrs
			in := &instrs[int(changes[1])%len(instrs)]
			if i := int(changes[2]); i < len(ktvm.Format.Instructions.Ops) {
				in.Op = ktvm.Format.Instructions.Ops[i]
			}
			in.Args[0] = int64(int8(changes[3]))
		}
		data, err := code.Encode(false)
		if err != nil {
			return
		}
		if module, err := ktvm.Format.Decode(data); err == nil && module.Verify() == nil {
			formattest.Compare(t, module, formattest.Setup{Limits: vm.Limits{Steps: 100_000, Memory: 8 << 20, Output: 1 << 20}})
		}
	})
}
