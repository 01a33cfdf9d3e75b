package heap

import (
	"fmt"
	"math/bits"
)

// The collector is generational, by sticky mark bits: an object that has survived
// one collection keeps its mark, and so counts as old. A minor collection marks only
// young objects, from the roots and from the cards that the write barrier has
// dirtied (cards.go). A full one clears the marks first.

const (
	// leastBudget is how much a small program allocates between collections:
	// little enough to stay in the processor's cache.
	leastBudget = 1 << 20
	// Even a minor collection looks at every page, so the budget is at least this share of the heap.
	leastShare = 16
	// The budget is also this many times the work of the last minor collection.
	// Where much survives it thus grows until all collections are full ones.
	budgetPerWork = 4
	// With fewer bytes than this to look into, a full collection costs no more than
	// a minor one, and frees the old buffers of a growing array at once.
	slightMarking = 16 << 10
	// A page is ragged if its runs of free cells are on average smaller than this,
	// in bytes. Compiled code leaves for Go at the end of each run.
	shortRun = 512
)

// Collect frees every object that the roots do not reach.
func (h *Heap) Collect() { h.collect(true) }

// collectSome makes whichever kind of collection is due.
func (h *Heap) collectSome() { h.collect(h.fullIsDue || h.marking) }

func (h *Heap) collect(full bool) {
	clear(h.cursors[:])
	if h.Stress && !h.marking {
		h.checkBarrier()
		full = true
	} else {
		h.mark(full)
	}
	before := h.old
	scanned := h.sweep()
	work := h.rescanned + h.old - before
	if full {
		h.fullAt, work = 2*(h.old+h.rescanned)+leastBudget, max(h.work, h.rescanned)/2
	}
	// The heap may grow to twice what the last full collection left.
	room := max(h.fullAt-h.old, leastBudget)
	h.work, h.budget = work, min(max(leastBudget, h.old/leastShare, budgetPerWork*work), room)
	h.fullIsDue = h.budget == room || scanned < slightMarking
	h.owner.Collected()
}

// sweep frees the pages without a mark, and lists those with room. The cells
// themselves are swept as cursors reach them. It returns how much of what is left is Scanned.
func (h *Heap) sweep() (scanned int64) {
	h.dropCursors()
	h.old = 0
	for i := range h.space.pages {
		p, before := &h.space.pages[i], h.old
		switch {
		case p.state == largePage && p.marks[0] == 0:
			h.space.release(i, int(p.size))
		case p.state == largePage:
			h.old += int64(p.size) * pageSize
		case p.state == smallPage:
			if p.young {
				p.survey()
			}
			h.old += int64(p.marked) * int64(p.size)
			if p.marked == 0 {
				h.space.release(i, 1)
			}
		}
		if p.class.Kind() == Scanned {
			scanned += h.old - before
		}
	}
	h.space.listFree()
	h.listPartial()
	return scanned
}

// survey counts the marked cells of a small page, and sees whether it is ragged.
func (p *page) survey() {
	marked, runs, previous := 0, 0, uint64(1)
	for _, word := range p.marks {
		marked += bits.OnesCount64(word)
		runs += bits.OnesCount64(^word & (word<<1 | previous)) // free cells that follow a marked one
		previous = word >> 63
	}
	p.marked, p.young = uint16(marked), false
	p.ragged = p.freeBytes() < int64(runs-1)*shortRun
}

func (p *page) freeBytes() int64 { return int64((pageSize/p.size - uint32(p.marked)) * p.size) }

// listPartial offers the pages with free cells to the cursors. Ragged pages are
// slow to allocate from, and short-lived objects would go through them again and
// again. So they are passed over, while that wastes less than is in use and memory is plentiful.
func (h *Heap) listPartial() {
	spare := max(h.old, leastBudget)
	if h.Used() > h.limit/2 {
		spare = 0
	}
	for i := range h.space.pages {
		switch p := &h.space.pages[i]; {
		case p.state != smallPage || p.freeBytes() == 0:
		case p.ragged && p.freeBytes() <= spare:
			spare -= p.freeBytes()
		default:
			h.partial[p.class].pages = append(h.partial[p.class].pages, int32(i))
		}
	}
}

// checkBarrier marks afresh, and panics if that finds an object which a minor
// collection would have freed: some store has gone round the write barrier.
func (h *Heap) checkBarrier() {
	h.mark(false)
	minor := make([]markBits, len(h.space.pages))
	for i := range minor {
		minor[i] = h.space.pages[i].marks
	}
	h.mark(true)
	for i := range minor {
		p := &h.space.pages[i]
		for word, marks := range p.marks {
			if (p.state == smallPage || p.state == largePage) && marks&^minor[i][word] != 0 {
				panic(fmt.Sprintf("heap: the write barrier has missed a reference to an object of size %d", p.size))
			}
		}
	}
}
