package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Tail duplication of latches. Each path through a loop gets its own clone of the step
// and the test that end it, so that no iteration has to jump to them first.
//
//	found: store ...                    found: store ...
//	       jump latch                          i = add i 1
//	latch: i = add i 1           =>            branch lt i n top done
//	       branch lt i n top done       latch: as before
//
// Every path runs the same values as before.

// A latch is cloned only up to this many values besides its phis, which is a step or
// two and the branch, and this many times.
const clonedLatch, latchClones = 4, 3

func duplicateLatches(o *optimiser, f *ir.Func) {
	if o.size > roomyProgram {
		return
	}
	n := newLoopForest(f)
	var latches []*ir.Block
	regions := make([]int32, len(f.Blocks))
	for _, l := range n.All {
		for _, e := range l.Header.Preds {
			b := e.Block
			simple := len(b.Values)-b.FirstNonPhi() <= clonedLatch && !slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.IsSafepoint() })
			if simple && n.Of(b) == l && b != l.Header && !n.cold[b.ID] && len(b.Preds) > 1 && regions[b.ID] == 0 {
				latches, regions[b.ID] = append(latches, b), b.ID
			}
		}
	}
	if len(latches) > 0 {
		d := newCloner(f, regions)
		for _, b := range latches {
			for _, e := range b.Preds {
				preferSkipping(e, n)
			}
			// The exits of an inner loop are too seldom taken to matter.
			edges := slices.DeleteFunc(slices.Clone(b.Preds), func(e ir.Edge) bool { return n.Of(e.Block) != n.Of(b) })
			for _, e := range edges[:min(len(edges), len(b.Preds)-1, latchClones)] {
				d.clone([]*ir.Block{b}, false, e)
			}
		}
		f.PromoteVars()
	}
	simplifyCFG(f)
}

// preferSkipping puts first the side of a branch that goes straight to the
// latch, if the other side asks for equality: that is seldom found.
func preferSkipping(toLatch ir.Edge, n loopForest) {
	b := toLatch.Block
	if t, branches := edgeTest(toLatch); branches && t.Cond == ir.Ne && toLatch.Index == 1 && n.Of(b) == n.Of(b.Succs[1].Block) {
		b.Terminator().SetTest(t)
		b.SwapSuccs()
	}
}
