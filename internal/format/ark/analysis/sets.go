package analysis

import (
	"math"
	"math/bits"
	"slices"
)

// A set holds small numbers.
type set []uint64

func (p *Program) newSet(size int) set { return p.slabs.words.Make(size/64 + 1) }

func (s set) has(i int) bool { return s[i/64]>>(i%64)&1 != 0 }
func (s set) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s set) remove(i int)   { s[i/64] &^= 1 << (i % 64) }

func (s set) unite(other set) (changed bool) {
	for i, word := range other {
		changed = changed || word&^s[i] != 0
		s[i] |= word
	}
	return changed
}

func (s set) intersect(other set) (changed bool) {
	for i, word := range other {
		changed = changed || s[i]&^word != 0
		s[i] &= word
	}
	return changed
}

// A nameSet is a sparse set of numbers, which is never changed and so may be shared.
// Each word has 32 of them in its low half, and says which 32 in its high half. The
// words are in order. A set that would have too many stands for all numbers instead.
type nameSet []uint64

const mostWords = 64

var everything = nameSet{^uint64(0)}

func (s nameSet) isEverything() bool { return len(s) == 1 && s[0] == everything[0] }

func (s nameSet) has(i int) bool {
	at, _ := slices.BinarySearch(s, uint64(i/32)<<32)
	return s.isEverything() || at < len(s) && s[at]>>32 == uint64(i/32) && s[at]>>(i%32)&1 != 0
}

func (s nameSet) size() (n int) {
	if s.isEverything() {
		return math.MaxInt
	}
	for _, word := range s {
		n += bits.OnesCount32(uint32(word))
	}
	return n
}

func (s *nameSet) add(i int) {
	if !s.has(i) {
		*s = s.union(nameSet{uint64(i/32)<<32 | 1<<(i%32)})
	}
}

func (s nameSet) union(other nameSet) nameSet {
	switch {
	case len(other) == 0 || s.isEverything():
		return s
	case len(s) == 0 || other.isEverything():
		return other
	}
	merged := appendMerged(make(nameSet, 0, 2*mostWords), s, other)
	switch {
	case slices.Equal(merged, s):
		return s
	case len(merged) > mostWords:
		return everything
	}
	return append(nameSet(nil), merged...)
}

func appendMerged(merged, a, b nameSet) nameSet {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0]>>32 == b[0]>>32:
			merged, a, b = append(merged, a[0]|b[0]), a[1:], b[1:]
		case a[0] < b[0]:
			merged, a = append(merged, a[0]), a[1:]
		default:
			merged, b = append(merged, b[0]), b[1:]
		}
	}
	return append(append(merged, a...), b...)
}
