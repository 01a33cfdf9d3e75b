package graph

// Dominators is the dominator tree of a graph in reverse postorder. Its methods
// take the numbers of nodes, and give the nodes themselves.
type Dominators[N any] struct {
	nodes []N
	preds Edges
	tree  []treeNode
}

type treeNode struct {
	parent, child, sibling int32 // -1 for none
	enter, size            int32 // the subtree's place in preorder
}

// NewDominators computes the tree. The entry must reach every node.
func NewDominators[N any](nodes []N, preds Edges) Dominators[N] {
	tree := make([]treeNode, len(nodes))
	for i := range tree {
		tree[i] = treeNode{parent: -1, child: -1, sibling: -1, size: 1}
	}
	findParents(tree, preds)
	// A parent has a lower number than its children, so sizes add up backwards and places forwards.
	for i := int32(len(tree)) - 1; i > 0; i-- {
		parent := &tree[tree[i].parent]
		tree[i].sibling, parent.child = parent.child, i
		parent.size += tree[i].size
	}
	for i := range tree {
		next := tree[i].enter + 1
		for c := tree[i].child; c >= 0; c = tree[c].sibling {
			tree[c].enter = next
			next += tree[c].size
		}
	}
	return Dominators[N]{nodes, preds, tree}
}

// Parent returns the immediate dominator of a node, or the zero N for the entry.
func (d *Dominators[N]) Parent(node int32) (parent N) {
	if node == 0 {
		return parent
	}
	return d.nodes[d.tree[node].parent]
}

// Dominates reports whether every path to b passes through a, which may be b.
func (d *Dominators[N]) Dominates(a, b int32) bool {
	return uint32(d.tree[b].enter-d.tree[a].enter) < uint32(d.tree[a].size)
}

// Subtree returns the places, in a preorder of the tree, of the nodes that one
// dominates. Its own is the first, and end is past the last.
func (d *Dominators[N]) Subtree(node int32) (first, end int32) {
	return d.tree[node].enter, d.tree[node].enter + d.tree[node].size
}

// Common returns the nearest node that dominates both a and b.
func (d *Dominators[N]) Common(a, b int32) N {
	for !d.Dominates(a, b) {
		a = d.tree[a].parent
	}
	return d.nodes[a]
}

// Walk visits the tree depth first. A node is entered after all its
// predecessors, but for those on back edges.
func (d *Dominators[N]) Walk(enter, leave func(N)) {
	for at := int32(0); ; {
		enter(d.nodes[at])
		if child := d.tree[at].child; child >= 0 {
			at = child
			continue
		}
		for ; ; at = d.tree[at].parent {
			leave(d.nodes[at])
			if at == 0 {
				return
			}
			if sibling := d.tree[at].sibling; sibling >= 0 {
				at = sibling
				break
			}
		}
	}
}
