package builtin

import (
	"math/rand/v2"
	"regexp/syntax"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
)

func automatonOf(t *testing.T, pattern string, anchored bool, charged *int64) *automaton {
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		t.Fatal(err)
	}
	program, _ := syntax.Compile(tree.Simplify())
	return newAutomaton(program, anchored, func(size int64) bool {
		*charged += size
		return true
	})
}

func TestAutomatonAgreesWithGo(t *testing.T) {
	m := idleMachine(t)
	for seed := range seeds.Take(t, 2000) {
		r := rand.New(rand.NewPCG(seed, 0))
		pattern := []string{"", "(?m)", "(?s)", "(?i)", "^"}[r.IntN(5)] + randomPattern(r, 4) + []string{"", "$", `\B`}[r.IntN(3)]
		a, finder := automatonOf(t, pattern, false, new(int64)), automatonOf(t, pattern, true, new(int64))
		inGo, err := newLinear("("+pattern+")", 1, true, func() {})
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			text := ""
			for range r.IntN(7) {
				text += []string{"a", "a", "b", "A", "-", " ", "\n"}[r.IntN(7)]
			}
			if got := a.search(m, text); got != map[bool]stateID{true: accepted, false: rejected}[inGo.first.MatchString(text)] {
				t.Fatalf("%s in %q gave %d", pattern, text, got)
			}
			from := r.IntN(len(text) + 1)
			start, end, outcome := finder.find(m, text, from)
			if want := inGo.find(m, text, from); want == nil && outcome != rejected || want != nil && (outcome != accepted || start != want[0] || end != want[1]) {
				t.Fatalf("%s in %q from %d gave %d, from %d to %d; want %v", pattern, text, from, outcome, start, end, want)
			}
		}
	}
}

func TestAutomatonGivesUp(t *testing.T) {
	m, charged := idleMachine(t), int64(0)
	if got := automatonOf(t, "b", false, &charged).search(m, "a\x80b"); got != abandoned {
		t.Errorf("a byte beyond ASCII gave %d", got)
	}
	if _, _, got := automatonOf(t, "a*b", true, &charged).find(m, strings.Repeat("a", 1000), 0); got != abandoned {
		t.Errorf("a search that would be quadratic gave %d", got)
	}
	// The states are the subsets of the last twenty positions.
	var text strings.Builder
	r := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		text.WriteByte("ab"[r.IntN(2)])
	}
	if got := automatonOf(t, "a.{20}c", false, &charged).search(m, text.String()); got != abandoned || charged < 64<<10 || charged > 256<<10 {
		t.Errorf("a pattern with a million states gave %d, and was charged %d bytes", got, charged)
	}
}
