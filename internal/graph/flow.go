package graph

// A Flow is the dominators of a control-flow graph whose nodes
// are numbered in any order, and need not all be reached.
type Flow struct {
	places     []int32 // by node, in reverse postorder
	dominators Dominators[struct{}]
}

// NewFlow analyses the nodes from 0, which is the entry, up to size.
func NewFlow(size int, successors Edges) *Flow {
	places, reached := ReversePostorder(size, successors)
	preds := make([][]int32, reached)
	var list []int32
	for node, place := range places {
		if place != Unreached {
			list = successors(int32(node), list[:0])
			for _, next := range list {
				preds[places[next]] = append(preds[places[next]], place)
			}
		}
	}
	d := NewDominators(make([]struct{}, reached), func(place int32, list []int32) []int32 { return append(list, preds[place]...) })
	return &Flow{places, d}
}

// Dominates reports whether b is reached, and only through a, which may be b.
func (f *Flow) Dominates(a, b int) bool {
	return f.places[a] != Unreached && f.places[b] != Unreached && f.dominators.Dominates(f.places[a], f.places[b])
}
