package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// If-conversion. Both arms of a short branch are computed, and a select chooses
// between the results: a few wasted instructions cost less than a mispredicted branch.
//
//	b0: branch lt x y b1 b2             a = sub y x
//	b1: a = sub y x              =>     b = select lt x y a x
//	b2: b = phi b0 x, b1 a
//
// Only pure values are computed on the off chance, so nothing can fault or be seen.

// A branch is removed if its arms and its selects cost no more than this, in
// instructions. That is about half of what a misprediction costs.
const selectBudget = 7

// convertIfs goes round twice, for the outer branch of an if within an else.
func convertIfs(o *optimiser, f *ir.Func) {
	for range 2 {
		changed := mergeStores(f)
		for _, b := range f.Blocks {
			if len(b.Succs) == 2 && !b.Terminator().Cond.TestsTag() { // tags are well predicted
				changed = convertIf(b) || changed
			}
		}
		if !changed {
			return
		}
		f.Sweep()
		simplify(o, f)
	}
}

// arm follows an edge through a block that does little, and returns the edge after it.
func arm(e ir.Edge) (body []*ir.Value, out ir.Edge) {
	if b := e.Block; len(b.Preds) == 1 && len(b.Succs) == 1 && !b.Cold {
		return b.Values[:len(b.Values)-1], b.Succs[0]
	}
	return nil, e
}

// speculationCost counts all but the quickest operations on floats as too slow, and a division by a constant as its multiplication and shifts.
func speculationCost(v *ir.Value) int {
	switch {
	case v.Type == ir.F64 && (v.Op == ir.Add || v.Op == ir.Sub || v.Op == ir.Neg):
		return 3
	case !v.IsPure() || v.Type == ir.F64:
		return selectBudget + 1
	case v.Op.Divides() && !isPowerOfTwo(v.Args[1].Aux):
		return 5
	}
	return 1
}

// convertIf converts the branch that ends b, if its arms meet at once and are cheap enough.
func convertIf(b *ir.Block) bool {
	yes, yesOut := arm(b.Succs[0])
	no, noOut := arm(b.Succs[1])
	join, cost := yesOut.Block, 0
	if join != noOut.Block || len(yes)+len(no) > selectBudget {
		return false
	}
	speculated := slices.Concat(yes, no)
	for _, v := range speculated {
		cost += speculationCost(v)
	}
	for phi := range join.Phis {
		if phi.Args[yesOut.Index] == phi.Args[noOut.Index] {
			continue
		}
		cost += 2 // a comparison and a conditional move
	}
	if cost > selectBudget {
		return false
	}
	for _, v := range speculated {
		b.AppendBeforeEnd(v)
	}
	t := b.Terminator().Test()
	for phi := range join.Phis {
		choice := b.Func.NewValue(ir.Select, phi.Type, t.A, t.B, phi.Args[yesOut.Index], phi.Args[noOut.Index])
		choice.Cond, choice.Pos = t.Cond, b.Terminator().Pos
		phi.Args[yesOut.Index] = b.AppendBeforeEnd(choice)
	}
	b.FoldBranch(true)
	return true
}
