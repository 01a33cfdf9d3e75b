package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A latch is copied only up to this many values besides its phis, and this many times.
const copiedLatch, latchCopies = 4, 3

// copyLatches gives each way through a loop its own copy of the step and the
// test that end it, so that no pass has to jump to them first.
func copyLatches(o *optimiser, f *ir.Func) {
	if o.size > roomyProgram {
		return
	}
	n := newNest(f)
	var latches []*ir.Block
	classes := make([]int32, len(f.Blocks))
	for _, l := range n.All {
		for _, e := range l.Header.Preds {
			b := e.Block
			simple := len(b.Values)-b.FirstNonPhi() <= copiedLatch && !slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.IsSafepoint() })
			if simple && n.Of(b) == l && b != l.Header && !n.cold[b.ID] && len(b.Preds) > 1 && classes[b.ID] == 0 {
				latches, classes[b.ID] = append(latches, b), b.ID
			}
		}
	}
	if len(latches) > 0 {
		d := newDuplicator(f, classes)
		for _, b := range latches {
			for _, e := range b.Preds {
				preferSkipping(e, n)
			}
			// The ways out of an inner loop are too seldom taken to matter.
			ways := slices.DeleteFunc(slices.Clone(b.Preds), func(e ir.Edge) bool { return n.Of(e.Block) != n.Of(b) })
			for _, e := range ways[:min(len(ways), len(b.Preds)-1, latchCopies)] {
				d.duplicate([]*ir.Block{b}, false, e)
			}
		}
		f.PromoteVars()
	}
	tidyBlocks(f)
}

// preferSkipping puts first the side of a branch that goes straight to the
// latch, if the other side asks for equality: that is seldom found.
func preferSkipping(toLatch ir.Edge, n nest) {
	b := toLatch.Block
	if t, branches := edgeTest(toLatch); branches && t.Cond == ir.Ne && toLatch.Index == 1 && n.Of(b) == n.Of(b.Succs[1].Block) {
		b.Terminator().SetTest(t)
		b.SwapSuccs()
	}
}
