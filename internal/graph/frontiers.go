package graph

import (
	"math"
	"slices"
)

// Frontiers finds iterated dominance frontiers without listing the frontier of
// each node, which takes space quadratic in the depth of a nest of loops.
//
// A join is on the frontier of a node if an edge reaches it from the node's subtree,
// and its own parent comes before that subtree in preorder. So the edges are sorted
// by the place of their source, and a segment tree finds those in a range whose
// targets have an early enough parent, in logarithmic time for each.
//
// The zero value is ready for FindFrontiers, which reuses its memory.
type Frontiers struct {
	tree []treeNode
	// The edges that are not in the dominator tree are the leaves, from len(targets) on, of the segment tree.
	firstEdge []int32 // by place in preorder
	targets   []int32
	// By segment, the least and the greatest place of the parent of a target.
	earliest, latest []int32

	// The state of Iterate.
	top                 treeNode
	workLeft            int
	taken, joins, preds []int32
	isJoin              []bool
}

// FindFrontiers prepares f for this graph.
func (d *Dominators[N]) FindFrontiers(f *Frontiers) {
	eachEdge := func(visit func(source, join int32)) {
		for join := range int32(len(d.tree)) {
			f.preds = d.preds(join, f.preds[:0])
			for _, p := range f.preds {
				if p != d.tree[join].parent {
					visit(d.tree[p].enter, join)
				}
			}
		}
	}
	f.tree, f.isJoin, f.firstEdge = d.tree, Zeroed(f.isJoin, len(d.tree)), Zeroed(f.firstEdge, len(d.tree)+1)
	eachEdge(func(source, _ int32) { f.firstEdge[source]++ })
	for place := range d.tree {
		f.firstEdge[place+1] += f.firstEdge[place]
	}
	edges := f.firstEdge[len(d.tree)]
	f.targets, f.earliest = Zeroed(f.targets, int(edges)), Zeroed(f.earliest, 2*int(edges))
	eachEdge(func(source, join int32) {
		f.firstEdge[source]--
		f.targets[f.firstEdge[source]] = join
	})
	for edge := range edges {
		f.restore(edge)
	}
	f.latest = append(f.latest[:0], f.earliest...)
	for segment := edges - 1; segment > 0; segment-- {
		f.latest[segment] = max(f.latest[2*segment], f.latest[2*segment+1])
	}
}

// Zeroed returns n zero items, in the memory of old if that has room.
func Zeroed[T any](old []T, n int) []T {
	items := slices.Grow(old[:0], n)[:n]
	clear(items)
	return items
}

// Iterate returns the part of the iterated frontier of some nodes that top strictly
// dominates, which is valid until the next call. Its work is about the number of edges
// that it followed. Once that passes a limit it gives up, and the frontier is incomplete.
func (f *Frontiers) Iterate(nodes []int32, top int32, limit int) (joins []int32, work int) {
	f.joins, f.taken, f.top, f.workLeft = f.joins[:0], f.taken[:0], f.tree[top], limit
	for _, node := range nodes {
		f.follow(f.tree[node])
	}
	for i := 0; i < len(f.joins); i++ {
		f.follow(f.tree[f.joins[i]])
	}
	for _, edge := range f.taken {
		f.isJoin[f.targets[edge]] = false
		f.restore(edge)
	}
	return f.joins, limit - f.workLeft
}

// follow adds the frontier of a node to the joins. It takes each edge that it finds
// out of the segment tree, so that the nodes of a nest do not all find it again.
func (f *Frontiers) follow(node treeNode) {
	if node.enter <= f.top.enter || node.enter >= f.top.enter+f.top.size {
		return
	}
	leaves, found := int32(len(f.targets)), len(f.taken)
	for low, high := leaves+f.firstEdge[node.enter], leaves+f.firstEdge[node.enter+node.size]; low < high; low, high = (low+1)/2, high/2 {
		if low%2 == 1 {
			f.collect(low, node.enter)
		}
		if high%2 == 1 {
			f.collect(high-1, node.enter)
		}
	}
	for _, edge := range f.taken[found:] {
		f.set(edge, math.MaxInt32)
		if join := f.targets[edge]; !f.isJoin[join] {
			f.isJoin[join] = true
			f.joins = append(f.joins, join)
		}
	}
}

// collect takes the edges in a segment whose targets have a parent from top up to a place.
func (f *Frontiers) collect(segment, before int32) {
	switch leaves := int32(len(f.targets)); {
	case f.earliest[segment] >= before || f.workLeft < 0:
	case f.latest[segment] < f.top.enter:
		f.workLeft--
	case segment >= leaves:
		f.workLeft--
		f.taken = append(f.taken, segment-leaves)
	default:
		f.collect(2*segment, before)
		f.collect(2*segment+1, before)
	}
}

func (f *Frontiers) restore(edge int32) { f.set(edge, f.tree[f.tree[f.targets[edge]].parent].enter) }

func (f *Frontiers) set(edge, place int32) {
	segment := int32(len(f.targets)) + edge
	for f.earliest[segment] != place {
		f.earliest[segment] = place
		if segment == 1 {
			return
		}
		segment, place = segment/2, min(place, f.earliest[segment^1])
	}
}
