package seq

import (
	"hash/maphash"
	"slices"
)

// A Pool numbers distinct values in order of first use, as constant and symbol
// tables do. The zero value is empty.
type Pool[T comparable] struct {
	Values []T
	// slots is a hash table by open addressing, once the values are too many to search.
	// A map would hold each of them a second time.
	slots []slot
}

type slot struct {
	hash   uint32
	number int32 // one more than an index in Values, or 0
}

const mostSearched = 12

var seed = maphash.MakeSeed()

// Index returns the number of v, adding it if it is new. Finding a value writes
// nothing, so goroutines may look for those that are there at the same time.
func (p *Pool[T]) Index(v T) int {
	if p.slots == nil {
		if i := slices.Index(p.Values, v); i >= 0 {
			return i
		}
	} else {
		hash := hashOf(v)
		s := p.find(hash, func(i int32) bool { return p.Values[i] == v })
		if s.number > 0 {
			return int(s.number) - 1
		}
		*s = slot{hash, int32(len(p.Values)) + 1}
	}
	p.Values = Push(p.Values, v)
	if len(p.Values) > mostSearched && 4*len(p.Values) >= 3*len(p.slots) {
		p.grow()
	}
	return len(p.Values) - 1
}

func hashOf[T comparable](v T) uint32 { return uint32(maphash.Comparable(seed, v)) }

// find returns the slot of the value with a hash that matches, or else the empty one where it belongs.
func (p *Pool[T]) find(hash uint32, matches func(index int32) bool) *slot {
	for i := hash; ; i++ {
		s := &p.slots[i&uint32(len(p.slots)-1)]
		if s.number == 0 || s.hash == hash && matches(s.number-1) {
			return s
		}
	}
}

func (p *Pool[T]) grow() {
	old := p.slots
	if old == nil {
		for i, v := range p.Values {
			old = append(old, slot{hashOf(v), int32(i) + 1})
		}
	}
	p.slots = make([]slot, max(2*len(p.slots), 64))
	for _, s := range old {
		if s.number > 0 {
			*p.find(s.hash, func(int32) bool { return false }) = s
		}
	}
}
