package heap

const (
	// FirstTag is the lowest tag. A word is an address if its top 16 bits are
	// zero or a tag, and all other words are numbers.
	FirstTag = 0xFFF9
	// AddressMask selects the address in a tagged word.
	AddressMask = 1<<48 - 1

	scanAtOnce = 4096    // bytes of a large object, so that few objects are pending
	pollEvery  = 1 << 20 // bytes scanned
	// mostPending bounds the collector's own memory, whatever shape the objects have.
	mostPending = 1 << 16
)

// A block is memory that is still to be scanned.
type block struct{ address, size uint64 }

// mark marks all that the roots reach. Unless it is to start afresh, what was marked
// stays so and is not looked into again, but for what the write barrier has noted.
func (h *Heap) mark(afresh bool) {
	h.marking, h.rescanned = true, 0
	h.pending, h.deferred = h.pending[:0], h.deferred[:0]
	for i := range h.space.pages {
		if p := &h.space.pages[i]; afresh && (p.state == smallPage || p.state == largePage) {
			p.marks, p.deferred, p.young = markBits{}, false, true
		}
	}
	if !afresh {
		h.scanCards()
	}
	h.clearCards()
	h.owner.MarkRoots()
	h.drain()
	h.marking = false
}

// Mark keeps alive whatever the words point into. It is for Owner.MarkRoots.
func (h *Heap) Mark(words ...uint64) {
	h.rescanned += 8 * int64(len(words))
	h.scan(words)
}

func (h *Heap) drain() {
	for sincePoll := uint64(0); len(h.pending) > 0 || h.resumeDeferred(); {
		last := len(h.pending) - 1
		b := h.pending[last]
		if b.size > scanAtOnce {
			h.pending[last] = block{b.address + scanAtOnce, b.size - scanAtOnce}
			b.size = scanAtOnce
		} else {
			h.pending = h.pending[:last]
		}
		h.scan(Words(b.address, int(b.size/8)))
		sincePoll += b.size
		if sincePoll > pollEvery {
			sincePoll = 0
			h.owner.Poll()
		}
	}
}

// resumeDeferred makes pending every marked cell of one deferred page, if there is any.
func (h *Heap) resumeDeferred() bool {
	last := len(h.deferred) - 1
	if last < 0 {
		return false
	}
	index := int(h.deferred[last])
	p := &h.space.pages[index]
	h.deferred, p.deferred = h.deferred[:last], false
	size, cells := int(p.size), pageSize/int(p.size)
	for end := 0; end < cells; {
		start := p.marks.next(end, cells, true)
		end = p.marks.next(start, cells, false)
		h.pending = append(h.pending, block{h.space.address(index) + uint64(start*size), uint64((end - start) * size)})
	}
	return true
}

func (h *Heap) scan(words []uint64) {
	pages, base := h.space.pages, h.space.base
	for _, word := range words {
		offset := word&AddressMask - base
		index := offset >> pageShift
		if index >= uint64(len(pages)) || word>>48-1 < FirstTag-1 {
			continue
		}
		p := &pages[index]
		if p.state != smallPage {
			h.markLarge(int(index))
			continue
		}
		cell := p.cellAt(offset)
		marks, bit := &p.marks[cell/64%uint64(len(p.marks))], uint64(1)<<(cell%64)
		start, size := cell*uint64(p.size), uint64(p.size)
		if *marks&bit != 0 || start+size > pageSize {
			continue
		}
		*marks |= bit
		p.young = true
		switch {
		case p.class.Kind() == Leaf:
		case len(h.pending) < mostPending:
			h.pending = append(h.pending, block{base + index<<pageShift + start, size})
		case !p.deferred:
			p.deferred, h.deferred = true, append(h.deferred, int32(index))
		}
	}
}

func (p *page) cellAt(offset uint64) uint64 { return offset % pageSize * uint64(p.reciprocal) >> 32 }

// headOf returns the first page of the object that covers a page.
func (h *Heap) headOf(index int) int {
	if p := &h.space.pages[index]; p.state == tailPage {
		return index - int(p.size)
	}
	return index
}

func (h *Heap) markLarge(index int) {
	index = h.headOf(index)
	p := &h.space.pages[index]
	if p.state != largePage || p.marks[0] != 0 {
		return
	}
	p.marks[0] = 1
	if p.class.Kind() == Scanned {
		h.pending = append(h.pending, block{h.space.address(index), uint64(p.size) * pageSize})
	}
}

// Marked reports whether the object at an address survived the collection that
// has just ended. What lies outside the heap always does.
func (h *Heap) Marked(address uint64) bool {
	offset := address&AddressMask - h.space.base
	if offset>>pageShift >= uint64(len(h.space.pages)) {
		return true
	}
	p := &h.space.pages[h.headOf(int(offset>>pageShift))]
	if p.state != smallPage {
		return p.state == largePage
	}
	cell := p.cellAt(offset)
	return p.marks[cell/64]>>(cell%64)&1 != 0
}

// SizeAt returns how many bytes an address inside an object keeps alive.
func (h *Heap) SizeAt(address uint64) int64 {
	p := &h.space.pages[h.headOf(int((address-h.space.base)>>pageShift))]
	if p.state == largePage {
		return int64(p.size) * pageSize
	}
	return int64(p.size)
}
