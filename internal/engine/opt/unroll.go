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
		d := newLoopCloner(f, loops)
		for _, l := range loops {
			d.clone(l.Blocks, false, n.backEdges(l)...)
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
