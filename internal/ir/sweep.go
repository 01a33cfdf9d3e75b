package ir

import "slices"

// Sweep removes unreachable blocks, copies and deleted values, and puts the
// blocks in reverse postorder.
func (f *Func) Sweep() {
	f.SortBlocks()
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
	if len(f.Blocks) == 1 {
		return
	}
	type visit struct {
		block *Block
		left  int
	}
	seen := make([]bool, len(f.Blocks))
	order := make([]*Block, 0, 64) // on Go's stack, for most functions
	stack := append(make([]visit, 0, 64), visit{f.Entry(), len(f.Entry().Succs)})
	seen[0] = true
	for len(stack) > 0 {
		top := &stack[len(stack)-1]
		if top.left == 0 {
			order, stack = append(order, top.block), stack[:len(stack)-1]
			continue
		}
		top.left--
		if next := top.block.Succs[top.left].Block; !seen[next.ID] {
			seen[next.ID] = true
			stack = append(stack, visit{next, len(next.Succs)})
		}
	}
	for _, b := range f.Blocks {
		if !seen[b.ID] {
			b.Unlink()
		}
	}
	slices.Reverse(order)
	for i, b := range order {
		b.ID = int32(i)
	}
	f.Blocks = append(f.Blocks[:0], order...)
}

// Renumber makes the IDs of a swept function's values dense again, and forgets
// the constants that are no longer used.
func (f *Func) Renumber() {
	for _, c := range f.constants {
		c.ID = -1
	}
	f.values = 0
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			v.ID = f.values
			f.values++
			for _, arg := range v.Args {
				if arg.ID < 0 {
					arg.ID = f.values
					f.values++
				}
			}
		}
	}
	for key, c := range f.constants {
		if c.ID < 0 {
			delete(f.constants, key)
		}
	}
}

// UseCounts returns how often each value of a swept function is an argument, by ID.
func (f *Func) UseCounts() []int32 {
	uses := make([]int32, f.values)
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			for _, arg := range v.Args {
				uses[arg.ID]++
			}
		}
	}
	return uses
}

// Values yields every value in a block of f.
func (f *Func) Values(yield func(*Value) bool) {
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if !yield(v) {
				return
			}
		}
	}
}
