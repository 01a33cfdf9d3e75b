package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Superblock formation, by tail duplication. It does for a function without loops, such
// as one that walks a tree, what versioning does for a loop. The hot blocks are cloned,
// and a slow path finishes the call in the original code, so the clone never forgets
// what it has checked and loaded.
//
//	a:    branch c slow b               a':   branch c slow b'
//	slow: callhost find          =>     b':   return
//	      jump b                        slow: callhost find
//	b:    branch c other done                 jump b
//	done: return                        b:    branch c other done
//
// Every path runs the same values as before; only which copy it runs has changed.

func formSuperblocks(o *optimiser, f *ir.Func) {
	// Most functions that are reached only by handle have been inlined wherever they are hot.
	if f.Compact || f.HasCycle() || o.funcs[f.Index].callSites == 0 || o.size > cloningProgram || sizeOf(f.Blocks) > clonedLoop {
		return
	}
	cold := f.ColdBlocks()
	hot := slices.DeleteFunc(slices.Clone(f.Blocks), func(b *ir.Block) bool { return cold[b.ID] })
	rejoined := 0
	for _, b := range hot {
		if slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return cold[e.Block.ID] }) {
			rejoined++
		}
	}
	// One join is likely to be the last thing before the return.
	if rejoined < 2 {
		return
	}
	hot[0] = splitOffTerminator(f.Entry())
	regions := make([]int32, len(f.Blocks))
	for _, b := range f.Blocks {
		regions[b.ID] = b.ID // control can cross between the copies at any block
	}
	d := newCloner(f, regions)
	d.clone(hot, true, hot[0].Preds[0])
	d.finish(o)
}

// splitOffTerminator moves the end of a block to a new one, and returns that.
func splitOffTerminator(b *ir.Block) *ir.Block {
	rest, end := b.Func.NewBlock(), b.Terminator()
	rest.TakeSuccs(b)
	rest.Append(end)
	b.Values = b.Values[:len(b.Values)-1]
	b.Append(b.Func.NewValue(ir.Jump, ir.Void)).Pos = end.Pos
	b.Link(rest)
	return rest
}
