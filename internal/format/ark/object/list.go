package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A List is a dynamic.Array with the rules of a value. The items of a small list
// follow its header; those of a larger one lie in a buffer, and its header has a
// third word, used in versions.go. If the list is stale, its start is negative.
//
// A list may change in place only if it is not Shared and the code that changes
// it has no further use for it. Lists that are Sliced may overlap in one buffer.
// The room after the end of a buffer's items belongs to one list at most: the
// one whose capacity is above its length.
type List dynamic.Array

// LargeHeaderSize is for a list that is not sliced and has more than Small items.
const LargeHeaderSize = dynamic.ArrayHeader + 8

// The flags in the capacity. Shared is the sign bit, so that one signed
// comparison with the length tells whether an item can be appended in place.
const (
	Shared = 1 << 31
	Sliced = 1 << 30
)

// Small is the most items that are kept with the header. To copy them costs no
// more than any way of avoiding that.
const Small = 32

// pollEvery is how many items a loop handles between two polls.
const pollEvery = 1 << 16

// AsList returns the list that v is.
func AsList(v Value) List { return List(v.Address()) }

// Value returns l as a tagged value.
func (l List) Value() Value { return dynamic.Box(TagList, uint64(l)) }

func (l List) start() *uint64    { return dynamic.Array(l).StartField() }
func (l List) length() *uint32   { return dynamic.Array(l).LengthField() }
func (l List) capacity() *uint32 { return dynamic.Array(l).CapacityField() }

// Len returns the number of items.
func (l List) Len() int { return int(*l.length()) }

func (l List) room() int { return dynamic.Array(l).Cap() - l.Len() }

func (l List) has(flag uint32) bool { return *l.capacity()&flag != 0 }

// Items returns the items. Only the maker of a new list may change them.
func (l List) Items(m *vm.Machine) []Value {
	if l.isStale() {
		l.Restore(m)
	}
	return dynamic.Array(l).Items()
}

// Share marks v, if it is a list, as having more than one owner.
func Share(v Value) {
	if v.Tag() == TagList {
		*AsList(v).capacity() |= Shared
	}
}

// Traits say what the code that asks for an operation knows about its lists.
type Traits uint32

// The traits.
const (
	// Last says that the list to be updated has no further use.
	Last Traits = 1 << iota
	// Flat says that no item of these lists is ever an address.
	Flat
	// Settled says that no item is changed in place while it is one, so that it
	// need not be marked when it is copied.
	Settled
	// Versioned says that all who read these lists can deal with a stale one.
	Versioned
)

func (t Traits) bufferKind() heap.Kind {
	if t&Flat != 0 {
		return heap.Leaf
	}
	return heap.Scanned
}

// NewList returns a list of zeroes.
func NewList(m *vm.Machine, length int, t Traits) List { return newList(m, length, length, t) }

func newList(m *vm.Machine, length, capacity int, t Traits) List {
	if capacity <= Small {
		return List(dynamic.NewArray(m, length, max(capacity, 1)))
	}
	buffer := newBuffer(m, capacity, t)
	l := List(m.Alloc(LargeHeaderSize, heap.Scanned))
	*l.start(), *l.length(), *l.capacity() = buffer, uint32(length), uint32(capacity)
	return l
}

func newBuffer(m *vm.Machine, capacity int, t Traits) uint64 {
	dynamic.CheckCount(m, capacity)
	return m.Alloc(8*int64(capacity), t.bufferKind())
}

// CopyItems copies items that stay in their old list too.
func CopyItems(m *vm.Machine, to, from []Value, t Traits) {
	vm.Copy(m, to, from)
	if t&Settled != 0 {
		return
	}
	for i, item := range from {
		Share(item)
		if i%pollEvery == pollEvery-1 {
			m.Poll()
		}
	}
}

// Copy returns a new list with the items of l.
func (l List) Copy(m *vm.Machine, t Traits) List { return l.copyInto(m, l.Len(), t) }

func (l List) copyInto(m *vm.Machine, capacity int, t Traits) List {
	c := newList(m, l.Len(), capacity, t)
	CopyItems(m, c.Items(m), l.Items(m), t)
	return c
}

func (l List) mayChange(t Traits) bool { return t&Last != 0 && !l.has(Shared) }

// SetAt returns l with another item at an index that is in range.
func (l List) SetAt(m *vm.Machine, index int, item Value, t Traits) List {
	switch {
	case l.mayChange(t):
	case l.mayGoStale(t):
		l = l.supersede(m, index)
	default:
		l = l.Copy(m, t)
	}
	vm.Store(m, &l.Items(m)[index], item)
	return l
}

// Append returns l with one more item.
func (l List) Append(m *vm.Machine, item Value, t Traits) List {
	l = l.lengthen(m, 1, t)
	vm.Store(m, &l.Items(m)[l.Len()-1], item)
	return l
}

// Concat returns l with the items of another list after its own.
func (l List) Concat(m *vm.Machine, other List, t Traits) List {
	more, length := other.Items(m), l.Len()
	m.Keep(*other.start()) // if it is l, it may be about to go stale
	l = l.lengthen(m, len(more), t)
	CopyItems(m, l.Items(m)[length:], more, t)
	return l
}

// lengthen returns l with n more items, which the caller must set.
func (l List) lengthen(m *vm.Machine, n int, t Traits) List {
	length := l.Len() + n
	switch {
	case l.mayChange(t):
		l.reserve(m, n, t)
	case l.Len() == 0 && n > 1:
		l = newList(m, 0, n, t)
	case l.Len() <= Small || l.isStale() || l.room() < n:
		l = l.copyInto(m, max(length, dynamic.Grown(l.Len())), t)
	case l.mayGoStale(t):
		l = l.supersede(m, noIndex)
	default:
		l = l.overlap(m)
	}
	*l.length() = uint32(length)
	return l
}

// reserve makes room for n more items, if need be in a larger buffer. If l's
// items followed its header, the first then becomes the header's third word.
func (l List) reserve(m *vm.Machine, n int, t Traits) {
	if l.room() < n {
		dynamic.Array(l).Reserve(m, l.Len()+n, t.bufferKind())
		*l.versions() = 0
	}
}

// overlap returns a list that has the same items in the same place, and takes over l's room.
func (l List) overlap(m *vm.Machine) List {
	other := List(m.Alloc(dynamic.ArrayHeader, heap.Scanned))
	*other.start(), *other.length(), *other.capacity() = *l.start(), *l.length(), *l.capacity()|Shared|Sliced
	*l.capacity() = *l.length() | Shared | Sliced
	return other
}

// RemoveAt returns l without the item at an index that is in range.
func (l List) RemoveAt(m *vm.Machine, index int, t Traits) List {
	items := l.Items(m)
	if l.mayChange(t) {
		vm.Copy(m, items[index:], items[index+1:])
		items[len(items)-1] = 0
		*l.length()--
		return l
	}
	shorter := NewList(m, len(items)-1, t)
	CopyItems(m, shorter.Items(m), items[:index], t)
	CopyItems(m, shorter.Items(m)[index:], items[index+1:], t)
	return shorter
}
