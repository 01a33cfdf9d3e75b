package analysis

import "slices"

// numberDominators gives each block that can be reached its interval in a walk
// of the dominator tree. The graph is the whole program, with an edge to each
// function from where it is enabled. The method is Lengauer and Tarjan's.
func numberDominators(blocks []*Block) {
	nodes := depthFirst(blocks)
	for w := int32(len(nodes)) - 1; w > 0; w-- {
		n := &nodes[w]
		for _, v := range n.preds {
			n.semi = min(n.semi, nodes[nodes.least(v)].semi)
		}
		nodes[n.semi].bucket = append(nodes[n.semi].bucket, w)
		n.ancestor = n.parent
		for _, v := range nodes[n.parent].bucket {
			nodes[v].idom = n.parent
			if u := nodes.least(v); nodes[u].semi < nodes[v].semi {
				nodes[v].idom = u
			}
		}
		nodes[n.parent].bucket = nil
	}
	for w := range nodes {
		if n := &nodes[w]; n.idom != n.semi {
			n.idom = nodes[n.idom].idom
		}
	}
	nodes.assignIntervals()
}

// A node is a block, and refers to others by their depth-first numbers.
type node struct {
	block                              *Block
	parent, semi, idom, ancestor, best int32
	preds, bucket                      []int32
}

type forest []node

func depthFirst(blocks []*Block) forest {
	type edge struct {
		from int32
		to   *Block
	}
	nodes := make(forest, 0, len(blocks))
	number := slices.Repeat([]int32{-1}, len(blocks))
	for pending := []edge{{0, blocks[0]}}; len(pending) > 0; {
		e := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if number[e.to.index] < 0 {
			w := int32(len(nodes))
			number[e.to.index] = w
			nodes = append(nodes, node{block: e.to, parent: e.from, semi: w, ancestor: -1, best: w})
			for next := range e.to.Successors {
				pending = append(pending, edge{w, next})
			}
			for _, entry := range e.to.enables {
				pending = append(pending, edge{w, entry})
			}
		}
		n := &nodes[number[e.to.index]]
		n.preds = append(n.preds, e.from)
	}
	return nodes
}

// least returns the node with the least semidominator on the linked path above
// v, and shortens that path.
func (f forest) least(v int32) int32 {
	var path []int32
	for u := v; f[u].ancestor >= 0 && f[f[u].ancestor].ancestor >= 0; u = f[u].ancestor {
		path = append(path, u)
	}
	for _, u := range slices.Backward(path) {
		above := &f[f[u].ancestor]
		if f[above.best].semi < f[f[u].best].semi {
			f[u].best = above.best
		}
		f[u].ancestor = above.ancestor
	}
	return f[v].best
}

// assignIntervals relies on a dominator's number being less than its subjects'.
func (f forest) assignIntervals() {
	size := slices.Repeat([]int32{1}, len(f))
	for w := len(f) - 1; w > 0; w-- {
		size[f[w].idom] += size[w]
	}
	free := make([]int32, len(f)) // where the next child's interval starts
	free[0] = 1
	for w, n := range f {
		n.block.from = free[n.idom]
		n.block.to = n.block.from + size[w]
		free[n.idom], free[w] = n.block.to, n.block.from+1
	}
}
