package graph

import "sync"

// An idomSearch finds immediate dominators by the method of Lengauer and Tarjan, in its simple
// form. Iterating to a fixed point is shorter, but takes quadratic time on a deep nest of
// loops and cubic time on some irreducible graphs. It is reused, since most graphs are tiny.
type idomSearch struct {
	nodes []searchNode
	edges []searchEdge // the first stands for none
	order []int32      // the nodes in preorder
	list  []int32
}

// In a searchNode, semi is a place in preorder. The other numbers are nodes, or else edges.
type searchNode struct {
	firstIn, firstOut int32
	place             int32 // in preorder, from 1
	parent            int32 // in the depth-first tree
	semi              int32 // the semidominator
	// ancestor links the nodes that are done into a forest, and best is the node of least semi on the way there.
	ancestor, best int32
	// bucket starts the list of the nodes that wait for their semidominator, which is this one.
	bucket, nextInBucket int32
}

type searchEdge struct{ from, to, nextIn, nextOut int32 }

const none = -1

var idomSearches = sync.Pool{New: func() any { return new(idomSearch) }}

// findParents gives each node but the entry its immediate dominator.
func findParents(tree []treeNode, preds Edges) {
	s := idomSearches.Get().(*idomSearch)
	s.link(len(tree), preds)
	s.number()
	for i := len(s.order) - 1; i > 0; i-- {
		node := s.order[i]
		n := &s.nodes[node]
		for e := n.firstIn; e != 0; e = s.edges[e].nextIn {
			n.semi = min(n.semi, s.nodes[s.eval(s.edges[e].from)].semi)
		}
		semi, parent := &s.nodes[s.order[n.semi-1]], &s.nodes[n.parent]
		n.nextInBucket, semi.bucket = semi.bucket, node
		n.ancestor = n.parent
		for waiting := parent.bucket; waiting != none; waiting = s.nodes[waiting].nextInBucket {
			tree[waiting].parent = n.parent
			if best := s.eval(waiting); s.nodes[best].semi < s.nodes[waiting].semi {
				tree[waiting].parent = best // which has the same dominator, as yet unknown
			}
		}
		parent.bucket = none
	}
	for _, node := range s.order[1:] {
		if parent := tree[node].parent; s.nodes[parent].place != s.nodes[node].semi {
			tree[node].parent = tree[parent].parent
		}
	}
	idomSearches.Put(s)
}

// link lists the edges at both their ends.
func (s *idomSearch) link(size int, preds Edges) {
	s.nodes, s.edges = Zeroed(s.nodes, size), Zeroed(s.edges, 1)
	for to := range int32(size) {
		s.list = preds(to, s.list[:0])
		for _, from := range s.list {
			edge := int32(len(s.edges))
			s.edges = append(s.edges, searchEdge{from, to, s.nodes[to].firstIn, s.nodes[from].firstOut})
			s.nodes[to].firstIn, s.nodes[from].firstOut = edge, edge
		}
	}
}

// number searches depth first, and uses up the lists of outgoing edges.
func (s *idomSearch) number() {
	s.order = s.order[:0]
	enter := func(node, parent int32) {
		s.order = append(s.order, node)
		n := &s.nodes[node]
		n.place, n.semi = int32(len(s.order)), int32(len(s.order))
		n.parent, n.ancestor, n.best, n.bucket = parent, none, node, none
	}
	enter(0, none)
	for at := int32(0); at != none; {
		n := &s.nodes[at]
		if n.firstOut == 0 {
			at = n.parent
			continue
		}
		e := s.edges[n.firstOut]
		n.firstOut = e.nextOut
		if s.nodes[e.to].place == 0 {
			enter(e.to, at)
			at = e.to
		}
	}
}

// eval returns the node of least semi on the way up the forest, short of its root. It compresses the path.
func (s *idomSearch) eval(node int32) int32 {
	path := s.list[:0]
	for at := node; s.nodes[at].ancestor != none; at = s.nodes[at].ancestor {
		path = append(path, at)
	}
	for i := len(path) - 2; i >= 0; i-- {
		n, above := &s.nodes[path[i]], &s.nodes[path[i+1]]
		if s.nodes[above.best].semi < s.nodes[n.best].semi {
			n.best = above.best
		}
		n.ancestor = above.ancestor
	}
	s.list = path
	return s.nodes[node].best
}
