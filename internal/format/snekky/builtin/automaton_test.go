package builtin

import (
	"math/rand/v2"
	"regexp"
	"regexp/syntax"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
)

func automatonOf(t *testing.T, pattern string, charged *int64) *automaton {
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		t.Fatal(err)
	}
	return newAutomaton(tree, func(size int64) { *charged += size })
}

func TestAutomatonAgreesWithGo(t *testing.T) {
	m := idleMachine(t)
	for seed := range seeds.Take(t, 2000) {
		r := rand.New(rand.NewPCG(seed, 0))
		pattern := []string{"", "(?m)", "(?s)", "(?i)", "^"}[r.IntN(5)] + randomPattern(r, 4) + []string{"", "$", `\B`}[r.IntN(3)]
		a, inGo := automatonOf(t, pattern, new(int64)), regexp.MustCompile(pattern)
		for range 20 {
			text := ""
			for range r.IntN(7) {
				text += []string{"a", "a", "b", "A", "-", " ", "\n"}[r.IntN(7)]
			}
			if got := a.search(m, text); got != map[bool]stateID{true: accepted, false: rejected}[inGo.MatchString(text)] {
				t.Fatalf("%s in %q gave %d", pattern, text, got)
			}
		}
	}
}

func TestAutomatonGivesUp(t *testing.T) {
	m, charged := idleMachine(t), int64(0)
	if got := automatonOf(t, "b", &charged).search(m, "a\x80b"); got != abandoned {
		t.Errorf("a byte beyond ASCII gave %d", got)
	}
	// The states are the subsets of the last twenty positions.
	var text strings.Builder
	r := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		text.WriteByte("ab"[r.IntN(2)])
	}
	if got := automatonOf(t, "a.{20}c", &charged).search(m, text.String()); got != abandoned || charged < 64<<10 || charged > 256<<10 {
		t.Errorf("a pattern with a million states gave %d, and was charged %d bytes", got, charged)
	}
}
