package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/seq"
)

// A callGraph is what the search for types has found out about calls.
type callGraph struct {
	// unknownCallees stand for the functions of a group, by arity; unknownFields for their fields, by symbol.
	unknownCallees map[inGroup]*Function
	unknownFields  map[inGroup]*Abstract
	// methodCalls holds the calls that have a receiver.
	methodCalls []*Step
	// entered holds the functions that have been found to run, in that order.
	// nodes has the unknown callees too.
	entered, nodes []*Function
	lists          seq.Slab[*Function]
}

type inGroup struct {
	*Group
	number int
}

func (g *callGraph) addNode(f *Function) {
	f.node = int32(len(g.nodes))
	g.nodes = append(g.nodes, f)
}

// addCall adds an edge unless it is there already, as the shorter of its two lists shows.
func (g *callGraph) addCall(caller, callee *Function) {
	list, wanted := caller.callees, callee
	if len(callee.callers) < len(list) {
		list, wanted = callee.callers, caller
	}
	if !slices.Contains(list, wanted) {
		caller.callees = g.lists.Append(caller.callees, callee)
		callee.callers = g.lists.Append(callee.callers, caller)
	}
}

// components returns the strongly connected components, each before all that it
// calls. This is Kosaraju's algorithm.
func (g *callGraph) components() (components [][]*Function) {
	// The search starts from a node 0 that leads to all the others.
	places, _ := graph.ReversePostorder(1+len(g.nodes), func(id int32, list []int32) []int32 {
		callees := g.nodes
		if id > 0 {
			callees = g.nodes[id-1].callees
		}
		for _, f := range callees {
			list = append(list, 1+f.node)
		}
		return list
	})
	ordered := make([]*Function, len(g.nodes))
	for i, f := range g.nodes {
		ordered[places[1+i]-1] = f
	}
	found, members := make([]bool, len(g.nodes)), make([]*Function, 0, len(g.nodes))
	add := func(f *Function) {
		if !found[f.node] {
			found[f.node] = true
			members = append(members, f)
		}
	}
	components = make([][]*Function, 0, len(g.nodes))
	for _, f := range ordered {
		first := len(members)
		add(f)
		for i := first; i < len(members); i++ {
			for _, caller := range members[i].callers {
				add(caller)
			}
		}
		if len(members) > first {
			components = append(components, members[first:])
		}
	}
	return components
}

// An effect picks one of a function's sets of names.
type effect func(*Function) *nameSet

// passToCallers adds some effects of each function to those of all that call it, however indirectly.
func (g *callGraph) passToCallers(effects ...effect) {
	for _, component := range slices.Backward(g.components()) {
		for _, of := range effects {
			var all nameSet
			for _, f := range component {
				all = all.union(*of(f)).union(f.ofCallees(of))
			}
			for _, f := range component {
				*of(f) = all
			}
		}
	}
}

// ofCallees returns the union of an effect over all that f calls.
func (f *Function) ofCallees(of effect) (all nameSet) {
	if f.reenters {
		return everything
	}
	for _, callee := range f.callees {
		all = all.union(*of(callee))
	}
	return all
}

// ofCall returns the union of an effect over all that a call may enter.
func (p *Program) ofCall(s *Step, of effect) (all nameSet) {
	if s.Callee().Builtins&hosted != 0 {
		return everything
	}
	p.targets(s, func(f *Function) { all = all.union(*of(f)) })
	return all
}
