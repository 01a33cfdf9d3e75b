package opt

import (
	"github.com/whelkvm/whelk/internal/ir"
)

// Macro expansion. A call that the lifter has a faster spelling for is replaced by
// that, except in the code of the entry that runs just once.
//
//	x = callhost index a i       =>     branch is a Array fast slow
//	                                    fast: ... x = load elements
//
// That the two do the same is the lifter's promise. Expansions share its tables, so
// the functions are taken one at a time.
func expandMacros(o *optimiser) error {
	p := o.program
	for _, f := range p.Funcs {
		if f != p.Entry {
			f.ExpandMacros(func(*ir.Value) bool { return true })
		}
	}
	if len(p.Entry.Macros) > 0 {
		// Expanding moves calls to new blocks, so they are chosen first.
		cyclic, looped := cyclicBlocks(p.Entry), map[*ir.Value]bool{}
		for v := range p.Entry.Values {
			if v.Op.Calls() && cyclic[v.Block.ID] {
				looped[v] = true
			}
		}
		p.Entry.ExpandMacros(func(call *ir.Value) bool { return looped[call] })
	}
	return nil
}
