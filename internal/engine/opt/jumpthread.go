package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

const (
	threadedSize  = 8 // values in a block that is worth copying
	threadedPreds = 8
	threadRounds  = 4
)

// threadJumps gives each predecessor its own copy of a small join that branches
// on one of its phis, when some of them know the outcome. That is what turns
// the values of && and || back into control flow.
func threadJumps(o *optimiser, f *ir.Func) {
	for range threadRounds {
		var joins []*ir.Block
		regions := make([]int32, len(f.Blocks))
		for _, b := range f.Blocks {
			// Copies of copies would multiply, so a join after a join waits its turn.
			if isThreadable(b) && !slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return regions[e.Block.ID] != 0 }) {
				joins, regions[b.ID] = append(joins, b), b.ID
			}
		}
		if len(joins) == 0 {
			return
		}
		d := newCloner(f, regions)
		for _, b := range joins {
			for len(b.Preds) > 1 {
				d.clone([]*ir.Block{b}, false, b.Preds[len(b.Preds)-1])
			}
		}
		d.finish(o)
		if !isHot(o, f) {
			return
		}
	}
}

func isThreadable(b *ir.Block) bool {
	if len(b.Preds) < 2 || len(b.Preds) > threadedPreds || b.Terminator().Op != ir.Branch || len(b.Values)-b.FirstNonPhi() > threadedSize {
		return false
	}
	tested := b.Terminator().Args[0]
	for tested.Block == b && (tested.Op == ir.Unbox || tested.Op == ir.Box) {
		tested = tested.Args[0]
	}
	if tested.Op != ir.Phi || tested.Block != b || b.Terminator().Args[1].Op != ir.Const {
		return false
	}
	return !slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return e.Block.ID >= b.ID }) &&
		!slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.CallsGuest() }) &&
		slices.ContainsFunc(tested.Args, func(v *ir.Value) bool { return v.Op == ir.Const || v.Op == ir.Cmp || v.Op == ir.Box })
}
