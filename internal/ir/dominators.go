package ir

// Dominators is the dominator tree of a function whose blocks are sorted.
type Dominators struct {
	blocks []*Block
	nodes  []domNode
}

type domNode struct {
	parent, child, sibling int32 // block IDs; -1 for none
	depth                  int32
	enter, size            int32 // the subtree's place in preorder
}

// NewDominators computes the tree, by the iterative method of Cooper, Harvey and Kennedy.
func NewDominators(f *Func) *Dominators {
	nodes := make([]domNode, len(f.Blocks))
	for i := range nodes {
		nodes[i] = domNode{parent: -1, child: -1, sibling: -1, size: 1}
	}
	nodes[0].parent = 0
	// visited holds the last join whose search passed each block, so that a
	// join with many predecessors walks each path only once.
	visited := make([]int32, len(nodes))
	for changed, search := true, int32(0); changed; {
		changed = false
		for _, b := range f.Blocks[1:] {
			search++
			parent := int32(-1)
			for _, e := range b.Preds {
				switch p := e.Block.ID; {
				case nodes[p].parent < 0:
				case parent < 0:
					parent = p
				default:
					for p != parent && (p < parent || visited[p] != search) {
						if p > parent {
							visited[p], p = search, nodes[p].parent
						} else {
							visited[parent], parent = search, nodes[parent].parent
						}
					}
				}
			}
			if nodes[b.ID].parent != parent {
				nodes[b.ID].parent, changed = parent, true
			}
		}
	}
	nodes[0].parent = -1
	for i := int32(len(nodes)) - 1; i > 0; i-- {
		parent := &nodes[nodes[i].parent]
		nodes[i].sibling, parent.child = parent.child, i
		parent.size += nodes[i].size
	}
	for i := range nodes {
		next := nodes[i].enter + 1
		for c := nodes[i].child; c >= 0; c = nodes[c].sibling {
			nodes[c].enter, nodes[c].depth = next, nodes[i].depth+1
			next += nodes[c].size
		}
	}
	return &Dominators{f.Blocks, nodes}
}

// Parent returns the immediate dominator of b, or nil for the entry.
func (d *Dominators) Parent(b *Block) *Block {
	if p := d.nodes[b.ID].parent; p >= 0 {
		return d.blocks[p]
	}
	return nil
}

// Dominates reports whether every path to b passes through a, which may be b.
func (d *Dominators) Dominates(a, b *Block) bool {
	return uint32(d.nodes[b.ID].enter-d.nodes[a.ID].enter) < uint32(d.nodes[a.ID].size)
}

// Common returns the nearest block that dominates both a and b.
func (d *Dominators) Common(a, b *Block) *Block {
	for !d.Dominates(a, b) {
		a = d.Parent(a)
	}
	return a
}

// Walk visits the tree depth first. A block is entered after all its
// predecessors, but for those on back edges.
func (d *Dominators) Walk(enter, leave func(*Block)) {
	for at := int32(0); ; {
		enter(d.blocks[at])
		if child := d.nodes[at].child; child >= 0 {
			at = child
			continue
		}
		for ; ; at = d.nodes[at].parent {
			leave(d.blocks[at])
			if at == 0 {
				return
			}
			if sibling := d.nodes[at].sibling; sibling >= 0 {
				at = sibling
				break
			}
		}
	}
}

// Frontiers returns, by block ID, the joins where each block's dominance ends.
func (d *Dominators) Frontiers() [][]int32 {
	frontiers := make([][]int32, len(d.nodes))
	for _, b := range d.blocks {
		if len(b.Preds) < 2 {
			continue
		}
		for _, e := range b.Preds {
			for at := e.Block.ID; at != d.nodes[b.ID].parent; at = d.nodes[at].parent {
				if n := len(frontiers[at]); n > 0 && frontiers[at][n-1] == b.ID {
					break
				}
				frontiers[at] = append(frontiers[at], b.ID)
			}
		}
	}
	return frontiers
}
