package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// hoistInvariants moves out of loops what may be computed anywhere and is the
// same on every pass. What must stay behind a guard is left to peeling.
func hoistInvariants(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	writes, moved := o.loopWrites(n.Loops, nil), false
	for _, l := range n.All {
		preheader := n.preheader(l)
		varies := func(arg *ir.Value) bool { return n.Contains(l, arg.Block) }
		for _, b := range l.Blocks {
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

func (o *optimiser) isMovable(v *ir.Value) bool {
	return v.IsPure() || v.Op == ir.GetGlobal || v.Op == ir.Load && o.program.Has(v.Class, ir.Safe)
}
