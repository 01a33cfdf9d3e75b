package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Store merging (tail merging of stores), for the pass ifconvert. The stores to one
// address that end all the arms of a branch become one store after it. That leaves the
// arms pure, and so fit to become selects, and gives loopforward a store that every
// iteration makes.
//
//	b1: store r p[i] x                  b3: a = phi b1 x, b2 y
//	b2: store r p[i] y           =>         store r p[i] a
//	b3: ...
//
// Only pure values lie between each store and the join, so nothing sees the delay.

func mergeStores(f *ir.Func) (changed bool) {
	var stores []*ir.Value
	for _, b := range f.Blocks {
		stores = stores[:0]
		for _, e := range b.Preds {
			// On a back edge, the address could be made from phis that the edge changes.
			if store := lastStore(e.Block); store != nil && e.Block.ID < b.ID && (len(stores) == 0 || sameAddress(store, stores[0])) {
				stores = append(stores, store)
			}
		}
		if len(stores) < 2 || len(stores) < len(b.Preds) {
			continue
		}
		last := len(stores[0].Args) - 1
		merged, value := f.Clone(stores[0]), f.NewValue(ir.Phi, stores[0].Args[last].Type)
		merged.Args[last] = value
		for _, store := range stores {
			value.Args = append(value.Args, store.Args[last])
			store.Delete()
		}
		b.Insert(b.FirstNonPhi(), value, merged)
		changed = true
	}
	if changed {
		f.Sweep()
	}
	return changed
}

// lastStore returns the store after which a block only computes and jumps, or nil.
func lastStore(b *ir.Block) *ir.Value {
	for _, v := range slices.Backward(b.Values[:len(b.Values)-1]) {
		if v.Op.Stores() {
			// An immutable class is written only in the block that makes its object.
			if len(b.Succs) == 1 && (v.Op == ir.SetGlobal || !b.Func.Program.Has(v.Class, ir.Immutable)) {
				return v
			}
		}
		if !v.IsPure() {
			break
		}
	}
	return nil
}

// sameAddress reports whether two accesses are of the same bytes, as the same type.
func sameAddress(a, b *ir.Value) bool { return a.Aux == b.Aux && sameArray(a, b) }

// sameArray is sameAddress but for the offset.
func sameArray(a, b *ir.Value) bool {
	opA, typeA, argsA := signature(a)
	opB, typeB, argsB := signature(b)
	return opA == opB && typeA == typeB && slices.Equal(argsA, argsB) && a.Scale == b.Scale && a.Width == b.Width && a.Class == b.Class
}
