package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A induction is a phi that a loop moves by a constant step, and tests on every pass.
type induction struct {
	phi, init *ir.Value
	step      int64
	// The loop goes on only while phi + ahead has not passed limit, which is invariant.
	limit  *ir.Value
	offset int64
	// stay is where the loop goes on after that test.
	stay ir.Edge
}

// findInduction looks at a loop with one way round.
func (n loopForest) findInduction(l *ir.Loop) (c induction, found bool) {
	back, single := n.onlyBackEdge(l)
	if !single {
		return c, false
	}
	for _, b := range l.Blocks {
		stay := slices.IndexFunc(b.Succs, func(e ir.Edge) bool { return n.Contains(l, e.Block) })
		if len(b.Succs) != 2 || n.Contains(l, b.Succs[1-stay].Block) || !n.dominators.Dominates(b, l.Header.Preds[back].Block) {
			continue
		}
		t, _ := edgeTest(ir.Edge{Block: b, Index: stay})
		if !t.Cond.Orders() || t.Cond.HasU() || !t.A.Type.IsInt() {
			continue
		} else if n.Contains(l, t.B.Block) {
			t = t.Swapped()
		}
		phi, ahead := splitOffset(t.A)
		if phi.Op != ir.Phi || phi.Block != l.Header || n.Contains(l, t.B.Block) {
			continue
		}
		from, step := splitOffset(phi.Args[back])
		if from != phi || step == 0 || (step > 0) != (t.Cond == ir.Lt || t.Cond == ir.Le) {
			continue
		}
		switch t.Cond {
		case ir.Lt:
			ahead++
		case ir.Gt:
			ahead--
		}
		return induction{phi, phi.Args[1-back], step, t.B, ahead, b.Succs[stay]}, true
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
