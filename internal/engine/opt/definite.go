package opt

import "github.com/whelkvm/whelk/internal/ir"

// Definite initialisation, for the pass globals: has this write always happened
// when that read does? It is dominance, stretched over the whole program. A function
// other than the entry is placed at the last point of the entry that dominates every
// call that could lead to it.

// An initOrder orders the values of a program by the entry function's progress.
type initOrder struct {
	entry      *ir.Func
	dominators *ir.Dominators
	cyclic     []bool  // by block ID
	index      []int32 // by value ID, in its block
	starts     []point // by function
}

// A point is just before a value of the entry function. Without a block it is never reached.
type point struct {
	block *ir.Block
	index int32
}

func newInitOrder(p *ir.Program) *initOrder {
	f := p.Entry
	t := &initOrder{f, ir.NewDominators(f), cyclicBlocks(f), make([]int32, f.NumValues()), make([]point, len(p.Funcs))}
	var (
		work  []*ir.Func
		table point // before all indirect calls
	)
	follow := func(v *ir.Value, now point) {
		if v.Op == ir.Call {
			work = append(work, v.Callee())
		} else if callsUnknown(v) && t.commonDominator(table, now) != table {
			table, work = t.commonDominator(table, now), append(work, p.Table...)
		}
	}
	for _, b := range f.Blocks {
		for i, v := range b.Values {
			t.index[v.ID] = int32(i)
			now := point{b, int32(i)}
			for follow(v, now); len(work) > 0; {
				callee := work[len(work)-1]
				work = work[:len(work)-1]
				// A function is followed again only when its start has moved up the tree, so this ends.
				if start := &t.starts[callee.Index]; t.commonDominator(*start, now) != *start {
					*start = t.commonDominator(*start, now)
					for v := range callee.Values {
						follow(v, now)
					}
				}
			}
		}
	}
	return t
}

func (t *initOrder) pointOf(v *ir.Value) point {
	if v.Block.Func == t.entry {
		return point{v.Block, t.index[v.ID]}
	}
	return t.starts[v.Block.Func.Index]
}

// dominates reports whether every run that reaches b has passed a, which may be b.
func (t *initOrder) dominates(a, b point) bool {
	if a.block == nil || b.block == nil {
		return b.block == nil
	} else if a.block == b.block {
		return a.index <= b.index
	}
	return t.dominators.Dominates(a.block, b.block)
}

// commonDominator returns the last point that dominates both.
func (t *initOrder) commonDominator(a, b point) point {
	if t.dominates(a, b) {
		return a
	} else if t.dominates(b, a) {
		return b
	}
	common := t.dominators.Common(a.block, b.block)
	return point{common, int32(len(common.Values) - 1)}
}

// precedes reports whether a value of the entry cannot run after another that is in no cycle.
func (t *initOrder) precedes(a, b *ir.Value) bool {
	return a.Block.ID < b.Block.ID || a.Block == b.Block && t.index[a.ID] < t.index[b.ID]
}
