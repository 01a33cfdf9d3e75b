package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Loop-carried store-to-load forwarding. What one iteration stores and the next loads,
// as in a[i] = a[i-1] + x, is passed in a register. Otherwise each iteration waits for
// the last one's store to come back from memory. Prefix sums, running maxima and the
// rows of dynamic programming are all like this.
//
//	                                    the first iteration, which gives first
//	loop: a = load r p[i-1]             loop: a = phi first, b
//	      b = add a x            =>           b = add a x
//	      store r p[i] b                      store r p[i] b
//
// Every iteration makes the store, and nothing else in the loop writes its alias class,
// so the value is still there. The first iteration is peeled, to start the chain.

// A forwarding is a store whose value the next iteration of its loop loads again.
type forwarding struct {
	store *ir.Value
	loads []*ir.Value
}

func forwardLoopStores(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	found := map[*ir.Loop]forwarding{}
	loops := slices.DeleteFunc(o.innerLoops(f, n), func(l *ir.Loop) bool {
		found[l] = o.findForwarding(n, l)
		return len(found[l].loads) == 0
	})
	if len(loops) == 0 {
		return
	}
	d := newLoopCloner(f, loops)
	for _, l := range loops {
		store := found[l].store
		x := f.NewVar(store.Args[2].Type)
		store.Block.AppendBeforeEnd(f.NewSet(x, store.Args[2]))
		d.clone(l.Blocks, false, n.entryEdge(l)) // while the loads are still loads
		last := f.NewGet(x)
		l.Header.Insert(l.Header.FirstNonPhi(), last)
		for _, load := range found[l].loads {
			load.Replace(last)
		}
	}
	d.finish(o)
}

func (o *optimiser) findForwarding(n loopForest, l *ir.Loop) forwarding {
	back, single := n.onlyBackEdge(l)
	if !single || len(l.Children) > 0 { // an inner loop could write unseen
		return forwarding{}
	}
	var (
		accesses    []*ir.Value
		once, twice ir.AliasSet // what is written in at least so many places
	)
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			if v.Op == ir.Load || v.Op == ir.Store {
				accesses = append(accesses, v)
			}
			twice |= once & o.writes(v)
			once |= o.writes(v)
		}
	}
	for i, store := range accesses {
		// The store must keep its whole value, be the only writer of its alias
		// class, stay within one object, and be made by every iteration.
		if store.Op != ir.Store || store.Width != ir.Whole || o.writes(store)&^twice == 0 || n.Contains(l, store.Args[0].Block) ||
			!n.dominators.Dominates(store.Block, l.Header.Preds[back].Block) {
			continue
		}
		c := forwarding{store: store}
		for _, load := range accesses[:i] { // a later load could see this iteration's store
			if load.Op == ir.Load && n.readsLastStore(l, back, load, store) {
				c.loads = append(c.loads, load)
			}
		}
		if len(c.loads) > 0 {
			return c
		}
	}
	return forwarding{}
}

// readsLastStore reports whether a load has the address that a store had one iteration earlier.
func (n loopForest) readsLastStore(l *ir.Loop, back int, load, store *ir.Value) bool {
	index, loadOffset := splitOffset(load.Args[1])
	storeIndex, storeOffset := splitOffset(store.Args[1])
	phi := index
	if index.Op == ir.Add { // the start of a row, in a flat table, moves the index no further
		if x, y := index.Args[0], index.Args[1]; !n.Contains(l, x.Block) {
			phi = y
		} else if !n.Contains(l, y.Block) {
			phi = x
		}
	}
	if phi.Op != ir.Phi || phi.Block != l.Header || storeIndex != index {
		return false
	}
	from, step := splitOffset(phi.Args[back])
	moved := *load
	moved.Args = []*ir.Value{load.Args[0], store.Args[1]}
	// Had an I32 index wrapped, the two addresses would be 2^32 elements apart. Only
	// with no scale can one object be that large.
	return from == phi && sameArray(&moved, store) && (load.Scale > 0 || phi.Type == ir.I64) &&
		load.Aux+(loadOffset+step)<<load.Scale == store.Aux+storeOffset<<store.Scale
}
