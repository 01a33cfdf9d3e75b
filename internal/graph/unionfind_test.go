package graph_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/graph"
)

func TestUnionFindAgreesWithRelabelling(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	u, roots := graph.NewUnionFind(1), []int32{0}
	for range 300 {
		first := u.Add(2)
		roots = append(roots, first, first+1)
		from, to := random.Int32N(first+2), random.Int32N(first+2)
		u.Union(from, to)
		lost, kept := roots[from], roots[to]
		for i, root := range roots {
			if root == lost {
				roots[i] = kept
			}
		}
	}
	u.Flatten()
	if !slices.Equal(u, roots) {
		t.Errorf("the roots are %v, want %v", u, roots)
	}
}
