package snekky

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/snekky/snekkytest"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

func TestSessionKeepsState(t *testing.T) {
	formattest.Converse(t, Format, [][2]string{
		{"mut n = 1; let p = {x: 1}; let push = [].push;", ""},
		{"let bump = func() { n += p.x; n };", ""},
		{"[bump(), bump(), push(0)]", "[3, 2, 1]\n"},
		{"let broken = missing;", "Unknown variable: missing"},
		{"broken", "Unknown variable: broken"},
		{"let late = 1 + null;", "an operand of + must be a Number, not null"},
		{"late", "late is read before it is given a value"},
		{`let n = "new"; Math.floor = bump; if true { n }`, "new\n"},
		{"Math.floor()", "4\n"},
		{`EventLoop.scheduleTimeout(0, func() { Sys.print("later") });`, "later"},
		{"mut get = null; if true { mut hidden = 1; get = func() { hidden }; hidden = 2; null + 1; }", "an operand of + must be a Number, not null"},
		{"get()", "2\n"},
	})
}

func TestOptimisedCodeSeesLaterEntries(t *testing.T) {
	formattest.Converse(t, Format, [][2]string{
		{"mut step = 1; let sum = func(f) { mut s = 0; for 0...10 { f(); s += step; } s }; let idle = func() { 0 };", ""},
		{"[sum(idle), sum(idle), sum(idle), sum(idle)]", "[10, 10, 10, 10]\n"},
		{"let grow = func() { step += 1; }; sum(grow)", "65\n"},
		{"let root = func(x) { Math.sqrt(x) }; [root(4), root(4), root(4), root(4)]", "[2, 2, 2, 2]\n"},
		{"Math.sqrt = func(x) { -x }; root(4)", "-4\n"},
		{"mut i = 0; while true { i += 1; if i == 50 { i + null; } }", "an operand of + must be a Number, not null"},
		{"i", "50\n"},
	})
}

func TestEarlierFunctionsSeeAChangedNamespace(t *testing.T) {
	const define = `let sum = func() { mut s = 0; for let i in 1..3 { s += i; } s }; let kept = Math.abs;
		let all = func() { let abs = Math.abs; [sum(), abs(-1), Math.abs(-2), kept(-3), Math.PI > 3] }; for 0...4 { all(); } all()`
	const change = `.abs = func(x) { x }; m.PI = 0; r.inclusive = func(a, b) { Range.exclusive(a, b) }; all()`
	for _, names := range []string{"let m = Math; let r = Range;", "mut m = Math; let r = [Range][0];"} {
		formattest.Converse(t, Format, [][2]string{{define, "[6, 1, 2, 3, true]\n"}, {names + " null", ""}, {"m" + change, "[3, -1, -2, 3, false]\n"}})
		formattest.Converse(t, Format, [][2]string{{names + " null", ""}, {define, "[6, 1, 2, 3, true]\n"}, {"m" + change, "[3, -1, -2, 3, false]\n"}})
	}
	formattest.Converse(t, Format, [][2]string{
		{define, "[6, 1, 2, 3, true]\n"},
		{"let swap = func() { Math.abs = func(x) { 0 }; null };", ""},
		{"let before = Math.abs(-1); swap(); [before, Math.abs(-1), all()]", "[1, 0, [6, 0, 0, 3, true]]\n"},
	})
}

func TestHotEntriesAreOptimised(t *testing.T) {
	formattest.HotEntry(t, Format, "3000000\n", "mut i = 0;", "while i < 3000000 { i += 1; } i")
	formattest.HotEntry(t, Format, "832040\n", "mut fib = null; fib = func(n) { if n < 2 { n } else { fib(n - 1) + fib(n - 2) } };", "fib(30)")
	formattest.HotEntry(t, Format, "2000000\n", "let f = func() { mut s = 0; for 0...2 { s += 1; } s };", "mut s = 0; for 0...1000000 { s += f(); } s")
	formattest.HotEntry(t, Format, "6000000\n", "let p = {x: 4.5}; let f = func(q) { Math.floor(q.x) / 2 };", "mut s = 0; for 0...3000000 { s += f(p); } s")
}

func TestOptimisedEntriesCanBeStopped(t *testing.T) {
	formattest.StoppedEntry(t, Format, "mut n = 0; while true { n += 1; }", "n > 1000", "true\n")
	formattest.StoppedEntry(t, Format, "let n = 1; for 0...1000000000 { for 0...1000000000 {} }", "n", "1\n")
	formattest.StoppedEntry(t, Format, "mut f = null; f = func(n) { if n < 2 { n } else { f(n - 1) + f(n - 2) } }; f(100)", "f(10)", "55\n")
}

func numberedEntry(n int) string {
	if n%10 == 9 {
		return "mistake +"
	}
	return fmt.Sprintf(`let v%d = {k%[1]d: "text %[1]d", get: func(x) { x + %[1]d }}; v%[1]d.get(1) + v0.get(2)`, n)
}

func TestEntriesCostTheSameInALongSession(t *testing.T) {
	formattest.SteadyCost(t, Format, numberedEntry)
}

func BenchmarkEntry(b *testing.B) { formattest.TimeEntries(b, Format, numberedEntry) }

// Each statement of a program is an entry.
func TestRandomProgramsAtThePrompt(t *testing.T) {
	t.Parallel()
	for seed := range seeds.Take(t, 24) {
		text := snekkytest.Program(seed)
		want, err := snekkytest.Evaluate(text)
		inFile := formattest.RunIn(t, formattest.Compile(t, Format, text), formattest.Setup{Limits: vm.Limits{Steps: 200_000, Memory: 8 << 20}},
			formattest.Mode{Lift: lifter.Options{Steps: true}})
		if metALimit(inFile) || errors.Is(err, snekkytest.ErrUnspecified) {
			continue
		}
		p := formattest.NewPrompt(t, Format, formattest.SessionModes[seed%3])
		var got strings.Builder
		problem := ""
		for _, s := range syntax.Parse(source.NewFile("", []byte(text)), new(source.Report), false).Stmts {
			var output string
			output, problem = p.Enter(s.Span().Text() + " null") // so that no value is printed
			got.WriteString(output)
			if problem != "" {
				break
			}
		}
		if got.String() != want || problem != inFile.Message() {
			t.Fatalf("%s\nprinted\n%s\nand ended with %q; want\n%s\nand %q", text, &got, problem, want, inFile.Message())
		}
	}
}
