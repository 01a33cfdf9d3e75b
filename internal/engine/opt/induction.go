package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// An induction is an induction variable: a phi that a loop moves by a constant step,
// and tests in every iteration.
type induction struct {
	phi, init *ir.Value
	step      int64
	// The loop goes on only while phi + offset has not passed limit, which is invariant.
	limit  *ir.Value
	offset int64
	// stay is where the loop goes on after that test.
	stay ir.Edge
}

// findInduction looks for a signed test that leaves a loop with one back edge.
func (n loopForest) findInduction(l *ir.Loop) (c induction, found bool) {
	back, single := n.onlyBackEdge(l)
	if !single {
		return c, false
	}
	for _, b := range l.Blocks {
		stay := slices.IndexFunc(b.Succs, func(e ir.Edge) bool { return n.Contains(l, e.Block) })
		// The test must have an edge out of the loop, and no iteration may go round it.
		if len(b.Succs) != 2 || n.Contains(l, b.Succs[1-stay].Block) || !n.dominators.Dominates(b, l.Header.Preds[back].Block) {
			continue
		}
		t, _ := edgeTest(ir.Edge{Block: b, Index: stay})
		if !t.Cond.Orders() || t.Cond.HasU() || !t.A.Type.IsInt() {
			continue
		} else if n.Contains(l, t.B.Block) {
			t = t.Swapped()
		}
		phi, offset := splitOffset(t.A)
		if phi.Op != ir.Phi || phi.Block != l.Header || n.Contains(l, t.B.Block) {
			continue
		}
		from, step := splitOffset(phi.Args[back])
		// A variable that moves away from its limit stops only by wrapping.
		if from != phi || step == 0 || (step > 0) != (t.Cond == ir.Lt || t.Cond == ir.Le) {
			continue
		}
		// A strict test is the same as a loose one that is a step of 1 further on.
		switch t.Cond {
		case ir.Lt:
			offset++
		case ir.Gt:
			offset--
		}
		return induction{phi, phi.Args[1-back], step, t.B, offset, b.Succs[stay]}, true
	}
	return c, false
}

// splitOffset returns an integer as a value plus a modest constant.
func splitOffset(index *ir.Value) (*ir.Value, int64) {
	if c, found := constantOperand(index, ir.Add); found && c > -nearOffset && c < nearOffset {
		return index.Args[0], c
	}
	return index, 0
}
