package opt

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

var update = flag.Bool("update", false, "rewrite the expected listings in testdata")

// testdata/PASS.txt has the cases of a pass. Each is
//
//	== the behaviour that it shows
//	a program, as irtest.Parse reads it
//	-- becomes
//	its listing after that one pass
//
// or ends in "-- stays" if the pass must leave it alone. Without a main, the
// first function is one that Go may call at any time. With the comment hugeMark,
// the program counts as too large for all the budgets. A listing ends with each
// global whose first value has changed.
const (
	caseMark, becomes, stays = "== ", "-- becomes\n", "-- stays\n"
	hugeMark                 = "// in a huge program"
)

func TestPasses(t *testing.T) {
	for i, p := range passes {
		if slices.IndexFunc(passes, func(other pass) bool { return other.name == p.name }) == i {
			t.Run(p.name, func(t *testing.T) { runCases(t, p) })
		}
	}
}

func runCases(t *testing.T, p pass) {
	path := filepath.Join("testdata", p.name+".txt")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	cases := strings.Split("\n"+string(text), "\n"+caseMark)[1:]
	for i, c := range cases {
		name, rest, _ := strings.Cut(c, "\n")
		t.Run(name, func(t *testing.T) {
			source, want, changes := strings.Cut(rest, becomes)
			before, after := apply(t, p, strings.TrimSuffix(source, stays))
			switch {
			case !changes:
				want = before
			case after == before:
				t.Fatal("nothing has changed")
			case *update:
				cases[i], want = name+"\n"+source+becomes+after, after
			}
			if diff := cmp.Diff(want, after); diff != "" {
				t.Errorf("-want +got\n%s", diff)
			}
		})
	}
	if *update {
		if err := os.WriteFile(path, []byte(caseMark+strings.Join(cases, "\n"+caseMark)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// apply lists a program before and after a pass.
func apply(t *testing.T, p pass, source string) (before, after string) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	program, err := irtest.Parse(source)
	must(err)
	if program.Entry == nil {
		program.Handle(program.Funcs[0])
		program.OpenWorld, program.Entry = true, program.NewFunc("", nil, ir.Void)
		ir.NewBuilder(program.Entry).Return()
	}
	var words []uint64
	for _, g := range program.Globals {
		words = append(words, program.Word(g.Offset))
	}
	list := func() string {
		var text strings.Builder
		for _, f := range program.Funcs {
			if f.Name != "" {
				text.WriteString(f.String())
			}
		}
		for i, g := range program.Globals {
			if word := program.Word(g.Offset); word != words[i] {
				fmt.Fprintf(&text, "global %s #%x\n", g.Name, word)
			}
		}
		must(program.Validate())
		return text.String()
	}
	for _, f := range program.Funcs {
		f.Sweep()
	}
	before = list()
	o := newOptimiser(t.Context(), program)
	must(analyseCalls(o))
	if strings.Contains(source, hugeMark) {
		o.size = 1 << 30
	}
	must(o.run(p))
	return before, list()
}
