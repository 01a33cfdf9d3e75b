package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A loopForest is the loops of a function, each with a preheader: a block that only
// jumps to the header, and whose edge is the only entry.
type loopForest struct {
	*ir.Loops
	dominators *ir.Dominators
	cold       []bool // by block ID
}

// newLoopForest adds the preheaders that are missing.
func newLoopForest(f *ir.Func) loopForest {
	d := ir.NewDominators(f)
	n, added := loopForest{Loops: ir.NewLoops(d), dominators: d}, false
	for _, l := range n.All {
		if n.preheader(l) == nil {
			splitPredecessors(l.Header, func(from *ir.Block) bool { return !n.Contains(l, from) })
			added = true
		}
	}
	if added {
		f.Sweep()
		n.dominators = ir.NewDominators(f)
		n.Loops = ir.NewLoops(n.dominators)
	}
	n.cold = f.ColdBlocks()
	return n
}

// preheader returns the preheader of a loop, or nil.
func (n loopForest) preheader(l *ir.Loop) (only *ir.Block) {
	for _, e := range l.Header.Preds {
		if !n.Contains(l, e.Block) {
			if only != nil || len(e.Block.Succs) != 1 {
				return nil
			}
			only = e.Block
		}
	}
	return only
}

// entryEdge returns the edge from the preheader.
func (n loopForest) entryEdge(l *ir.Loop) ir.Edge { return ir.Edge{Block: n.preheader(l)} }

// backEdges returns the edges from the loop to its header, as the header lists them.
func (n loopForest) backEdges(l *ir.Loop) []ir.Edge {
	return slices.DeleteFunc(slices.Clone(l.Header.Preds), func(e ir.Edge) bool { return !n.Contains(l, e.Block) })
}

// onlyBackEdge returns the index among the header's predecessors of the back edge, if there is just one.
func (n loopForest) onlyBackEdge(l *ir.Loop) (index int, found bool) {
	return slices.IndexFunc(l.Header.Preds, func(e ir.Edge) bool { return n.Contains(l, e.Block) }), len(l.Header.Preds) == 2
}

// allBlocks appends the blocks of a loop and of its inner loops, the header first.
func allBlocks(blocks []*ir.Block, l *ir.Loop) []*ir.Block {
	blocks = append(blocks, l.Blocks...)
	for _, inner := range l.Children {
		blocks = allBlocks(blocks, inner)
	}
	return blocks
}

func sizeOf(blocks []*ir.Block) (size int) {
	for _, b := range blocks {
		size += len(b.Values)
	}
	return size
}

// loopWrites returns what each loop may change, by index. If there is a filter, only the values that it counts do.
func (o *optimiser) loopWrites(loops *ir.Loops, counts func(*ir.Value) bool) []ir.AliasSet {
	writes := make([]ir.AliasSet, len(loops.All))
	for _, l := range loops.All {
		for _, b := range l.Blocks {
			for _, v := range b.Values {
				if counts == nil || counts(v) {
					writes[l.Index] |= o.writes(v)
				}
			}
		}
		if l.Parent != nil {
			writes[l.Parent.Index] |= writes[l.Index]
		}
	}
	return writes
}

const (
	// A loop is cloned only up to this many values. Versioning, peeling and
	// predication can each double it, and a larger body dilutes what they save.
	clonedLoop = 700
	// In a program of more values than this, only loops within loops are cloned, and
	// those of functions that repeat; in one of ten times as many, none. Most of
	// the loops of a large program run too little to repay the compiler's time.
	cloningProgram = 20000
)

// innerLoops returns the hot loops that have no hot loop inside, and are worth cloning.
func (o *optimiser) innerLoops(f *ir.Func, n loopForest) (loops []*ir.Loop) {
	for _, l := range n.All {
		if o.size > 10*cloningProgram || o.size > cloningProgram && l.Depth == 1 && !o.funcs[f.Index].repeats {
			continue
		}
		hot := func(l *ir.Loop) bool { return !n.cold[l.Header.ID] }
		if hot(l) && !slices.ContainsFunc(l.Children, hot) && sizeOf(allBlocks(nil, l)) <= clonedLoop {
			loops = append(loops, l)
		}
	}
	return loops
}
