package heap

import "github.com/whelkvm/whelk/internal/runtime/heap/virtual"

const (
	// A heap gets huge pages only past this size, so that small programs stay small.
	hugeFrom = 2 << 20
	// Up to this size it is quicker to zero memory than to have it paged in again.
	clearUpTo = 16 << 20
	// A heap that is reset keeps this much for its next owner.
	keepOnReset = 256 << 10
)

type pageState uint8

const (
	cleanPage pageState = iota // free, zero, and not resident
	dirtyPage                  // free
	smallPage
	largePage // the first page of a large object
	tailPage  // a later one
)

type page struct {
	state    pageState
	class    Class // of a large object, only the kind
	deferred bool  // it is in Heap.deferred
	young    bool  // its marks have changed since marked and ragged were worked out
	ragged   bool
	marked   uint16 // cells
	// size is the cell size of a small page, the page count of a large object,
	// or a tail page's distance from the first.
	size       uint32
	reciprocal uint32 // 2^32 / size, rounded up
	marks      markBits
}

// A span is a run of free pages.
type span struct{ first, count int }

// A pageSpace hands out zeroed pages, the lowest first.
type pageSpace struct {
	memory []byte
	base   uint64
	pages  []page // as far as any has been used
	free   []span // in order of address
	// No span before free[skip] has skipCount pages.
	skip, skipCount int
	used, dirty     int
	huge            bool
}

func (s *pageSpace) address(index int) uint64 { return s.base + uint64(index)<<pageShift }

func (s *pageSpace) bytes(first, count int) []byte {
	return s.memory[first<<pageShift : (first+count)<<pageShift]
}

func (s *pageSpace) take(count int) (first int, found bool) {
	first, found = s.takeFree(count)
	if !found {
		first, found = s.grow(count)
		if !found {
			return 0, false
		}
	}
	if count*pageSize > clearUpTo {
		s.discard(first, count)
	}
	for i := first; i < first+count; i++ {
		if s.pages[i].state == dirtyPage {
			clear(s.bytes(i, 1))
			s.dirty--
		}
	}
	s.used += count
	return first, true
}

func (s *pageSpace) takeFree(count int) (first int, found bool) {
	for len(s.free) > 0 && s.free[0].count == 0 {
		s.free, s.skip = s.free[1:], max(s.skip-1, 0)
	}
	i := 0
	if count >= s.skipCount {
		i = s.skip
	}
	for i < len(s.free) && s.free[i].count < count {
		i++
	}
	if count > 1 {
		s.skip, s.skipCount = i, count
	}
	if i == len(s.free) {
		return 0, false
	}
	first = s.free[i].first
	s.free[i] = span{first + count, s.free[i].count - count}
	return first, true
}

// grow takes pages at the top, starting with any free ones that end there.
func (s *pageSpace) grow(count int) (first int, found bool) {
	first = len(s.pages)
	var last *span
	if n := len(s.free); n > 0 && s.free[n-1].first+s.free[n-1].count == first {
		last = &s.free[n-1]
		first = last.first
	}
	end := first + count
	if end > len(s.memory)>>pageShift || virtual.Commit(s.bytes(first, count)) != nil {
		return 0, false
	}
	if last != nil {
		last.count = 0
	}
	if !s.huge && end*pageSize > hugeFrom {
		s.huge = true
		virtual.PreferHugePages(s.memory[hugeFrom:])
	}
	s.pages = append(s.pages, make([]page, end-len(s.pages))...)
	return first, true
}

// release frees pages. The caller then calls listFree.
func (s *pageSpace) release(first, count int) {
	for i := first; i < first+count; i++ {
		s.pages[i].state = dirtyPage
	}
	s.used -= count
	s.dirty += count
}

func (s *pageSpace) listFree() {
	s.free, s.skip, s.skipCount = s.free[:0], 0, 0
	for i := range s.pages {
		if s.pages[i].state > dirtyPage {
			continue
		}
		if n := len(s.free); n > 0 && s.free[n-1].first+s.free[n-1].count == i {
			s.free[n-1].count++
		} else {
			s.free = append(s.free, span{i, 1})
		}
	}
}

// trim gives free pages back, the highest first, until at most limit bytes are resident.
func (s *pageSpace) trim(limit int64) {
	for i := len(s.free) - 1; i >= 0 && s.dirty > 0 && int64(s.used+s.dirty)*pageSize > limit; i-- {
		s.discard(s.free[i].first, s.free[i].count)
	}
}

// discard makes free pages clean.
func (s *pageSpace) discard(first, count int) {
	before := s.dirty
	for i := first; i < first+count; i++ {
		if s.pages[i].state == dirtyPage {
			s.pages[i].state = cleanPage
			s.dirty--
		}
	}
	if s.dirty < before {
		virtual.Discard(s.bytes(first, count))
	}
}

func (s *pageSpace) reset() {
	const keep = keepOnReset / pageSize
	if len(s.pages) > keep {
		// Huge pages may be resident beyond the last page that was used.
		virtual.Discard(s.memory[keepOnReset:min(len(s.memory), len(s.pages)*pageSize+hugeFrom)])
		s.pages = append([]page(nil), s.pages[:keep]...)
	}
	for i := range s.pages {
		s.pages[i] = page{state: dirtyPage}
	}
	s.used, s.dirty = 0, len(s.pages)
	s.listFree()
}
