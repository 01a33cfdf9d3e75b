package analysis_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/zvm/analysis"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/compile"
	"github.com/whelkvm/whelk/internal/format/zvm/zvmtest"
	"github.com/whelkvm/whelk/internal/source"
)

func analyse(m *bytecode.Image) *analysis.Program {
	return analysis.Analyse(m, maps.Collect(slices.All(bytecode.Services)), cancel.Token{})
}

// analyseText takes assembly with "/" between its lines.
func analyseText(t *testing.T, text string) *analysis.Program {
	t.Helper()
	return analyse(zvmtest.Assemble(t, strings.ReplaceAll(text, "/", "\n")))
}

func TestRoutines(t *testing.T) {
	for name, test := range map[string]struct{ code, want string }{
		"arguments and locals":         {"ENTER 1/LDFP -4/STFP 0/LDFP 0/STFP -3/LEAVE/PUSHI 0/RET 2", "drops 2 of 2"},
		"its own temporaries":          {"PUSHI 1/PUSHI 2/STFP 0/LDFP 0/RET 0", "drops 0 of 0"},
		"recursion before any RET":     {"LDFP -3/JZ out/PUSHI 0/CALL f/RET 1/out: PUSHI 0/RET 1", "drops 1 of 1"},
		"a tail call":                  {"ENTER 2/LEAVE/TAILCALL g/g: LDFP -3/RET 1", "drops 1 of 1"},
		"reading what it leaves":       {"LDFP -4/RET 1", "drops 1 of 2"},
		"no return":                    {"LDFP -3/SYSCALL 0/RET 7", "drops 0 of 1"},
		"a call that does not return":  {"LDFP -3/JZ bad/PUSHI 0/RET 1/bad: CALL die/die: TRAP 1", "drops 1 of 1"},
		"writing what it leaves":       {"PUSHI 0/STFP -4/PUSHI 0/RET 1", "open"},
		"the return address":           {"LDFP -2/RET 0", "open"},
		"the saved fp":                 {"PUSHI 0/STFP -1/PUSHI 0/RET 0", "open"},
		"popping below fp":             {"POP/PUSHI 0/PUSHI 0/RET 0", "open"},
		"no result":                    {"RET 0", "open"},
		"a slot above sp":              {"PUSHI 1/STFP 0/PUSHI 0/RET 0", "open"},
		"two counts":                   {"PUSHI 0/DUP/JZ one/RET 0/one: RET 1", "open"},
		"two heights":                  {"PUSHI 0/DUP/JZ f/RET 0", "open"},
		"a computed call":              {"PUSHI 0/CALLI/RET 0", "open"},
		"an open callee":               {"CALL g/RET 0/g: LDFP -1/RET 0", "open"},
		"a callee that sees its frame": {"CALL g/RET 0/g: PUSHI 0/DUP/JZ peek/RET 0/peek: LDFP -3/RET 0", "open"},
	} {
		p := analyseText(t, "PUSHI 1/PUSHI 2/CALL f/HALT/f: "+test.code)
		r, got := p.Callee(2), "open"
		if r.Closed {
			got = fmt.Sprintf("drops %d of %d", r.Args, r.Params)
		}
		if got != test.want || p.Top.Closed != r.Closed {
			t.Errorf("%s: %s, want %s; the top is closed: %t", name, got, test.want, p.Top.Closed)
		}
	}
}

func TestCompiledCodeIsClosed(t *testing.T) {
	for _, c := range zvmtest.Conformance(t, ".zm") {
		ours := compile.Compile(source.NewFile(c.Name, c.Program), 0, new(source.Report))
		if ours != nil && !analyse(ours).Top.Closed {
			t.Errorf("%s is open", c.Name)
		}
		if original, _ := bytecode.Decode(c.Image); original != nil && !analyse(original).Top.Closed {
			t.Errorf("the original compiler's image of %s is open", c.Name)
		}
	}
}

// fragmentAt returns the fragment that starts at a label.
func fragmentAt(t *testing.T, p *analysis.Program, label string) *analysis.Fragment {
	t.Helper()
	for _, f := range p.Fragments {
		if p.Image.NameAt(p.Image.Code.Instrs[f.Start].Offset) == label {
			return f
		}
	}
	t.Fatalf("no fragment starts at %s", label)
	return nil
}

func TestLoopsBesideAnOpenRoutineStayInRegisters(t *testing.T) {
	p := analyseText(t, `ENTER 1/CALL peek/POP
		slots: LDFP 0/CALL next/DUP/STFP 0/JNZ slots
		mixed: LDFP 0/ADD/DUP/JNZ mixed
		HALT
		next: LDFP -3/INC/RET 1
		peek: LDFP -2/RET 0`)
	if f := fragmentAt(t, p, "slots"); len(f.Heights) != 5 || len(f.InMemory) != 0 || f.Anchored {
		t.Errorf("a loop over a slot, with a closed call: %+v", f)
	}
	if f := fragmentAt(t, p, "mixed"); len(f.Heights) != 4 || !f.Anchored || f.Depth != 1 {
		t.Errorf("a loop whose slot is also an operand: %+v", f)
	}
}

func TestComputedCallsAreExpectedToReachATable(t *testing.T) {
	p := analyseText(t, `PUSHI 1/loop: PUSHI 0/LOAD32/CALLI/DUP/JNZ loop/HALT
		a: LDFP -3/RET 1/b: PUSHI 0/RET 1/other: PUSHI 0/RET 2/.data/.word a, other, b`)
	if len(p.Indirect) != 2 || p.Indirect[0].Args != 1 || len(fragmentAt(t, p, "loop").Heights) != 5 {
		t.Errorf("%d routines are expected", len(p.Indirect))
	}
}

func TestSharedCodeCostsLinearWork(t *testing.T) {
	const n = 2000
	var calls, chain strings.Builder
	for i := range n {
		fmt.Fprintf(&calls, "CALL f%d/POP/", i)
		fmt.Fprintf(&chain, "f%d: PUSHI 0/JZ f%d/", i, i+1)
	}
	p := analyseText(t, fmt.Sprintf("%sHALT/%sf%d: PUSHI 0/RET 0", &calls, &chain, n))
	size := 0
	for _, r := range p.Routines {
		size += len(r.Heights)
	}
	for _, f := range p.Fragments {
		size += len(f.Heights)
	}
	if size > n*n/10 {
		t.Errorf("%d routines that share their code take %d entries", n, size)
	}
}
