package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Jump threading. Each predecessor gets its own clone of a small join that branches
// on one of its phis, when some of them know the outcome. That turns the values of
// && and || back into control flow.
//
//	b0: branch gt x 0 b1 b2             b0: branch gt x 0 b1 no
//	b1: c = cmp gt y 0                  b1: branch gt y 0 yes no
//	    jump b2                  =>
//	b2: both = phi b0 0, b1 c
//	    branch ne both 0 yes no
//
// Every path still runs the same values in the same order; simplifying then folds
// the clones' branches.

const (
	// A join is cloned up to this size besides its phis, which admits a test with its
	// boxing and unboxing, and up to this many times.
	threadedSize, threadedPreds = 8, 8
	// Each round undoes one level of nested conditions.
	threadRounds = 4
)

func threadJumps(o *optimiser, f *ir.Func) {
	for range threadRounds {
		var joins []*ir.Block
		regions := make([]int32, len(f.Blocks))
		for _, b := range f.Blocks {
			// Clones of clones would multiply, so a join after a join waits its turn.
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
	// Cloning a loop's header would give the loop a second entry, and cloning a call
	// would leave several to inline.
	return !slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return e.Block.ID >= b.ID }) &&
		!slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.CallsGuest() }) &&
		slices.ContainsFunc(tested.Args, func(v *ir.Value) bool { return v.Op == ir.Const || v.Op == ir.Cmp || v.Op == ir.Box })
}
