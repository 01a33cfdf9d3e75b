package opt

import "github.com/whelkvm/whelk/internal/ir"

// Simplification of the control-flow graph, for the pass simplify.
//
//	b0: branch lt x 0 b1 b2
//	b1: jump b2                 =>     b0: return x
//	b2: a = phi b0 x, b1 x
//	    return a
//
// A test has no effect, so a branch can go if both its edges do the same.

// simplifyCFG removes needless phis, branches and jumps. It reports whether it
// removed a phi or a branch, which may let more be folded.
func simplifyCFG(f *ir.Func) (simpler bool) {
	changed := false
	for _, b := range f.Blocks {
		for phi := range b.Phis {
			if only := ir.OnlyArgument(phi); only != nil {
				phi.Replace(only)
				simpler = true
			}
		}
	}
	for _, b := range f.Blocks[1:] {
		changed = bypassEmptyBlock(b) || changed
	}
	for _, b := range f.Blocks {
		if len(b.Succs) == 2 && equivalentEdges(b.Succs[0], b.Succs[1]) {
			b.FoldBranch(true)
			simpler = true
		}
		for len(b.Succs) == 1 && len(b.Succs[0].Block.Preds) == 1 && b.Succs[0].Block != b {
			mergeBlocks(b, b.Succs[0].Block)
			changed = true
		}
	}
	if changed || simpler {
		f.Sweep()
	}
	return simpler
}

// bypassEmptyBlock sends the predecessors of an empty block straight to its successor.
func bypassEmptyBlock(b *ir.Block) bool {
	if len(b.Values) != 1 || len(b.Succs) != 1 {
		return false
	}
	out := b.Succs[0]
	// An endless loop has nowhere else to go, a cold block is all that marks its path as
	// cold, and a successor with no other predecessor is better merged.
	if out.Block == b || b.Cold && !out.Block.Cold || len(out.Block.Preds) == 1 {
		return false
	}
	for len(b.Preds) > 0 {
		in := b.Preds[len(b.Preds)-1]
		in.Block.Redirect(in.Index, out.Block)
		for phi := range out.Block.Phis {
			phi.Args = append(phi.Args, phi.Args[out.Index])
		}
	}
	b.Unlink()
	return true
}

// equivalentEdges reports whether two edges lead to one block with the same values.
func equivalentEdges(a, b ir.Edge) bool {
	if a.Block != b.Block {
		return false
	}
	for phi := range a.Block.Phis {
		if phi.Args[a.Index].Resolve() != phi.Args[b.Index].Resolve() {
			return false
		}
	}
	return true
}

// mergeBlocks joins a block to its only predecessor, which jumps to it.
func mergeBlocks(b, next *ir.Block) {
	for phi := range next.Phis {
		phi.Replace(phi.Args[0])
	}
	b.Values = b.Values[:len(b.Values)-1]
	for _, v := range next.Values {
		b.Append(v)
	}
	b.TakeSuccs(next)
	next.Values, next.Preds = nil, nil
}

// splitPredecessors leads some of the edges into a block through a new block.
func splitPredecessors(b *ir.Block, wanted func(from *ir.Block) bool) {
	f := b.Func
	front := f.NewBlock()
	var merged []*ir.Value
	for phi := range b.Phis {
		merged = append(merged, front.Append(f.NewValue(ir.Phi, phi.Type)))
	}
	for i := len(b.Preds) - 1; i >= 0; i-- {
		if in := b.Preds[i]; wanted(in.Block) {
			n := 0
			for phi := range b.Phis {
				merged[n].Args = append(merged[n].Args, phi.Args[i])
				n++
			}
			in.Block.Redirect(in.Index, front)
		}
	}
	front.Append(f.NewValue(ir.Jump, ir.Void))
	front.Link(b)
	for phi := range b.Phis {
		if arg := merged[0]; len(arg.Args) == 1 {
			arg.Replace(arg.Args[0])
		}
		phi.Args, merged = append(phi.Args, merged[0].Resolve()), merged[1:]
	}
}
