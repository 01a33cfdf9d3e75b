package irtest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

func text(p *ir.Program) string {
	var all strings.Builder
	for _, f := range p.Funcs {
		all.WriteString(f.String())
	}
	return all.String()
}

func TestParseReadsWhatIsListed(t *testing.T) {
	for seed := range seeds.Take(t, 60) {
		want := text(irtest.Generate(seed))
		p, err := irtest.Parse(want)
		if err == nil {
			err = p.Validate()
		}
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, text(p)); diff != "" {
			t.Fatal(diff)
		}
	}
}

func TestParseNamesTheFaultyLine(t *testing.T) {
	for body, want := range map[string]string{
		"return x":                     "line 3: x is not defined",
		"jump nowhere":                 "line 3: there is no block nowhere",
		"call g":                       "line 3: there is no function g",
		"x = plus.i32 1 2":             "line 3: plus is no ir.Op",
		"x = neg.i32 1\nx = neg.i32 2": "line 4: x is defined twice",
		"x = load.i32 r 4 0L 0":        "line 3: an access needs a scale and an offset, as in *8+16",
		"x = phi.i32 start 1":          "line 3: the phi does not follow the predecessors",
		"guard":                        "line 3: the line ends too soon",
	} {
		if _, err := irtest.Parse("func f() void\nstart:\n" + body); err == nil || err.Error() != want {
			t.Errorf("%q: %v, want %s", body, err, want)
		}
	}
}

func TestGenerateDependsOnlyOnTheSeed(t *testing.T) {
	for seed := range seeds.Take(t, 20) {
		if first := text(irtest.Generate(seed)); first != text(irtest.Generate(seed)) || first == text(irtest.Generate(seed+1)) {
			t.Fatal("the program does not follow its seed")
		}
	}
}

func TestGenerateUsesTheWholeIR(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(400) {
		for _, f := range irtest.Generate(seed + 1).Funcs {
			seen[fmt.Sprint("irreducible ", ir.NewLoops(ir.NewDominators(f)).Irreducible)] = true
			for v := range f.Values {
				seen[v.Op.String()] = true
				if v.Op.Tests() {
					seen[fmt.Sprint(v.Op, v.Cond, v.Args[0].Type)] = true
				} else if v.Op == ir.Load || v.Op == ir.Store {
					seen[fmt.Sprint(v.Op, v.Width, v.Scale)] = true
				}
			}
		}
	}
	want := []string{"irreducible true"}
	for op := range ir.NumOps {
		if !op.IsConstant() && !slices.Contains([]ir.Op{ir.Invalid, ir.Copy, ir.GetVar, ir.SetVar, ir.Enter}, op) {
			want = append(want, op.String())
		}
	}
	for _, op := range []ir.Op{ir.Cmp, ir.Select, ir.Branch} {
		for _, c := range irtest.Comparisons {
			want = append(want, fmt.Sprint(op, c, ir.I32), fmt.Sprint(op, c, ir.I64), fmt.Sprint(op, c, ir.F64))
		}
		want = append(want, fmt.Sprint(op, ir.Is, ir.Tagged), fmt.Sprint(op, ir.IsNot, ir.Tagged), fmt.Sprint(op, ir.Eq, ir.Tagged))
	}
	for i := range 12 {
		want = append(want, fmt.Sprint(ir.Load, i/4, i%4), fmt.Sprint(ir.Store, i/4, i%4))
	}
	for _, feature := range want {
		if !seen[feature] {
			t.Errorf("no program has %s", feature)
		}
	}
}
