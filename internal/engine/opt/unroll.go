package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Loop unrolling. A small loop gets two or four clones of its body, which share one
// poll and one jump back.
//
//	loop: store r p[i] x                loop: store r p[i] x
//	      i = add i 1            =>           branch lt i+1 n more done
//	      branch lt i n loop done       more: store r p[i+1] x
//	                                          branch lt i+2 n loop done
//
// Each clone keeps its own test, so the number of iterations need not be known.

// A loop is doubled while it has no more values than this. In a larger one, the two
// instructions of a poll hardly count.
const unrolledLoop = 16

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
