package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A header is copied only up to this many values besides its phis.
const rotatedHeader = 12

// rotateLoops moves a loop's test from its top to its bottom, with a copy ahead
// of the loop, so that each pass takes one branch instead of two.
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

func testsAtTop(n loopForest, l *ir.Loop) bool {
	h := l.Header
	leaves := func(b *ir.Block) bool {
		return slices.ContainsFunc(b.Succs, func(e ir.Edge) bool { return !n.Contains(l, e.Block) && !n.cold[e.Block.ID] })
	}
	if !leaves(h) || len(h.Values)-h.FirstNonPhi() > rotatedHeader || slices.ContainsFunc(h.Succs, func(e ir.Edge) bool {
		return n.Contains(l, e.Block) && len(e.Block.Preds) > 1
	}) {
		return false
	}
	return slices.ContainsFunc(n.backEdges(l), func(e ir.Edge) bool { return !leaves(e.Block) })
}
