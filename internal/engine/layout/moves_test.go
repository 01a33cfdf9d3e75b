package layout_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/engine/layout"
)

func TestSequenceActsAsIfAtOnce(t *testing.T) {
	for seed := range seeds.Take(t, 3000) {
		r := rand.New(rand.NewPCG(seed, 0))
		spare := 1 + r.IntN(50)
		state := r.Perm(spare + 1)
		want, sources := slices.Clone(state), r.Perm(spare)
		var moves []layout.Move[int]
		needed := 0
		for _, to := range r.Perm(spare)[:max(spare-r.IntN(4), 0)] {
			from := sources[to]
			if seed%2 == 0 && r.IntN(4) == 0 {
				from = r.IntN(spare)
			}
			moves, want[to] = append(moves, layout.Move[int]{To: to, From: from}), state[from]
			if to != from {
				needed++
			}
		}
		layout.Sequentialise(slices.Clone(moves), spare, func(to, from int) {
			state[to] = state[from]
			if to != spare {
				needed--
			}
		})
		if !slices.Equal(state[:spare], want[:spare]) || needed != 0 {
			t.Fatalf("%v gave %v, want %v, with %d moves too many", moves, state[:spare], want[:spare], -needed)
		}
	}
}
