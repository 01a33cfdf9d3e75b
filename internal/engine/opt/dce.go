package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Dead code elimination, for the pass simplify. It marks what the effects depend
// on, and deletes the rest, so cycles of phis go too.
//
//	p = alloc 16
//	store r p+8 x        =>     return x
//	return x
//
// A store into a small new object counts only if something else uses the object:
// otherwise nothing can ever load it. So an object whose loads have all been
// forwarded is never made, which is scalar replacement.

func removeDead(f *ir.Func) {
	live := make([]bool, f.NumValues())
	var (
		work   []*ir.Value
		stores map[*ir.Value][]*ir.Value
	)
	keep := func(v *ir.Value) {
		if !live[v.ID] {
			live[v.ID], work = true, append(work, v)
		}
	}
	for v := range f.Values {
		if v.Op == ir.Store && isSmallAlloc(v.Args[0]) && !live[v.Args[0].ID] {
			if stores == nil {
				stores = map[*ir.Value][]*ir.Value{}
			}
			stores[v.Args[0]] = append(stores[v.Args[0]], v)
		} else if isNeeded(v) {
			keep(v)
		}
		for len(work) > 0 {
			user := work[len(work)-1]
			work = work[:len(work)-1]
			for _, arg := range user.Args {
				keep(arg)
			}
			if user.Op == ir.Alloc {
				for _, store := range stores[user] {
					keep(store)
				}
			}
		}
	}
	for _, b := range f.Blocks {
		b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool { return !live[v.ID] })
	}
}

func isNeeded(v *ir.Value) bool {
	switch v.Op {
	case ir.Param:
		return true
	case ir.Alloc:
		return !isSmallAlloc(v) // it may reach the memory limit
	case ir.CallHost:
		return !v.Host().Pure
	}
	return v.Op.HasEffect()
}
