package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Loop rotation. The test moves from the top of a loop to its bottom, with a clone
// ahead of the loop, so that each iteration takes one branch and no jump.
//
//	top:  branch lt i n body done       branch lt 0 n body done
//	body: i = add i 1            =>     body: i = add i 1
//	      jump top                            branch lt i n body done
//
// It is peeling of the header alone, so every path runs the same values as before.

// A header is cloned only up to this many values besides its phis: a test and the loads that it needs.
const rotatedHeader = 12

func rotateLoops(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	var entries []ir.Edge
	regions := make([]int32, len(f.Blocks))
	for _, l := range n.All {
		if !n.cold[l.Header.ID] && testsAtTop(n, l) {
			entries, regions[l.Header.ID] = append(entries, n.entryEdge(l)), l.Header.ID
		}
	}
	if len(entries) > 0 {
		d := newCloner(f, regions)
		for _, entry := range entries {
			d.clone([]*ir.Block{entry.Block.Succs[0].Block}, false, entry)
		}
		f.PromoteVars()
	}
	simplify(o, f)
}

// testsAtTop reports whether a loop is worth rotating.
func testsAtTop(n loopForest, l *ir.Loop) bool {
	h := l.Header
	leaves := func(b *ir.Block) bool {
		return slices.ContainsFunc(b.Succs, func(e ir.Edge) bool { return !n.Contains(l, e.Block) && !n.cold[e.Block.ID] })
	}
	if !leaves(h) || len(h.Values)-h.FirstNonPhi() > rotatedHeader {
		return false
	}
	// If every latch has an exit, the loop tests at its bottom as it is.
	return slices.ContainsFunc(n.backEdges(l), func(e ir.Edge) bool { return !leaves(e.Block) })
}
