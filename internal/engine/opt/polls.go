package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Safepoint insertion. No long run of code may go without a poll, and no function may
// call another before it has checked the stack.
//
//	                                    enter 9
//	loop: call f                 =>     loop: poll 4
//	      jump loop                           call f
//	                                          jump loop
//
// Every cycle, in a reducible graph or not, has an edge that leads back in the order of
// the blocks, and each such edge gets a poll at one of its ends. A unit of fuel pays for
// about one value.

// A function without calls or loops need not poll, up to this size. Its frame is then
// small too, and its caller polls soon enough.
const smallLeaf = 200

func addPolls(_ *optimiser, f *ir.Func) {
	// before[i] is the size of the blocks ahead of block i.
	before, cold := make([]int64, len(f.Blocks)+1), f.ColdBlocks()
	for i, b := range f.Blocks {
		before[i+1] = before[i] + int64(len(b.Values))
	}
	const mostFuel = 1 << 14 // which fits the 16 bits that the interpreter has for it
	if b := enterBlock(f, before[len(f.Blocks)]); b != nil {
		insertPoll(b, ir.Enter, min(before[len(f.Blocks)], mostFuel))
	}
	for _, b := range f.Blocks {
		last, allCold := int32(-1), true
		for _, e := range b.Preds {
			if e.Block.ID >= b.ID {
				last, allCold = max(last, e.Block.ID), allCold && cold[e.Block.ID] && !cold[b.ID]
			}
		}
		if last < 0 {
			continue
		}
		fuel := min(max(before[last+1]-before[b.ID], 1), mostFuel)
		if !allCold {
			insertPoll(b, ir.Poll, fuel)
			continue
		}
		for _, e := range b.Preds { // only slow paths go round, so only they need pay
			if e.Block.ID >= b.ID {
				insertPoll(e.Block, ir.Poll, fuel)
			}
		}
	}
}

func insertPoll(b *ir.Block, op ir.Op, fuel int64) {
	poll, start := b.Func.NewValue(op, ir.Void), b.FirstNonPhi()
	poll.Aux = fuel
	if i := slices.IndexFunc(b.Values[start:], func(v *ir.Value) bool { return v.Pos != 0 }); i >= 0 {
		poll.Pos = b.Values[start+i].Pos
	}
	b.Insert(start, poll)
}

// enterBlock returns the last block outside loops that comes before every call,
// so that a function's quick exit pays for no check. It may return nil.
func enterBlock(f *ir.Func, size int64) *ir.Block {
	if size > smallLeaf || f.HasCycle() {
		return f.Entry()
	}
	var (
		d     *ir.Dominators
		first *ir.Block
	)
	for v := range f.Values {
		switch {
		case !v.Op.CallsGuest():
		case first == nil:
			first, d = v.Block, ir.NewDominators(f)
		default:
			first = d.Common(first, v.Block)
		}
	}
	return first
}
