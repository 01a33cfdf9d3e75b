package ir

import (
	"slices"

	"github.com/whelkvm/whelk/internal/graph"
)

// Dominators is the dominator tree of a function whose blocks are sorted.
type Dominators struct{ graph.Dominators[*Block] }

// NewDominators computes the tree.
func NewDominators(f *Func) *Dominators {
	return &Dominators{graph.NewDominators(f.Blocks, func(id int32, list []int32) []int32 {
		f.CheckCancelled()
		return appendIDs(list, f.Blocks[id].Preds)
	})}
}

func appendIDs(list []int32, edges []Edge) []int32 {
	for _, e := range edges {
		list = append(list, e.Block.ID)
	}
	return list
}

// Parent returns the immediate dominator of b, or nil for the entry.
func (d *Dominators) Parent(b *Block) *Block { return d.Dominators.Parent(b.ID) }

// Dominates reports whether every path to b passes through a, which may be b.
func (d *Dominators) Dominates(a, b *Block) bool { return d.Dominators.Dominates(a.ID, b.ID) }

// Common returns the nearest block that dominates both a and b.
func (d *Dominators) Common(a, b *Block) *Block { return d.Dominators.Common(a.ID, b.ID) }

// Walk is as in package graph.
func (d *Dominators) Walk(enter, leave func(*Block)) {
	d.Dominators.Walk(func(b *Block) {
		b.Func.CheckCancelled()
		enter(b)
	}, leave)
}

// A Loop is a natural loop.
type Loop = graph.Loop[*Block]

// Loops is the loop forest of a function whose blocks are sorted.
type Loops struct{ graph.Loops[*Block] }

// NewLoops finds the loops.
func NewLoops(d *Dominators) *Loops { return &Loops{graph.NewLoops(&d.Dominators)} }

// Of returns the innermost loop around b, or nil. A block that is newer than the analysis is in none.
func (ls *Loops) Of(b *Block) *Loop { return ls.Loops.Of(b.ID) }

// Contains reports whether b is in l, or in a loop inside it. The nil block of a constant is not.
func (ls *Loops) Contains(l *Loop, b *Block) bool { return b != nil && l.Encloses(ls.Of(b)) }

// HasCycle reports whether a function whose blocks are sorted has any loop.
func (f *Func) HasCycle() bool {
	return slices.ContainsFunc(f.Blocks, func(b *Block) bool {
		return slices.ContainsFunc(b.Succs, func(e Edge) bool { return e.Block.ID <= b.ID })
	})
}
