package ark_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/compile"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

func compileText(t testing.TB, text string) *bytecode.Module {
	t.Helper()
	in := formattest.Input(t, "", "test.ark", []byte(text))
	m := compile.Compile(in)
	if m == nil {
		t.Fatalf("%s\nin\n%s", in.Report.Diagnostics()[0].Render(false), text)
	}
	return m
}

// agreeWithReference runs a module, unless the reference evaluator gives up on it. To
// run it in every way tests the engine too; one way is enough to test the analyses.
func agreeWithReference(t *testing.T, m *bytecode.Module, everyWay bool) ending {
	t.Helper()
	want, end := evaluate(m)
	data, err := m.Encode()
	if end == gaveUp || err != nil {
		return gaveUp
	}
	decoded, err := ark.Format.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	module := decoded
	run := func(options lifter.Options) formattest.Result {
		plainly := engine.Options{Kind: engine.Interp, Unoptimised: true}
		return formattest.RunIn(t, module, formattest.Setup{}, formattest.Mode{Engine: plainly, Lift: options, Stress: everyWay})
	}
	results := map[string]formattest.Result{}
	if everyWay {
		results["compiled"] = formattest.Compare(t, module, formattest.Setup{Stress: true})
		if results["compiled"].Steps < 1000 {
			results["observed"] = run(lifter.Options{Observe: true})
		}
	} else {
		results["compiled"], results["embedded"] = run(lifter.Options{}), run(lifter.Options{Embedded: true})
	}
	for way, got := range results {
		if got.Output != want || (got.Status() == 70) != (end == failed) {
			t.Fatalf("%s, it ends with %q after\n%s\nbut the reference (failed: %t) gives\n%s", way, got.Message(), got.Output, end == failed, want)
		}
	}
	return end
}

// forEachProgram counts how the generated programs end.
func forEachProgram(t *testing.T, count int, run func(seed uint64, m *bytecode.Module) ending) (endings [3]int) {
	text := ""
	defer func() {
		t.Logf("%d ran to their end, %d failed and %d were too long", endings[halted], endings[failed], endings[gaveUp])
		if t.Failed() {
			t.Log(text)
		}
	}()
	for seed := range seeds.Take(t, count) {
		text = generate(seed)
		endings[run(seed, compileText(t, text))]++
	}
	return endings
}

func TestRandomPrograms(t *testing.T) {
	t.Parallel()
	forEachProgram(t, 6, func(_ uint64, m *bytecode.Module) ending { return agreeWithReference(t, m, true) })
}

func TestRandomProgramsAgainstTheAnalyses(t *testing.T) {
	t.Parallel()
	endings := forEachProgram(t, 60, func(_ uint64, m *bytecode.Module) ending { return agreeWithReference(t, m, false) })
	if endings[halted]+3 < endings[failed]+endings[gaveUp] {
		t.Error("too few programs run to their end")
	}
}

// Mutation gives code that no compiler would: jumps into expressions, loose
// captures, shared scopes and stacks that run dry.
func TestRandomProgramsMutated(t *testing.T) {
	t.Parallel()
	forEachProgram(t, 29, func(seed uint64, m *bytecode.Module) ending {
		random := rand.New(rand.NewPCG(seed, 1))
		for range 1 + random.IntN(4) {
			mutate(random, m)
		}
		return agreeWithReference(t, m, seed%10 == 0)
	})
}

// mutate replaces an instruction with others of the same total size, keeping the module valid.
func mutate(random *rand.Rand, m *bytecode.Module) {
	code := m.Pages[random.IntN(len(m.Pages))*random.IntN(2)]
	i := random.IntN(len(code.Instrs))
	old := code.Instrs[i]
	in := isa.Instr{Op: bytecode.Set.Ops[random.IntN(len(bytecode.Set.Ops))], Offset: old.Offset}
	if random.IntN(2) == 0 {
		in.Op = []*isa.Op{old.Op, old.Op, bytecode.Nop, bytecode.SaveEnv, bytecode.Capture, bytecode.Jump}[random.IntN(6)]
	}
	if in.Op.Size() > old.Op.Size() || in.Op == bytecode.Plugin {
		return
	}
	if len(in.Op.Operands) > 0 {
		in.Args[0] = int64(map[isa.Role]int{
			isa.Number: random.IntN(3), isa.Symbol: random.IntN(len(m.Symbols)), isa.Constant: random.IntN(len(m.Constants)),
			isa.Builtin: random.IntN(int(bytecode.Puts)), isa.Target: code.Instrs[random.IntN(len(code.Instrs))].Offset,
		}[in.Op.Operands[0].Role])
	}
	replacement := []isa.Instr{in}
	for offset := in.End(); offset < old.End(); offset++ {
		replacement = append(replacement, isa.Instr{Op: bytecode.Nop, Offset: offset})
	}
	code.Instrs, code.Spans = slices.Replace(code.Instrs, i, i+1, replacement...), nil
}
