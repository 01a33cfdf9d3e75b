package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Loop-invariant code motion (LICM), from the inner loops out.
//
//	                                    a = mul n n
//	loop: a = mul n n            =>     loop: print a
//	      print a
//
// The preheader runs even if the value never would have, so only what cannot fault
// moves: pure values, globals, and loads of a Safe class. A load moves only if the
// loop does not write its class. What must stay behind a guard is left to peeling.

func hoistInvariants(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	writes, moved := o.loopWrites(n.Loops, nil), false
	for _, l := range n.All {
		preheader := n.preheader(l)
		varies := func(arg *ir.Value) bool { return n.Contains(l, arg.Block) }
		for _, b := range l.Blocks {
			// What only a slow path needs is not worth a register throughout the loop.
			if n.cold[b.ID] && !n.cold[l.Header.ID] {
				continue
			}
			for _, v := range b.Values {
				if o.isMovable(v) && o.reads(v)&writes[l.Index] == 0 && !slices.ContainsFunc(v.Args, varies) {
					preheader.AppendBeforeEnd(v)
					moved = true
				}
			}
		}
	}
	f.Sweep()
	if moved {
		simplify(o, f)
	}
}

// isMovable reports whether v may be computed wherever its arguments are.
func (o *optimiser) isMovable(v *ir.Value) bool {
	return v.IsPure() || v.Op == ir.GetGlobal || v.Op == ir.Load && o.program.Has(v.Class, ir.Safe)
}
