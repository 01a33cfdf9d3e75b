package graph

import "slices"

// A Loop is a natural loop: a header, and the nodes that it dominates and that
// can reach it.
type Loop[N any] struct {
	Index    int
	Header   N
	Parent   *Loop[N]
	Children []*Loop[N]
	// Blocks are the nodes that are in no inner loop, in order, the header first.
	Blocks []N
	Depth  int

	header      int32
	enter, size int // the place of the loop and its inner ones in preorder
}

// Loops is the loop forest of a graph in reverse postorder.
type Loops[N any] struct {
	// All has inner loops before those around them.
	All []*Loop[N]
	// Irreducible says that some cycle has more than one entry, and so is no Loop.
	Irreducible bool

	innermost []*Loop[N]
}

// NewLoops finds the loops.
func NewLoops[N any](d *Dominators[N]) Loops[N] {
	ls := Loops[N]{innermost: make([]*Loop[N], len(d.nodes))}
	var preds []int32
	var nests UnionFind                                            // of the loops by index, with the outermost so far as the root
	for header := int32(len(d.nodes)) - 1; header >= 0; header-- { // inner loops first
		preds = d.preds(header, preds[:0])
		latches := preds[:0]
		for _, p := range preds {
			if d.Dominates(header, p) {
				latches = append(latches, p)
			} else if p > header {
				ls.Irreducible = true
			}
		}
		if len(latches) > 0 {
			preds = ls.collect(d, &nests, header, latches)
		}
	}
	for node, l := range ls.innermost {
		if l != nil {
			l.Blocks = append(l.Blocks, d.nodes[node])
		}
	}
	next := 0
	for _, l := range slices.Backward(ls.All) {
		if l.Parent == nil {
			l.Depth, l.enter = 1, next
			next += l.size
		}
		enter := l.enter + 1
		for _, inner := range l.Children {
			inner.Depth, inner.enter = l.Depth+1, enter
			enter += inner.size
		}
	}
	return ls
}

// collect makes a loop by walking backwards from its latches, over inner loops
// in one step. It returns the list, emptied.
func (ls *Loops[N]) collect(d *Dominators[N], nests *UnionFind, header int32, work []int32) []int32 {
	l := &Loop[N]{Index: int(nests.Add(1)), Header: d.nodes[header], header: header, size: 1}
	ls.innermost[header] = l
	ls.All = append(ls.All, l)
	for len(work) > 0 {
		node := work[len(work)-1]
		work = work[:len(work)-1]
		if ls.innermost[node] == nil {
			ls.innermost[node] = l
			work = d.preds(node, work)
		} else if inner := ls.All[nests.Find(int32(ls.innermost[node].Index))]; inner != l {
			nests.Union(int32(inner.Index), int32(l.Index))
			inner.Parent = l
			l.Children = append(l.Children, inner)
			l.size += inner.size
			work = d.preds(inner.header, work)
		}
	}
	return work
}

// Of returns the innermost loop around a node, or nil. A node that is newer than
// the analysis is in none, and nor is Unreached.
func (ls *Loops[N]) Of(node int32) *Loop[N] {
	if uint(node) >= uint(len(ls.innermost)) {
		return nil
	}
	return ls.innermost[node]
}

// Depth returns the number of loops around a node.
func (ls *Loops[N]) Depth(node int32) int {
	if l := ls.Of(node); l != nil {
		return l.Depth
	}
	return 0
}

// Encloses reports whether inner is l, or lies inside it.
func (l *Loop[N]) Encloses(inner *Loop[N]) bool {
	return inner != nil && uint(inner.enter-l.enter) < uint(l.size)
}
