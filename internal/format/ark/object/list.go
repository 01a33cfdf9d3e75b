package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A List is a dynamic.Array with the rules of a value. The items of a small list
// follow its header; those of a larger one lie in a buffer, and its header has a
// third word, used in versions.go.
//
// A list may change in place only if it is not Shared and the code that changes
// it has no further use for it. Lists may overlap in one buffer in two ways. Those
// that are Sliced only ever read it. Those of a family take turns to write to it.
type List dynamic.Array

// LargeHeaderSize is for a list of more than Small items that may join a family.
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
	if l.isAsleep() && !l.version().isCurrent() {
		l.leaveFamily(m)
	}
	return dynamic.Values(l.Origin(), l.Len())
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
	// Versioned says that all who read these lists can deal with one of a family.
	Versioned
	// Alike says that the second list of a Concat has these traits too, so that the result may use its buffer.
	Alike
	// SecondLast is Last for that second list.
	SecondLast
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

// newBuffer returns the first place of a buffer. The word before that is not Vacant.
func newBuffer(m *vm.Machine, capacity int, t Traits) uint64 {
	dynamic.CheckCount(m, capacity)
	return m.Alloc(8*int64(1+capacity), t.bufferKind()) + 8
}

// CopyItems copies items that stay in their old list too.
func CopyItems(m *vm.Machine, to, from []Value, t Traits) {
	vm.Copy(m, to, from)
	shareAll(m, from, t)
}

// shareItems returns the items, which are about to be put in another list too.
func (l List) shareItems(m *vm.Machine, t Traits) []Value {
	items := l.Items(m)
	shareAll(m, items, t)
	return items
}

func shareAll(m *vm.Machine, items []Value, t Traits) {
	if t&Settled != 0 {
		return
	}
	for i, item := range items {
		Share(item)
		if i%pollEvery == pollEvery-1 {
			m.Poll()
		}
	}
}

// Copy returns a new list with the items of l.
func (l List) Copy(m *vm.Machine, t Traits) List { return l.copyInto(m, l.Len(), t) }

// CopyLevels returns a new list like l, whose own lists are new too, down to a number of levels.
// It recurses, and so is for literals, whose depth the size of a page bounds.
func (l List) CopyLevels(m *vm.Machine, levels int) List {
	c := l.Copy(m, Settled)
	for i := 0; levels > 1 && i < c.Len(); i++ {
		if item := c.Items(m)[i]; item.Tag() == TagList && AsList(item).Len() > 0 {
			dynamic.Array(c).Set(m, i, AsList(item).CopyLevels(m, levels-1).Value())
		}
	}
	return c
}

func (l List) copyInto(m *vm.Machine, capacity int, t Traits) List {
	c := newList(m, l.Len(), capacity, t)
	l.copyPart(m, c.Items(m), 0, t)
	return c
}

// copyPart fills part of another list with the items of l from an index on.
func (l List) copyPart(m *vm.Machine, to []Value, from int, t Traits) {
	l.read(m, to, from)
	shareAll(m, to, t)
}
