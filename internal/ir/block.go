package ir

import "slices"

// A Block is values that run in order.
type Block struct {
	ID int32 // its index in Func.Blocks
	// Cold says that the block seldom runs, so that others are favoured over it.
	Cold   bool
	Func   *Func
	Values []*Value
	Preds  []Edge
	Succs  []Edge

	predStorage, succStorage [2]Edge
}

// An Edge leads to a block, where Index is the edge's place in the opposite list.
type Edge struct {
	Block *Block
	Index int
}

// NewBlock adds an empty block.
func (f *Func) NewBlock() *Block {
	b := f.slabs.blocks.New()
	b.ID, b.Func = int32(len(f.Blocks)), f
	b.Preds, b.Succs = b.predStorage[:0], b.succStorage[:0]
	f.Blocks = f.slabs.orders.Append(f.Blocks, b)
	return b
}

// Append adds a value at the end of b.
func (b *Block) Append(v *Value) *Value {
	v.Block = b
	b.Values = b.Func.slabs.contents.Append(b.Values, v)
	return v
}

// AppendBeforeEnd adds a value just before the terminator.
func (b *Block) AppendBeforeEnd(v *Value) *Value {
	b.Insert(len(b.Values)-1, v)
	return v
}

// Insert adds values before the one at index i.
func (b *Block) Insert(i int, values ...*Value) {
	for _, v := range values {
		v.Block = b
	}
	if n := len(b.Values) + len(values); n > cap(b.Values) {
		b.Values = append(b.Func.slabs.contents.Make(n + n/4)[:0], b.Values...)
	}
	b.Values = slices.Insert(b.Values, i, values...)
}

// Terminator returns the terminator.
func (b *Block) Terminator() *Value { return b.Values[len(b.Values)-1] }

// FirstNonPhi returns the index of the first value that is not a phi or a parameter.
// In a function that has not been swept, values before it may be dead.
func (b *Block) FirstNonPhi() int {
	start := 0
	for i, v := range b.Values {
		if v.Op == Phi || v.Op == Param {
			start = i + 1
		} else if v.Op != Copy && v.Op != Invalid {
			break
		}
	}
	return start
}

// Phis yields the phis of b.
func (b *Block) Phis(yield func(*Value) bool) {
	for _, v := range b.Values {
		if v.Op == Phi {
			if !yield(v) {
				return
			}
		} else if v.Op != Copy && v.Op != Invalid {
			return
		}
	}
}

// Link adds an edge from b. The caller adds an argument to each phi of to.
func (b *Block) Link(to *Block) {
	b.Succs = append(b.Succs, Edge{to, len(to.Preds)})
	to.Preds = append(to.Preds, Edge{b, len(b.Succs) - 1})
}

// RemovePred removes one end of an edge, and its phi arguments. The last edge takes its place.
func (b *Block) RemovePred(i int) {
	last := len(b.Preds) - 1
	if moved := b.Preds[last]; i != last {
		b.Preds[i] = moved
		moved.Block.Succs[moved.Index].Index = i
	}
	b.Preds = b.Preds[:last]
	for phi := range b.Phis {
		phi.Args[i] = phi.Args[last]
		phi.Args = phi.Args[:last]
	}
}

// Redirect makes successor i of b another block. The caller adds an argument
// to each phi of that block.
func (b *Block) Redirect(i int, to *Block) {
	b.Succs[i].Block.RemovePred(b.Succs[i].Index)
	b.Succs[i] = Edge{to, len(to.Preds)}
	to.Preds = append(to.Preds, Edge{b, i})
}

// FoldBranch turns the branch that ends b into a jump to the successor that it would take.
func (b *Block) FoldBranch(outcome bool) {
	taken := 1
	if outcome {
		taken = 0
	}
	dropped := b.Succs[1-taken]
	dropped.Block.RemovePred(dropped.Index)
	kept := b.Succs[taken]
	b.Succs = append(b.Succs[:0], kept)
	kept.Block.Preds[kept.Index].Index = 0
	b.Terminator().Reset(Jump)
}

// Unlink removes all the edges from b.
func (b *Block) Unlink() {
	for i := range b.Succs {
		b.Succs[i].Block.RemovePred(b.Succs[i].Index)
	}
	b.Succs = b.Succs[:0]
}

// TakeSuccs moves all the edges that leave another block to b, which has none.
func (b *Block) TakeSuccs(from *Block) {
	b.Succs = append(b.Succs[:0], from.Succs...)
	for _, e := range b.Succs {
		e.Block.Preds[e.Index].Block = b
	}
	from.Succs = from.Succs[:0]
}

// SplitEdge puts a new block on the edge to successor i.
func (b *Block) SplitEdge(i int) *Block {
	middle, to := b.Func.NewBlock(), b.Succs[i]
	middle.Cold = b.Cold || to.Block.Cold
	middle.Append(b.Func.NewValue(Jump, Void)).Pos = b.Terminator().Pos
	middle.Preds, middle.Succs = append(middle.Preds, Edge{b, i}), append(middle.Succs, to)
	b.Succs[i], to.Block.Preds[to.Index] = Edge{middle, 0}, Edge{middle, 0}
	return middle
}

// SwapSuccs exchanges the two successors. The caller negates the branch's test.
func (b *Block) SwapSuccs() {
	b.Succs[0], b.Succs[1] = b.Succs[1], b.Succs[0]
	for i, e := range b.Succs {
		e.Block.Preds[e.Index].Index = i
	}
}
