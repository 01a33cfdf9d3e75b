// Package graph has the algorithms on graphs that the optimiser and the
// analyses of bytecode share.
//
// The nodes of a control-flow graph are numbered from 0, which is the entry.
// Dominators and Loops need those numbers to be in reverse postorder, as the
// IR keeps its blocks. A Flow gives the dominators for any other numbering.
package graph

// Edges appends to a list the successors, or else the predecessors, of a node.
type Edges func(node int32, list []int32) []int32

// Unreached is the place in reverse postorder of a node that has no path from the entry.
const Unreached = -1

// ReversePostorder returns the place of each node in an order that has it after
// all its predecessors, but for those on an edge that closes a cycle. Where
// there is a choice, a node's first successor comes ahead of its others.
func ReversePostorder(size int, successors Edges) (places []int32, reached int32) {
	memory := make([]int32, 2*size+8)
	// Until the end, a place counts from 1 in postorder, and is 0 for a node not yet seen.
	places, stack := memory[:size:size], memory[size:size+1]
	for len(stack) > 0 {
		node := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if node < 0 { // the mark under a node's successors, which are now done
			reached++
			places[^node] = reached
		} else if places[node] == 0 {
			places[node] = -1 // seen, but not done
			stack = successors(node, append(stack, ^node))
		}
	}
	for node, place := range places {
		places[node] = reached - place
		if place == 0 {
			places[node] = Unreached
		}
	}
	return places, reached
}
