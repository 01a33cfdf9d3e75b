package opt

import "github.com/whelkvm/whelk/internal/ir"

// A timeline orders the values of a program by the entry function's progress.
// Each other function has a moment in the entry that comes before all its runs.
type timeline struct {
	entry      *ir.Func
	dominators *ir.Dominators
	cyclic     []bool   // by block ID
	index      []int32  // by value ID, in its block
	starts     []moment // by function
}

// A moment is just before a value of the entry function. Without a block it is never.
type moment struct {
	block *ir.Block
	index int32
}

func newTimeline(p *ir.Program) *timeline {
	f := p.Entry
	t := &timeline{f, ir.NewDominators(f), cyclicBlocks(f), make([]int32, f.NumValues()), make([]moment, len(p.Funcs))}
	var (
		work  []*ir.Func
		table moment // before all indirect calls
	)
	follow := func(v *ir.Value, now moment) {
		if v.Op == ir.Call {
			work = append(work, v.Callee())
		} else if callsUnknown(v) && t.earlier(table, now) != table {
			table, work = t.earlier(table, now), append(work, p.Table...)
		}
	}
	for _, b := range f.Blocks {
		for i, v := range b.Values {
			t.index[v.ID] = int32(i)
			now := moment{b, int32(i)}
			for follow(v, now); len(work) > 0; {
				callee := work[len(work)-1]
				work = work[:len(work)-1]
				if start := &t.starts[callee.Index]; t.earlier(*start, now) != *start {
					*start = t.earlier(*start, now)
					for v := range callee.Values {
						follow(v, now)
					}
				}
			}
		}
	}
	return t
}

func (t *timeline) momentOf(v *ir.Value) moment {
	if v.Block.Func == t.entry {
		return moment{v.Block, t.index[v.ID]}
	}
	return t.starts[v.Block.Func.Index]
}

// covers reports whether every run that reaches b has passed a, which may be b.
func (t *timeline) covers(a, b moment) bool {
	if a.block == nil || b.block == nil {
		return b.block == nil
	} else if a.block == b.block {
		return a.index <= b.index
	}
	return t.dominators.Dominates(a.block, b.block)
}

// earlier returns the last moment that covers both.
func (t *timeline) earlier(a, b moment) moment {
	if t.covers(a, b) {
		return a
	} else if t.covers(b, a) {
		return b
	}
	common := t.dominators.Common(a.block, b.block)
	return moment{common, int32(len(common.Values) - 1)}
}

// precedes reports whether a value of the entry cannot run after another that is in no cycle.
func (t *timeline) precedes(a, b *ir.Value) bool {
	return a.Block.ID < b.Block.ID || a.Block == b.Block && t.index[a.ID] < t.index[b.ID]
}
