package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A forwarding is a store whose value the next pass of its loop loads again.
type forwarding struct {
	store *ir.Value
	loads []*ir.Value
}

// forwardLoopStores passes in a register what one pass of a loop stores and the next
// loads, as in a[i] = a[i-1] + x. Otherwise each pass waits for the last one's
// store to come back from memory. The first pass is peeled, to start the chain.
func forwardLoopStores(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	regions := make([]int32, len(f.Blocks))
	carries := map[*ir.Loop]forwarding{}
	loops := slices.DeleteFunc(o.innerLoops(f, n), func(l *ir.Loop) bool {
		carries[l] = o.findForwarding(n, l)
		return len(carries[l].loads) == 0
	})
	if len(loops) == 0 {
		return
	}
	entries := n.loopRegions(loops, regions)
	d := newCloner(f, regions)
	for i, l := range loops {
		store := carries[l].store
		x := f.NewVar(store.Args[2].Type)
		store.Block.AppendBeforeEnd(f.NewSet(x, store.Args[2]))
		d.clone(l.Blocks, false, entries[i])
		last := f.NewGet(x)
		l.Header.Insert(l.Header.FirstNonPhi(), last)
		for _, load := range carries[l].loads {
			load.Replace(last)
		}
	}
	d.finish(o)
}

// findForwarding looks at a loop with one way round, and at a store that every pass
// makes, which is all that writes its alias class.
func (o *optimiser) findForwarding(n loopForest, l *ir.Loop) forwarding {
	if len(l.Children) > 0 || len(l.Header.Preds) != 2 {
		return forwarding{}
	}
	back := slices.IndexFunc(l.Header.Preds, func(e ir.Edge) bool { return n.Contains(l, e.Block) })
	var (
		accesses    []*ir.Value
		once, twice ir.AliasSet
	)
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			if v.Op == ir.Load || v.Op == ir.Store {
				accesses = append(accesses, v)
			}
			once, twice = once|o.writes(v), twice|once&o.writes(v)
		}
	}
	for i, store := range accesses {
		if store.Op != ir.Store || store.Width != ir.Whole || o.writes(store)&^twice == 0 || n.Contains(l, store.Args[0].Block) ||
			!n.dominators.Dominates(store.Block, l.Header.Preds[back].Block) {
			continue
		}
		c := forwarding{store: store}
		for _, load := range accesses[:i] { // a load that comes later in the order cannot run before the store
			if load.Op == ir.Load && readsLastStore(load, store, l.Header, back) {
				c.loads = append(c.loads, load)
			}
		}
		if len(c.loads) > 0 {
			return c
		}
	}
	return forwarding{}
}

// readsLastStore reports whether a load has the address that a store had one pass earlier.
func readsLastStore(load, store *ir.Value, header *ir.Block, back int) bool {
	counter, ahead := splitOffset(load.Args[1])
	stored, storedAhead := splitOffset(store.Args[1])
	if counter.Op != ir.Phi || counter.Block != header || stored != counter {
		return false
	}
	from, step := splitOffset(counter.Args[back])
	moved := *load
	moved.Args = []*ir.Value{load.Args[0], store.Args[1]}
	// Had an I32 index wrapped, the two addresses would be a whole turn apart. Only
	// with no scale can one object be that large.
	return from == counter && sameArray(&moved, store) && (load.Scale > 0 || counter.Type == ir.I64) &&
		load.Aux+(ahead+step)<<load.Scale == store.Aux+storedAhead<<store.Scale
}
