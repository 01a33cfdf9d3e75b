package heap

// The write barrier marks cards. Whoever stores what may be an address into an
// object that may be old then sets the byte for the 512 bytes around that place, and
// a minor collection takes the old objects on such cards as roots. It needs no
// test and no header, and an array pays only for the part that has changed.

const (
	// CardShift is the logarithm of the size of a card.
	CardShift = 9
	// NumCards is the size of the table. The low 32 bits of an address choose its
	// card, so no address needs a check. Those that are 4 GiB apart share a card,
	// which costs only some needless scanning.
	NumCards = 1 << (32 - CardShift)

	cardSize     = 1 << CardShift
	cardsPerPage = pageSize / cardSize
)

// Cards is the card table.
type Cards [NumCards]byte

// Mark is the write barrier for one word.
func (c *Cards) Mark(address uint64) { c[uint32(address)>>CardShift] = 1 }

// Wrote is the write barrier for any number of bytes, which need not be in the heap.
func (h *Heap) Wrote(address uint64, size int) {
	if address-h.space.base >= uint64(len(h.space.memory)) {
		return
	}
	for at := address &^ (cardSize - 1); at < address+uint64(size); at += cardSize {
		h.cards.Mark(at)
	}
}

func (h *Heap) cardsOf(index int) *[cardsPerPage]byte {
	return (*[cardsPerPage]byte)(h.cards[uint32(h.space.address(index))>>CardShift:])
}

// clearCards tests before it writes, so that no more of the table becomes resident.
func (h *Heap) clearCards() {
	for i := range h.space.pages {
		if cards := h.cardsOf(i); *cards != [cardsPerPage]byte{} {
			clear(cards[:])
		}
	}
}

// scanCards marks what the old objects on dirty cards refer to.
func (h *Heap) scanCards() {
	for i := range h.space.pages {
		cards := h.cardsOf(i)
		if *cards == [cardsPerPage]byte{} {
			continue
		}
		p := &h.space.pages[h.headOf(i)]
		holdsOld := p.state == smallPage && p.marked > 0 || p.state == largePage && p.marks[0] != 0
		if !holdsOld || p.class.Kind() != Scanned {
			continue
		}
		for card, dirty := range cards {
			if dirty != 0 {
				h.scanCard(p, h.space.address(i), card*cardSize)
			}
		}
		h.owner.Poll()
	}
}

// scanCard scans the marked cells, as far as they lie on the card at an offset in a page.
func (h *Heap) scanCard(p *page, address uint64, offset int) {
	h.rescanned += cardSize
	if p.state == largePage {
		h.scan(Words(address+uint64(offset), cardSize/8))
		return
	}
	size, end := int(p.size), offset+cardSize
	cells := min(int(p.cellAt(uint64(end-1)))+1, pageSize/size)
	for cell := p.marks.next(int(p.cellAt(uint64(offset))), cells, true); cell < cells; {
		after := p.marks.next(cell, cells, false)
		from, to := max(cell*size, offset), min(after*size, end)
		h.scan(Words(address+uint64(from), (to-from)/8))
		cell = p.marks.next(after, cells, true)
	}
}
