package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Loop versioning, to take the slow paths out of a loop. Where a slow path rejoins
// the fast one, all that the fast path had checked and loaded is forgotten. So the
// hot blocks are cloned into a loop of their own. A slow path leaves that for the
// original code, which finishes the iteration and then enters the clone afresh.
//
//	top:  branch c slow step            top':  branch c slow step'
//	slow: callhost grow          =>     step': jump top'
//	      jump step                     slow:  callhost grow
//	step: jump top                      step:  jump again
//	                                    again: jump top'
//
// Every path runs the same values as before; only which copy it runs has changed.

func versionLoops(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	var bodies [][]*ir.Block
	regions := make([]int32, len(f.Blocks))
	for _, l := range o.innerLoops(f, n) {
		all := allBlocks(nil, l)
		hot := slices.DeleteFunc(slices.Clone(all), func(b *ir.Block) bool { return n.cold[b.ID] })
		hotBackEdge := slices.ContainsFunc(n.backEdges(l), func(e ir.Edge) bool { return !n.cold[e.Block.ID] })
		// There must be a slow path, and a fast one that iterates. In an irreducible graph
		// the clone might not be a loop at all.
		if len(hot) == len(all) || !hotBackEdge || n.Irreducible {
			continue
		}
		bodies = append(bodies, hot)
		for _, b := range all {
			regions[b.ID] = b.ID // control can cross between the versions at any block
		}
	}
	if len(bodies) == 0 {
		return
	}
	d := newCloner(f, regions)
	for _, hot := range bodies {
		entries, first := slices.Clone(hot[0].Preds), int32(len(f.Blocks))
		header, end := d.clone(hot, true, entries...), int32(len(f.Blocks))
		// The slow paths re-enter through the clone's preheader, which makes it an inner loop without them.
		splitPredecessors(header, func(from *ir.Block) bool { return from.ID < first || from.ID >= end })
	}
	d.finish(o)
}
