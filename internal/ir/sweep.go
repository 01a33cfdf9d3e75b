package ir

import (
	"github.com/whelkvm/whelk/internal/graph"
)

// Sweep removes unreachable blocks, copies and deleted values, and puts the
// blocks in reverse postorder.
func (f *Func) Sweep() {
	f.SortBlocks()
	f.sweepValues()
}

func (f *Func) sweepValues() {
	for _, b := range f.Blocks {
		kept := 0
		for i, v := range b.Values {
			if v.Op == Copy || v.Op == Invalid || v.Block != b {
				continue
			}
			v.ResolveArgs()
			if kept != i {
				b.Values[kept] = v
			}
			kept++
		}
		b.Values = b.Values[:kept]
	}
}

// SortBlocks removes unreachable blocks and puts the others in reverse
// postorder, with a branch's first successor ahead of its second.
func (f *Func) SortBlocks() {
	f.CheckCancelled()
	if len(f.Blocks) == 1 {
		return
	}
	places, _ := graph.ReversePostorder(len(f.Blocks), func(id int32, list []int32) []int32 {
		return appendIDs(list, f.Blocks[id].Succs)
	})
	reached := f.Blocks[:0]
	for id, b := range f.Blocks {
		if places[id] == graph.Unreached {
			b.Unlink()
		} else {
			b.ID = places[id]
			reached = append(reached, b)
		}
	}
	for i := range reached {
		for b := reached[i]; int(b.ID) != i; b = reached[i] { // each swap puts one block in its place
			reached[i], reached[b.ID] = reached[b.ID], b
		}
	}
	f.Blocks = reached
}

// Renumber makes the IDs of a swept function's values dense again, and forgets
// the constants that are no longer used.
func (f *Func) Renumber() {
	for _, c := range f.constants.slots {
		if c != nil {
			c.ID = -1
		}
	}
	f.values = 0
	for v := range f.Values {
		v.ID = f.values
		f.values++
		for _, arg := range v.Args {
			if arg.ID < 0 {
				arg.ID = f.values
				f.values++
			}
		}
	}
	f.constants.rehash(make([]*Value, len(f.constants.slots)))
}

// UseCounts returns how often each value of a swept function is an argument, by ID.
func (f *Func) UseCounts() []int32 {
	uses := make([]int32, f.values)
	for v := range f.Values {
		for _, arg := range v.Args {
			uses[arg.ID]++
		}
	}
	return uses
}

// Values yields every value in a block of f.
func (f *Func) Values(yield func(*Value) bool) {
	f.CheckCancelled()
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if !yield(v) {
				return
			}
		}
	}
}
