package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Loop peeling. The first iteration is cloned ahead of the loop, and value numbering
// then finds that in the loop proper the invariant guards have held and the invariant
// loads have been made.
//
//	                                    print 0
//	loop: print i                       guard ne p 0
//	      guard ne p 0           =>     loop: print i
//	      i = add i 1                         i = add i 1
//
// Hoisting the guard would make it fail too early, before the first print. Peeling
// moves nothing, so a trap in the first iteration still comes in its turn.

func peelLoops(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	writes := o.loopWrites(n.Loops, nil)
	loops := slices.DeleteFunc(o.innerLoops(f, n), func(l *ir.Loop) bool { return !o.gainsByPeeling(n, l, writes[l.Index]) })
	if len(loops) == 0 {
		return
	}
	d := newLoopCloner(f, loops)
	for _, l := range loops {
		d.clone(allBlocks(nil, l), false, n.entryEdge(l))
	}
	d.finish(o)
}

// gainsByPeeling reports whether every iteration repeats a test or a load that
// cannot simply be hoisted, or checks the tag of what the last one left.
func (o *optimiser) gainsByPeeling(n loopForest, l *ir.Loop, writes ir.AliasSet) bool {
	// Only a block that dominates all the back edges is sure to have run in the peeled iteration.
	always := l.Blocks[len(l.Blocks)-1]
	for _, e := range n.backEdges(l) {
		always = n.dominators.Common(e.Block, always)
	}
	invariant := map[*ir.Value]bool{}
	varies := func(v *ir.Value) bool { return n.Contains(l, v.Block) && !invariant[v] }
	for _, b := range l.Blocks {
		if !n.dominators.Dominates(b, always) {
			continue
		}
		for _, v := range b.Values {
			switch {
			case v.Op.Tests() && v.Cond.TestsTag() && v.Args[0].Op == ir.Phi && v.Args[0].Block == l.Header:
				return true
			case v.Op == ir.Phi || slices.ContainsFunc(v.Args, varies) || o.reads(v)&writes != 0:
			case o.isMovable(v):
				invariant[v] = true
			case v.Op == ir.Guard || v.Op == ir.Load || v.Op.Divides():
				return true
			case v.Op == ir.Branch && (!n.Contains(l, b.Succs[0].Block) || !n.Contains(l, b.Succs[1].Block)):
				return true
			}
		}
	}
	return false
}
