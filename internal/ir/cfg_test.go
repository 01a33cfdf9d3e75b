package ir_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/ir"
)

// randomGraph returns a function that is nothing but branches, mostly to nearby blocks.
func randomGraph(seed uint64) *ir.Func {
	r := rand.New(rand.NewPCG(seed, 0))
	f := ir.NewProgram().NewFunc("graph", []ir.Type{ir.I32}, ir.Void)
	blocks, spread := 2+r.IntN(24), 2+r.IntN(12)
	for range blocks {
		f.NewBlock()
	}
	b := ir.NewBuilder(f)
	for i, block := range f.Blocks {
		next, far := f.Blocks[min(i+1+r.IntN(2), blocks)], f.Blocks[min(max(i+r.IntN(2*spread)-spread, 1), blocks)]
		b.Start(block)
		switch {
		case i == blocks:
			b.Return()
		case r.IntN(4) == 0:
			b.Jump(next)
		default:
			b.Branch(b.NonZero(f.Param(0)), next, far)
		}
	}
	b.Finish()
	return f
}

// reaches reports whether a path of allowed edges leads from one block to another.
func reaches(from, to *ir.Block, allowed func(from, to *ir.Block) bool) bool {
	seen := []*ir.Block{from}
	for i := 0; i < len(seen); i++ {
		for _, e := range seen[i].Succs {
			if allowed(seen[i], e.Block) && !slices.Contains(seen, e.Block) {
				seen = append(seen, e.Block)
			}
		}
	}
	return slices.Contains(seen, to)
}

func avoiding(b *ir.Block) func(from, to *ir.Block) bool {
	return func(from, to *ir.Block) bool { return from != b && to != b }
}

func dominates(a, b *ir.Block) bool { return a == b || !reaches(a.Func.Entry(), b, avoiding(a)) }

// lastCommon returns the last block, other than skip, that dominates a and b.
func lastCommon(a, b, skip *ir.Block) (found *ir.Block) {
	for _, c := range a.Func.Blocks {
		if c != skip && dominates(c, a) && dominates(c, b) {
			found = c
		}
	}
	return found
}

func TestDominatorsMatchTheirDefinition(t *testing.T) {
	for seed := range seeds.Take(t, 300) {
		f := randomGraph(seed)
		d := ir.NewDominators(f)
		for i, a := range f.Blocks {
			if other := f.Blocks[7*i%len(f.Blocks)]; d.Parent(a) != lastCommon(a, a, a) || d.Common(a, other) != lastCommon(a, other, nil) {
				t.Fatalf("b%d has the wrong parent, or the wrong block in common with b%d, in\n%s", a.ID, other.ID, f)
			}
			for _, b := range f.Blocks {
				if d.Dominates(a, b) != dominates(a, b) {
					t.Fatalf("the dominance of b%d is wrong at b%d in\n%s", a.ID, b.ID, f)
				}
			}
		}
	}
}

func TestIteratedFrontiersMatchTheirDefinition(t *testing.T) {
	for seed := range seeds.Take(t, 300) {
		f := randomGraph(seed)
		var frontiers graph.Frontiers
		ir.NewDominators(f).FindFrontiers(&frontiers)
		for i, a := range f.Blocks {
			other, top := f.Blocks[7*i%len(f.Blocks)], f.Blocks[i%3*i/4]
			want := []int32{}
			for work := []*ir.Block{a, other}; len(work) > 0; work = work[1:] {
				for _, b := range f.Blocks {
					if b != top && dominates(top, b) && dominanceEnds(work[0], b) && !slices.Contains(want, b.ID) {
						want, work = append(want, b.ID), append(work, b)
					}
				}
			}
			got, _ := frontiers.Iterate([]int32{a.ID, other.ID}, top.ID, math.MaxInt)
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
				t.Fatalf("below b%d, the frontier of b%d and b%d is %v, not %v, in\n%s", top.ID, a.ID, other.ID, got, want, f)
			}
		}
	}
}

func dominanceEnds(a, b *ir.Block) bool {
	return (a == b || !dominates(a, b)) && slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return dominates(a, e.Block) })
}

func TestWalkEntersABlockInsideItsParentAndAfterItsPredecessors(t *testing.T) {
	for seed := range seeds.Take(t, 300) {
		f := randomGraph(seed)
		d, open, entered := ir.NewDominators(f), []*ir.Block{nil}, map[*ir.Block]bool{}
		d.Walk(func(b *ir.Block) {
			early := slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return e.Block.ID < b.ID && !entered[e.Block] })
			if early || entered[b] || open[len(open)-1] != d.Parent(b) {
				t.Fatalf("b%d is out of turn in\n%s", b.ID, f)
			}
			open, entered[b] = append(open, b), true
		}, func(*ir.Block) { open = open[:len(open)-1] })
		if len(entered) != len(f.Blocks) || len(open) != 1 {
			t.Fatalf("%d blocks were entered, and %d not left, in\n%s", len(entered), len(open)-1, f)
		}
	}
}

func inLoop(header, b *ir.Block) bool {
	return slices.ContainsFunc(header.Preds, func(latch ir.Edge) bool {
		return dominates(header, latch.Block) && (b == header || reaches(b, latch.Block, avoiding(header)))
	})
}

// irreducible reports whether a cycle is left without the edges that lead back to a dominator.
func irreducible(f *ir.Func) bool {
	forward := func(from, to *ir.Block) bool { return !dominates(to, from) }
	return slices.ContainsFunc(f.Blocks, func(b *ir.Block) bool {
		return slices.ContainsFunc(b.Succs, func(e ir.Edge) bool { return forward(b, e.Block) && reaches(e.Block, b, forward) })
	})
}

func TestLoopsMatchTheirDefinition(t *testing.T) {
	for seed := range seeds.Take(t, 300) {
		f := randomGraph(seed)
		loops := ir.NewLoops(ir.NewDominators(f))
		if loops.Irreducible != irreducible(f) || f.HasCycle() != (loops.Irreducible || len(loops.All) > 0) {
			t.Fatalf("irreducible is %t, and HasCycle %t, in\n%s", loops.Irreducible, f.HasCycle(), f)
		}
		for _, b := range f.Blocks {
			var want, got []*ir.Block // the headers around b, innermost first
			for _, header := range slices.Backward(f.Blocks) {
				if inLoop(header, b) {
					want = append(want, header)
				}
			}
			for l := loops.Of(b); l != nil; l = l.Parent {
				got = append(got, l.Header)
			}
			misplaced := slices.ContainsFunc(loops.All, func(l *ir.Loop) bool {
				return loops.Contains(l, b) != slices.Contains(want, l.Header) || slices.Contains(l.Blocks, b) != (l == loops.Of(b))
			})
			if misplaced || !slices.Equal(got, want) || loops.Depth(b.ID) != len(want) {
				t.Fatalf("b%d is in the wrong loops in\n%s", b.ID, f)
			}
		}
	}
}
