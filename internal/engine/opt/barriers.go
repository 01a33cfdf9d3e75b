package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Write barrier insertion. A store that may put the address of a young object
// into an old one becomes traced, and the engines then mark its card.
//
//	p = alloc 16                        p = alloc 16
//	store r p+0 x                       store r p+0 x
//	store r q+0 p                =>     store r/traced q+0 p
//	store r q+8 box(1.0)                store r q+8 box(1.0)
//
// No barrier is needed if the value is known to be no address of the heap; if the
// place is static data, which is scanned whole or holds no roots; or if the object
// is still young, because nothing that could collect has run since it was made.

func addBarriers(_ *optimiser, f *ir.Func) {
	known := &facts{}
	newest := make([]*ir.Value, len(f.Blocks)) // by block ID: the object that is surely young at its end
	ir.NewDominators(f).Walk(func(b *ir.Block) {
		known.open()
		if t, found := entryTest(b); found && t.Cond.TestsTag() {
			known.learn(t)
		}
		var young *ir.Value
		if len(b.Preds) == 1 {
			young = newest[b.Preds[0].Block.ID]
		}
		for _, v := range b.Values {
			switch {
			case v.Op == ir.Alloc:
				young = v
			case v.Op.Calls():
				young = nil
			case v.Op == ir.Guard && v.Cond.TestsTag():
				known.learn(v.Test())
			case v.Op == ir.Store && v.Class != ir.Internal && mayBeReference(v.Args[2], known) && !staysInObject(v):
				if object := objectOf(v.Args[0]); object != young && !object.Op.IsConstant() {
					v.Width = ir.Traced
				}
			}
		}
		newest[b.ID] = young
	}, func(*ir.Block) { known.close() })
}

// objectOf looks through the addition of a constant, which stays within an object.
func objectOf(address *ir.Value) *ir.Value {
	if _, found := constantOperand(address, ir.Add); found {
		return address.Args[0]
	}
	return address
}

// staysInObject reports whether a store only moves an address, within the object that
// it points into. Whoever put the old one there has marked the card if that is needed.
func staysInObject(store *ir.Value) bool {
	old := objectOf(store.Args[2])
	return old.Op == ir.Load && old.Type == ir.I64 && old.Args[0] == store.Args[0] && old.Args[1] == store.Args[1] &&
		old.Aux == store.Aux && old.Scale == store.Scale
}

// mayBeReference reports whether v may be or hold the address of an object in the heap.
func mayBeReference(v *ir.Value, known *facts) bool {
	const referenceTags = ir.Tags(1<<ir.FirstImmediate-1) &^ (1 << ir.Number)
	switch {
	case v.Op == ir.Box:
		return mayBeReference(v.Args[0], known)
	case v.Op == ir.Phi && v.Type == ir.Tagged && !slices.ContainsFunc(v.Args, func(arg *ir.Value) bool { return arg.Op != ir.Box || arg.Tag != ir.Number }):
		return false
	case v.Type == ir.Tagged:
		return v.Op != ir.Const && known.possibleTags(v)&referenceTags != 0
	case v.Op == ir.Add: // an address within an object, or in a static table
		return v.Type == ir.I64 && v.Args[0].Op != ir.Data && v.Args[1].Op != ir.Data
	}
	return v.Type == ir.I64 && !v.Op.IsConstant() && v.Op != ir.SignExt && v.Op != ir.ZeroExt
}
