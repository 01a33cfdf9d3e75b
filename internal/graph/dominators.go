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

// findParents is the iterative method of Cooper, Harvey and Kennedy: a node's
// immediate dominator is the nearest common ancestor of its predecessors.
func findParents(tree []treeNode, preds Edges) {
	memory := make([]int32, len(tree)+8)
	// visited holds the last search that passed each node, so that a join with
	// many predecessors walks each path only once.
	visited, list := memory[:len(tree)], memory[len(tree):]
	tree[0].parent = 0
	// Without a cycle every predecessor is final when it is used, and one round is enough.
	for changed, cyclic, search := true, false, int32(0); changed; changed = changed && cyclic {
		changed = false
		for node := int32(1); int(node) < len(tree); node++ {
			search++
			parent := int32(-1)
			list = preds(node, list[:0])
			for _, p := range list {
				switch {
				case tree[p].parent < 0: // it comes later, and this is the first round
					cyclic = true
				case parent < 0:
					parent = p
				default:
					for p != parent && (p < parent || visited[p] != search) {
						if p > parent {
							visited[p], p = search, tree[p].parent
						} else {
							visited[parent], parent = search, tree[parent].parent
						}
					}
				}
			}
			changed = changed || tree[node].parent != parent
			tree[node].parent = parent
		}
	}
	tree[0].parent = -1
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
