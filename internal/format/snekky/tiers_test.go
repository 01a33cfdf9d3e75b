package snekky

import (
	"strings"
	"sync"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/engine/tier"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A tiered is a program that is optimised as it runs, with the thresholds that a large one has.
type tiered struct{ *engine.Executable }

func compileTiered(t *testing.T, text string) tiered {
	t.Helper()
	lifted, err := formattest.Compile(t, Format, text).Lift(lifter.Options{})
	if err != nil {
		t.Fatal(err)
	}
	e, err := engine.Compile(t.Context(), lifted.Program, engine.Options{Tiers: engine.AsNeeded, Validate: true})
	if err != nil {
		t.Fatal(err)
	}
	return tiered{e}
}

func (p tiered) units() int { return p.Image.Code.(*tier.Code).Units() }

// expect runs the program, and returns the work that it took.
func (p tiered) expect(t *testing.T, input, want string) (work int64) {
	t.Helper()
	var output strings.Builder
	m, err := vm.New(p.Image, vm.Config{Limits: vm.Limits{Memory: 4 << 20, Stack: 32 << 20}, Stdin: strings.NewReader(input), Stdout: &output})
	if err != nil {
		t.Error(err)
		return 0
	}
	defer m.Close()
	if err := p.Run(t.Context(), m); err != nil || output.String() != want {
		t.Errorf("given %q it printed %q and ended with %v, want %q", input, &output, err, want)
	}
	return m.Context.Work
}

const sumToInput = `
	let last = Number.parse(Sys.readLine());
	let step = Number.parse(Sys.readLine());
	let add = func(a, b) { a + b * step };
	mut sum = 0;
	for let i in 0...last { sum = add(sum, i); }
	Sys.print(sum);`

func TestOnlyHotCodeIsCompiledAndLaterRunsProfit(t *testing.T) {
	p := compileTiered(t, sumToInput)
	p.expect(t, "100\n1", "4950")
	if p.units() != 0 {
		t.Fatalf("a short run made %d units", p.units())
	}
	first, units := p.expect(t, "100000\n1", "4999950000"), p.units()
	if second := p.expect(t, "100000\n1", "4999950000"); units == 0 || p.units() != units || second > first/10 {
		t.Errorf("the first long run took %d work and made %d units, and the second %d and %d", first, units, second, p.units()-units)
	}
}

func TestRunsWithOtherInputsShareAProgram(t *testing.T) {
	p := compileTiered(t, sumToInput)
	var group sync.WaitGroup
	for input, want := range map[string]string{"100000\n1": "4999950000", "100001\n2": "10000100000", "100000\n0.5": "2499975000", "7\n-1": "-21"} {
		group.Go(func() {
			for range 5 {
				p.expect(t, input, want)
			}
		})
	}
	group.Wait()
}

func TestAUnitSeesWhatColdCodeChanges(t *testing.T) {
	compileTiered(t, `
		mut step = 1;
		let rare = [func() { step = "no number"; }, func() { step = 2; }];
		let get = func() { step };
		mut sum = 0;
		for let i in 0...200000 {
			if i == 150000 { rare[0](); sum += get().length(); rare[1](); }
			sum += get();
		}
		Sys.print(sum);`).expect(t, "", "250009")
}

func TestALoopMovesOnWhenItsCalleesChange(t *testing.T) {
	const iterations = 2_000_000
	work := compileTiered(t, `
		let phases = [func(n) { n + 1 }, func(n) { n + 2 }];
		mut sum = 0;
		for let i in 0...2000000 { sum = phases[if i < 100000 { 0 } else { 1 }](sum); }
		Sys.print(sum);`).expect(t, "", "3900000")
	if work > 5*iterations {
		t.Errorf("it took %d work, so the loop still leaves its unit for each call", work)
	}
}

func TestTheBaselineFrameKeepsNoDeadObject(t *testing.T) {
	compileTiered(t, `
		mut large = [].fill(1, 0, 300000);
		mut i = 0;
		while true { i += large[i]; if i == 9 { break; } }
		large = [];
		mut link = {};
		for 0...300000 { let next = {}; link.next = next; link = next; }
		Sys.print([].fill(2, 0, 300000).length());`).expect(t, "", "300000")
}

func TestDeepRecursionCrossesTiers(t *testing.T) {
	compileTiered(t, `
		let steps = [];
		steps.push(func(n, next) { if n == 0 { 0 } else { 1 + steps[next](n - 1, 0) } });
		steps.push(func(n, next) { 1 + steps[0](n, 1) });
		for 0...2000 { steps[0](50, 0); }
		Sys.print(steps[1](100000, 0) >< " " >< steps[0](100000, 1));`).expect(t, "", "200001 200000")
}
