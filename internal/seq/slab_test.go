package seq

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

func TestListsFromOneSlabNeverOverlap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var slab Slab[int]
	got, want := make([][]int, 300), make([][]int, 300)
	var singles []*int
	for step := 1; step < 3000; step++ {
		i := random.IntN(len(got))
		switch random.IntN(4) {
		case 0:
			singles = append(singles, slab.New())
		case 1:
			got[i] = slab.Clone(got[i])
		default:
			for range random.IntN(40) {
				got[i] = slab.Append(got[i], step)
				want[i] = Push(want[i], step)
			}
		}
	}
	if !slices.EqualFunc(got, want, slices.Equal) || slices.ContainsFunc(singles, func(n *int) bool { return *n != 0 }) {
		t.Error("an item was written through another list")
	}
}

func TestTheLastListGrowsInPlace(t *testing.T) {
	var slab Slab[int]
	first := slab.Append(nil, 1)
	if longer := slab.Append(first, 2); &longer[0] != &first[0] || cap(longer) != 2 {
		t.Errorf("the list has moved, or has room for %d", cap(longer))
	}
}

func TestAPoolNumbersManyValuesInOrderOfFirstUse(t *testing.T) {
	var pool Pool[int]
	for i := range 5000 {
		if added, earlier := pool.Index(7*i), pool.Index(7*(i/2)); added != i || earlier != i/2 {
			t.Fatalf("value %d has the number %d, and value %d has %d", i, added, i/2, earlier)
		}
	}
}

// The race detector is what would fail this.
func TestGoroutinesMayLookInOnePool(t *testing.T) {
	var pool Pool[int]
	for size := range 100 {
		pool.Index(size)
		var group sync.WaitGroup
		for range 2 {
			group.Go(func() {
				if got := pool.Index(size); got != size {
					t.Errorf("%d has the number %d", size, got)
				}
			})
		}
		group.Wait()
	}
}
