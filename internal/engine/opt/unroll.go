package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A loop is doubled while it has no more values than this.
const unrolledLoop = 16

// unrollLoops makes one pass of a small loop do the work of two or four. Each
// keeps its own test, but they share a poll and a jump back.
func unrollLoops(o *optimiser, f *ir.Func) {
	for range 2 {
		n := newLoopForest(f)
		loops := slices.DeleteFunc(o.innerLoops(f, n), func(l *ir.Loop) bool {
			return !gainsByUnrolling(l) || o.size > roomyProgram && l.Depth == 1
		})
		if len(loops) == 0 {
			return
		}
		regions := make([]int32, len(f.Blocks))
		n.loopRegions(loops, regions)
		d := newCloner(f, regions)
		for _, l := range loops {
			latches := slices.DeleteFunc(slices.Clone(l.Header.Preds), func(e ir.Edge) bool { return regions[e.Block.ID] != regions[l.Header.ID] })
			d.clone(l.Blocks, false, latches...)
		}
		f.PromoteVars()
		removeDead(f)
		simplifyCFG(f)
	}
}

func gainsByUnrolling(l *ir.Loop) bool {
	size := 0
	for _, b := range l.Blocks {
		size += len(b.Values) - b.FirstNonPhi()
		if slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.Calls() }) {
			return false
		}
	}
	return size <= unrolledLoop && len(l.Children) == 0
}
