package heap

import "testing"

func TestAMinorCollectionFollowsDirtyCardsAndKeepsOldObjects(t *testing.T) {
	for _, size := range []uint64{16, 1816, 3 * pageSize} {
		for _, offset := range []uint64{0, size / 2 &^ 7, size - 8} {
			h := newHeap(t, 8<<20)
			h.root(int64(size), Scanned) // so that the holder does not start its page
			holder, forgotten := h.root(int64(size), Scanned), h.root(16, Leaf)
			h.Collect()
			h.roots = h.roots[:2]
			young, garbage := h.alloc(16, Leaf), h.alloc(16, Leaf)
			h.store(holder+offset, young)
			h.collect(false)
			if !h.Marked(young) || h.Marked(garbage) || !h.Marked(forgotten) {
				t.Errorf("size %d, offset %d: young %t, garbage %t, old %t", size, offset, h.Marked(young), h.Marked(garbage), h.Marked(forgotten))
			}
			h.Collect()
			if h.Marked(forgotten) {
				t.Error("a full collection kept old garbage")
			}
		}
	}
}

func TestStressFindsAStoreWithoutTheBarrier(t *testing.T) {
	h := newHeap(t, 8<<20)
	h.Stress = true
	holder := h.root(16, Scanned)
	h.store(holder, h.alloc(16, Leaf))
	*Word(holder + 8) = h.alloc(16, Leaf)
	defer func() {
		if recover() == nil {
			t.Error("the store went unnoticed")
		}
	}()
	h.alloc(16, Leaf)
}

func TestGarbageGoesRoundTheGapsBetweenOldObjectsUntilMemoryIsShort(t *testing.T) {
	const limit = 16 << 20
	h := newHeap(t, limit)
	gaps := map[uint64]bool{}
	for range 10_000 {
		h.root(32, Leaf)
		gaps[h.alloc(32, Leaf)] = true
	}
	h.Collect()
	if gaps[h.alloc(32, Leaf)] {
		t.Error("a gap was used while memory was plentiful")
	}
	h.root(limit*3/4, Leaf)
	h.Collect()
	if !gaps[h.alloc(32, Leaf)] {
		t.Error("no gap was used when memory was short")
	}
}

func TestOldGarbageIsCollectedInTime(t *testing.T) {
	h := newHeap(t, 1<<30)
	h.roots = make([]uint64, 4096) // 4 MiB at any time, each part of which lives through several collections
	for i := range 200_000 {
		h.roots[i%len(h.roots)] = h.alloc(1024, Leaf)
		if h.Used() > 12<<20 {
			t.Fatalf("the heap has grown to %d bytes", h.Used())
		}
	}
}
