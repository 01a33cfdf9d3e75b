package graph_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/graph"
)

// A digraph has the successors of each node.
type digraph [][]int32

// randomDigraph has edges to any node, the entry too, and nodes that nothing reaches.
func randomDigraph(seed uint64) digraph {
	r := rand.New(rand.NewPCG(seed, 0))
	g := make(digraph, 1+r.IntN(14))
	for i := range g {
		for range r.IntN(4) {
			g[i] = append(g[i], int32(r.IntN(len(g))))
		}
	}
	return g
}

func (g digraph) successors(node int32, list []int32) []int32 { return append(list, g[node]...) }

// reaches reports whether a path from any of some nodes gets to another, and avoids a third.
func (g digraph) reaches(from []int32, to, avoided int) bool {
	var seen []int32
	for work := slices.Clone(from); len(work) > 0; work = work[1:] {
		if node := work[0]; int(node) != avoided && !slices.Contains(seen, node) {
			seen, work = append(seen, node), append(work, g[node]...)
		}
	}
	return slices.Contains(seen, int32(to))
}

func (g digraph) reached(node int) bool { return g.reaches([]int32{0}, node, -1) }

func (g digraph) dominates(a, b int) bool { return g.reached(b) && !g.reaches([]int32{0}, b, a) }

func TestOnlyAnEdgeOfACycleLeadsBackInReversePostorder(t *testing.T) {
	for seed := range seeds.Take(t, 500) {
		g := randomDigraph(seed)
		places, reached := graph.ReversePostorder(len(g), g.successors)
		taken := map[int32]bool{}
		for node, place := range places {
			if (place != graph.Unreached) != g.reached(node) || place >= reached || taken[place] {
				t.Fatalf("%v has the places %v", g, places)
			}
			taken[place] = place != graph.Unreached
			for _, next := range g[node] {
				if g.reached(node) && places[next] <= place && !g.reaches([]int32{next}, node, -1) {
					t.Fatalf("the edge from %d to %d leads back in %v", node, next, g)
				}
			}
		}
	}
}

func TestAFlowMatchesTheDefinitions(t *testing.T) {
	for seed := range seeds.Take(t, 500) {
		g := randomDigraph(seed)
		f := graph.NewFlow(len(g), g.successors)
		for b := range g {
			for a := range g {
				if f.Dominates(a, b) != g.dominates(a, b) {
					t.Fatalf("whether %d dominates %d is wrong in %v", a, b, g)
				}
			}
		}
	}
}
