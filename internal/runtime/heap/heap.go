// Package heap is guest memory and its collector.
//
// A heap is one range of addresses, cut into pages. A page holds cells of one
// class, or part of one large object. Objects have no header and never move.
// A collection marks what the roots reach and frees only whole pages: allocation then
// bumps a cursor through the runs of unmarked cells. Marking is conservative,
// so a word that points anywhere inside an object keeps it alive, and no word
// can mislead the collector into a fault. A pointer just past the end does not.
//
// The limit counts every page in use, and whatever was charged from outside.
package heap

import (
	"errors"
	"math/bits"

	"github.com/whelkvm/whelk/internal/runtime/heap/virtual"
)

const (
	pageShift = 15
	pageSize  = 1 << pageShift
)

// ErrFull says that an allocation does not fit, even after a collection.
var ErrFull = errors.New("out of memory")

// An Owner is the machine that a heap belongs to.
type Owner interface {
	// MarkRoots calls Heap.Mark for everything that the guest can reach.
	MarkRoots()
	// Collected follows a collection. Heap.Marked tells what has survived.
	Collected()
	// Poll is called now and then during long work, and may panic to end it.
	Poll()
}

// A Heap is the memory of one guest. It is not safe for concurrent use.
type Heap struct {
	// Stress makes every allocation collect first, and check the write barrier.
	Stress bool

	owner   Owner
	cursors *[Classes]Cursor
	cards   *Cards
	space   pageSpace
	// partial lists, by class, the pages with free cells that no cursor has reached.
	partial [Classes]pageList
	pending []block // marked, and not yet scanned
	// deferred lists the pages with marked cells for which pending had no room.
	deferred []int32

	limit, charged int64
	budget         int64 // bytes that may be allocated before the next collection
	old            int64 // bytes that are marked
	fullAt         int64 // how large old may grow before a full collection
	rescanned      int64 // bytes of roots and cards that the last collection scanned
	work           int64 // bytes that the last minor collection scanned or marked
	fullIsDue      bool
	marking        bool // a collection was cut short, so the marks mean nothing
}

// A pageList is a queue of pages, and the next cell to look at in its first.
type pageList struct {
	pages      []int32
	head, cell int
}

// Reservation returns the size of the range of addresses that a heap needs to
// hold limit bytes. The excess is room for the gaps between large objects.
func Reservation(limit int64) int64 { return virtual.RoundUp(3*limit) + virtual.Granule }

// New returns a heap in reserved memory. Compiled code shares its cursors and its cards.
func New(memory []byte, cursors *[Classes]Cursor, cards *Cards) *Heap {
	memory = memory[-AddressOf(memory)%pageSize:] // so that the cards of a page are side by side
	return &Heap{cursors: cursors, cards: cards, space: pageSpace{memory: memory, base: AddressOf(memory)}}
}

// Reset empties the heap for a new owner.
func (h *Heap) Reset(owner Owner, limit int64) {
	h.clearCards()
	h.space.reset()
	h.dropCursors()
	*h = Heap{owner: owner, limit: limit, budget: leastBudget, fullAt: 2 * leastBudget,
		cursors: h.cursors, cards: h.cards, space: h.space, partial: h.partial, pending: h.pending, deferred: h.deferred}
}

func (h *Heap) dropCursors() {
	clear(h.cursors[:])
	for c := range h.partial {
		h.partial[c] = pageList{pages: h.partial[c].pages[:0]}
	}
}

// Used returns the number of bytes that count towards the limit.
func (h *Heap) Used() int64 { return int64(h.space.used)*pageSize + h.charged }

// Charge counts memory that is held elsewhere towards the limit.
func (h *Heap) Charge(size int64) error {
	if size < 0 || size > h.limit {
		return ErrFull
	}
	h.budget -= size
	if h.Used()+size > h.limit {
		h.Collect()
	} else if h.budget < 0 {
		h.collectSome()
	}
	if h.Used()+size > h.limit {
		return ErrFull
	}
	h.charged += size
	h.space.trim(h.limit - h.charged)
	return nil
}

// Refund undoes a charge.
func (h *Heap) Refund(size int64) { h.charged -= size }

// Alloc returns the address of a new, zeroed object, aligned to 8 bytes.
func (h *Heap) Alloc(size int64, kind Kind) (uint64, error) {
	if uint64(size) <= MaxSmall {
		class := ClassOf(size, kind)
		if cursor := &h.cursors[class]; cursor.Next < cursor.End {
			address := cursor.Next
			cursor.Next += uint64(class.Size())
			return address, nil
		}
	} else if size < 0 || size > h.limit {
		return 0, ErrFull
	}
	if h.Stress || h.marking || h.budget <= 0 {
		h.collectSome()
	}
	if address := h.take(size, kind); address != 0 {
		return address, nil
	}
	h.Collect()
	if address := h.take(size, kind); address != 0 {
		return address, nil
	}
	return 0, ErrFull
}

// take allocates without collecting, or returns 0.
func (h *Heap) take(size int64, kind Kind) uint64 {
	if size > MaxSmall {
		return h.takeLarge(size, kind)
	}
	class := ClassOf(size, kind)
	run := h.nextRun(class)
	if run.Next == 0 {
		run = h.freshRun(class)
	}
	if run.Next == 0 {
		return 0
	}
	h.budget -= int64(run.End - run.Next)
	if !h.Stress {
		h.cursors[class] = Cursor{run.Next + uint64(class.Size()), run.End}
	}
	return run.Next
}

// nextRun finds and zeroes the next run of unmarked cells in a page of the class.
func (h *Heap) nextRun(class Class) Cursor {
	list, size := &h.partial[class], int(class.Size())
	for ; list.head < len(list.pages); list.head, list.cell = list.head+1, 0 {
		index := int(list.pages[list.head])
		marks, cells := &h.space.pages[index].marks, pageSize/size
		if start := marks.next(list.cell, cells, false); start < cells {
			list.cell = marks.next(start, cells, true)
			address := h.space.address(index) + uint64(start*size)
			run := Bytes(address, (list.cell-start)*size)
			clear(run)
			return Cursor{address, address + uint64(len(run))}
		}
	}
	return Cursor{}
}

func (h *Heap) freshRun(class Class) Cursor {
	index, found := h.takePages(1)
	if !found {
		return Cursor{}
	}
	size := uint32(class.Size())
	p := &h.space.pages[index]
	*p = page{state: smallPage, class: class, size: size, reciprocal: (1<<32-1)/size + 1}
	address := h.space.address(index)
	return Cursor{address, address + uint64(pageSize/size*size)}
}

func (h *Heap) takeLarge(size int64, kind Kind) uint64 {
	count := int((size + pageSize - 1) / pageSize)
	first, found := h.takePages(count)
	if !found {
		return 0
	}
	for i := range count {
		p := &h.space.pages[first+i]
		p.state, p.size = tailPage, uint32(i)
	}
	h.space.pages[first] = page{state: largePage, class: Class(kind), size: uint32(count)}
	h.budget -= int64(count) * pageSize
	return h.space.address(first)
}

func (h *Heap) takePages(count int) (first int, found bool) {
	if h.Used()+int64(count)*pageSize > h.limit {
		return 0, false
	}
	first, found = h.space.take(count)
	h.space.trim(h.limit - h.charged)
	return first, found
}

// A markBits has one bit for each cell of a page.
type markBits [pageSize / 16 / 64]uint64

// next returns the first cell from start on whose mark is as wanted, or end.
func (m *markBits) next(start, end int, marked bool) int {
	for i := start; i < end; i = (i | 63) + 1 {
		word := m[i/64]
		if !marked {
			word = ^word
		}
		word >>= i % 64
		if word != 0 {
			return min(i+bits.TrailingZeros64(word), end)
		}
	}
	return end
}
