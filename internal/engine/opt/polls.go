package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A function without calls or loops need not poll, up to this size.
const smallLeaf = 200

// addPolls makes sure that no long run of code goes without a poll, and that no
// function calls another before it has checked the stack. A unit of fuel pays
// for about one value.
func addPolls(_ *optimiser, f *ir.Func) {
	// before[i] is the size of the blocks ahead of block i.
	before, cold := make([]int64, len(f.Blocks)+1), f.ColdBlocks()
	for i, b := range f.Blocks {
		before[i+1] = before[i] + int64(len(b.Values))
	}
	const mostFuel = 1 << 14
	if b := enterBlock(f, before[len(f.Blocks)]); b != nil {
		insertPoll(b, ir.Enter, min(before[len(f.Blocks)], mostFuel))
	}
	for _, b := range f.Blocks {
		last, seldom := int32(-1), true
		for _, e := range b.Preds {
			if e.Block.ID >= b.ID {
				last, seldom = max(last, e.Block.ID), seldom && cold[e.Block.ID] && !cold[b.ID]
			}
		}
		if last < 0 {
			continue
		}
		fuel := min(max(before[last+1]-before[b.ID], 1), mostFuel)
		if !seldom {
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
// so that a function's quick way out pays for no check. It may return nil.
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
