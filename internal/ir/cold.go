package ir

import "slices"

// ColdBlocks returns, by ID, which of a sorted function's blocks can only be
// reached by taking the unlikely side of a branch. A side is unlikely if it
// leads only to traps and to blocks that are marked, and the other side does not.
func (f *Func) ColdBlocks() []bool {
	unlikely, cold := make([]bool, len(f.Blocks)), make([]bool, len(f.Blocks))
	for _, b := range slices.Backward(f.Blocks) {
		unlikely[b.ID] = b.Cold || b.Terminator().Op == Trap ||
			len(b.Succs) > 0 && !slices.ContainsFunc(b.Succs, func(e Edge) bool { return !unlikely[e.Block.ID] })
	}
	for _, b := range f.Blocks[1:] {
		cold[b.ID] = !slices.ContainsFunc(b.Preds, func(e Edge) bool {
			p := e.Block
			avoided := len(p.Succs) == 2 && unlikely[b.ID] && !unlikely[p.Succs[1-e.Index].Block.ID]
			return p.ID < b.ID && !cold[p.ID] && !avoided
		})
	}
	return cold
}
