package heap

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/runtime/heap/virtual"
)

// A testOwner is a heap with a list of roots.
type testOwner struct {
	*Heap
	t           *testing.T
	roots       []uint64
	collections int
	poll        func()
}

func (o *testOwner) MarkRoots() { o.Mark(o.roots...) }
func (o *testOwner) Collected() { o.collections++ }
func (o *testOwner) Poll()      { o.poll() }

func newHeap(t *testing.T, limit int64) *testOwner {
	memory, err := virtual.Reserve(Reservation(limit))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = virtual.Release(memory) })
	o := &testOwner{Heap: New(memory, new([Classes]Cursor), new(Cards)), t: t, poll: func() {}}
	o.Reset(o, limit)
	return o
}

func (o *testOwner) alloc(size int64, kind Kind) uint64 {
	address, err := o.Alloc(size, kind)
	if err != nil {
		o.t.Fatalf("allocating %d bytes with %d in use: %v", size, o.Used(), err)
	}
	return address
}

func (o *testOwner) root(size int64, kind Kind) uint64 {
	address := o.alloc(size, kind)
	o.roots = append(o.roots, address)
	return address
}

func (o *testOwner) store(address, word uint64) {
	*Word(address) = word
	o.cards.Mark(address)
}

func TestEverySizeGetsTheSmallestCellThatHoldsIt(t *testing.T) {
	for size := int64(0); size <= MaxSmall; size++ {
		class := ClassOf(size, Scanned)
		if class.Kind() != Scanned || class.Size() < size || class.Size()%8 != 0 || class > 1 && (class-2).Size() >= size {
			t.Fatalf("%d bytes get a cell of %d", size, class.Size())
		}
	}
}

func TestWhatKeepsAnObjectAlive(t *testing.T) {
	for _, size := range []uint64{24, 1816, 3 * pageSize} {
		for name, c := range map[string]struct {
			add   uint64
			alive bool
		}{
			"its address":      {0, true},
			"its last byte":    {size - 1, true},
			"a tagged address": {FirstTag << 48, true},
			"just past it":     {size, false},
			"a float":          {0x4000 << 48, false},
		} {
			h := newHeap(t, 1<<20)
			address := h.alloc(int64(size), Leaf)
			h.roots = []uint64{address + c.add}
			h.Collect()
			if h.Marked(address) != c.alive {
				t.Errorf("%s, with %d bytes: alive is %t", name, size, !c.alive)
			}
		}
	}
}

func TestOnlyScannedObjectsHoldOthers(t *testing.T) {
	h := newHeap(t, 1<<20)
	inLeaf, inSmall, inLarge := h.alloc(16, Leaf), h.alloc(16, Leaf), h.alloc(16, Leaf)
	*Word(h.root(16, Leaf)) = inLeaf
	*Word(h.root(16, Scanned) + 8) = inSmall
	*Word(h.root(100_000, Scanned) + 99_992) = inLarge
	h.Collect()
	if h.Marked(inLeaf) || !h.Marked(inSmall) || !h.Marked(inLarge) {
		t.Errorf("alive: %t in a leaf, %t in a small object, %t in a large one", h.Marked(inLeaf), h.Marked(inSmall), h.Marked(inLarge))
	}
}

// Objects of all sizes come and go. Each must start as zeroes and keep what is written to it.
func TestRandomObjectsStayIntact(t *testing.T) {
	const limit = 8 << 20
	h, random := newHeap(t, limit), rand.New(rand.NewPCG(1, 2))
	h.roots = make([]uint64, 200)
	sizes := make([]int, len(h.roots))
	for range 20_000 {
		slot := random.IntN(len(h.roots))
		stamp := byte(slot + 1)
		if sizes[slot] > 0 && slices.ContainsFunc(Bytes(h.roots[slot], sizes[slot]), func(b byte) bool { return b != stamp }) {
			t.Fatalf("an object of %d bytes was overwritten", sizes[slot])
		}
		sizes[slot] = 1 + random.IntN(1<<random.IntN(17))
		h.roots[slot] = h.alloc(int64(sizes[slot]), Kind(random.IntN(2)))
		for i, b := range Bytes(h.roots[slot], sizes[slot]) {
			if b != 0 {
				t.Fatalf("a new object of %d bytes is not zero", sizes[slot])
			}
			*Byte(h.roots[slot] + uint64(i)) = stamp
		}
		if resident := (h.space.used + h.space.dirty) * pageSize; resident > limit {
			t.Fatalf("%d bytes are resident", resident)
		}
	}
	if h.collections < 10 {
		t.Errorf("only %d collections", h.collections)
	}
}

func TestTheLimitCountsPagesAndCharges(t *testing.T) {
	h := newHeap(t, 32*pageSize)
	if err := h.Charge(8 * pageSize); err != nil {
		t.Fatal(err)
	}
	for range 24 {
		h.root(pageSize, Leaf)
	}
	if _, err := h.Alloc(16, Leaf); !errors.Is(err, ErrFull) || !errors.Is(h.Charge(1), ErrFull) {
		t.Fatalf("a full heap gave %v", err)
	}
	h.Refund(8 * pageSize)
	h.root(8*pageSize, Leaf)
	h.roots = nil
	h.alloc(32*pageSize, Leaf)
	for _, size := range []int64{-1, 32*pageSize + 1, 1<<63 - 1} {
		if _, err := h.Alloc(size, Leaf); !errors.Is(err, ErrFull) || !errors.Is(h.Charge(size), ErrFull) {
			t.Errorf("%d bytes gave %v", size, err)
		}
	}
}

// comb makes a list whose nodes each hold many others, with the next node last,
// so that marking it depth first leaves all those others pending.
func comb(h *testOwner, nodes int) (leaves []uint64) {
	const teeth = 63
	link := h.root(8, Scanned)
	for range nodes {
		node := h.alloc(8*(teeth+1), Scanned)
		h.store(link, node)
		link = node + 8*teeth
		for i := range teeth {
			h.store(node+8*uint64(i), h.alloc(16, Scanned))
			leaf := h.alloc(16, Leaf)
			h.store(Words(node, teeth)[i], leaf)
			leaves = append(leaves, leaf)
		}
	}
	return leaves
}

func TestMarkingNeedsBoundedMemory(t *testing.T) {
	h := newHeap(t, 64<<20)
	leaves := comb(h, 5000)
	garbage := h.alloc(16, Scanned)
	h.Collect()
	if slices.ContainsFunc(leaves, func(leaf uint64) bool { return !h.Marked(leaf) }) || h.Marked(garbage) {
		t.Error("the marks are wrong")
	}
	if cap(h.pending) > 2*mostPending {
		t.Errorf("%d blocks were pending", cap(h.pending))
	}
}

func TestAnInterruptedCollectionFreesNothing(t *testing.T) {
	h := newHeap(t, 64<<20)
	leaves := comb(h, 2000)
	for _, leaf := range leaves {
		*Word(leaf) = 1
	}
	h.poll = func() { panic("stop") }
	func() {
		defer func() {
			if recover() == nil {
				t.Fatal("the collection did not poll")
			}
		}()
		h.Collect()
	}()
	h.poll = func() {}
	for range len(leaves) {
		h.alloc(16, Leaf)
	}
	if slices.ContainsFunc(leaves, func(leaf uint64) bool { return *Word(leaf) != 1 }) {
		t.Error("a live object was used again")
	}
}

func TestResetLeavesNothingForTheNextOwner(t *testing.T) {
	const size = 4 << 20
	h := newHeap(t, 2*size)
	words := Words(h.root(size, Leaf), size/8)
	for i := range words {
		words[i] = 1
	}
	h.roots = nil
	h.Reset(h, 2*size)
	if h.Used() != 0 || slices.Contains(Words(h.alloc(size, Leaf), size/8), 1) {
		t.Error("the heap still has its last owner's data")
	}
}
