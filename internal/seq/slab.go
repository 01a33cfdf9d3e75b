package seq

// A Slab hands out zeroed items from chunks, for those that are made in great
// numbers and die together. A chunk lives for as long as any of its items does.
// The zero value is ready for use, and its chunks start small.
type Slab[T any] struct {
	chunk []T
	used  int
}

// The bounds on the items in a chunk.
const smallestChunk, largestChunk = 8, 512

// New returns one item.
func (s *Slab[T]) New() *T {
	if s.used == len(s.chunk) {
		s.refill(1)
	}
	s.used++
	return &s.chunk[s.used-1]
}

// Make returns n items, with no room for more.
func (s *Slab[T]) Make(n int) []T {
	if s.used+n > len(s.chunk) {
		if n > largestChunk/4 {
			return make([]T, n)
		}
		s.refill(n)
	}
	s.used += n
	return s.chunk[s.used-n : s.used : s.used]
}

func (s *Slab[T]) refill(least int) {
	s.chunk = make([]T, max(least, min(2*len(s.chunk), largestChunk), smallestChunk))
	s.used = 0
}

// Clone returns a copy of a list, or nil if that is empty.
func (s *Slab[T]) Clone(list []T) []T {
	if len(list) == 0 {
		return nil
	}
	items := s.Make(len(list))
	copy(items, list)
	return items
}

// Append is append, with the slab's memory. The list that was made last grows in
// place, so lists that are built one after another waste none.
func (s *Slab[T]) Append(list []T, item T) []T {
	switch n := len(list); {
	case n < cap(list):
	case n == 0:
		list = s.Make(1)[:0]
	case n <= s.used && s.used < len(s.chunk) && &list[0] == &s.chunk[s.used-n]:
		s.used++
		list = s.chunk[s.used-n-1 : s.used-1 : s.used]
	default:
		list = append(s.Make(2 * n)[:0], list...)
	}
	return append(list, item)
}

// Push is append for a list that may grow very long. It always doubles the room,
// where append would copy a long list five times over.
func Push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(2*len(list), 4)), list...)
	}
	return append(list, item)
}
