package object

import (
	"math"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A list that is marked as shared is often never used again: the other owner
// was an element, a capture or a caller's variable that is about to go. To copy
// it at each update would make a loop quadratic. So the new version takes over
// the buffer, and the old one goes stale: it keeps only a record of how it
// differs from the new. If it is read after all, it is restored to a copy.
//
// Each version counts those before it. Once there have been enough to pay for a
// copy, one is made. That bounds the records that an old version keeps alive,
// and gives a list that is not shared.

// itemsPerVersion is how many items of a later copy each version pays for.
const itemsPerVersion = 16

// A change is the address of a record, in three words, of how a stale list differs from the next.
type change uint64

const (
	changeSize = 24
	noIndex    = math.MaxInt32 // the next version is only longer
)

func (c change) next() List  { return List(*heap.Word(uint64(c))) }
func (c change) index() int  { return int(*heap.Word(uint64(c) + 8)) }
func (c change) item() Value { return Value(*heap.Word(uint64(c) + 16)) }

func (l List) isStale() bool { return int64(*l.start()) < 0 }

// change returns the record of a stale list. Its address is tagged, which makes
// it negative and still lets the collector follow it.
func (l List) change() change { return change(*l.start() & heap.AddressMask) }

func (l List) versions() *uint64 { return heap.Word(uint64(l) + dynamic.ArrayHeader) }

func (l List) mayGoStale(t Traits) bool {
	return t&Versioned != 0 && l.Len() > Small && !l.has(Sliced) && !l.isStale() && *l.versions() < uint64(l.Len()/itemsPerVersion)
}

// supersede returns a new version of l, whose item at an index is about to change.
func (l List) supersede(m *vm.Machine, index int) List {
	next, record := List(m.Alloc(LargeHeaderSize, heap.Scanned)), m.Alloc(changeSize, heap.Scanned)
	*l.capacity() |= Shared
	vm.Store(m, next.start(), *l.start())
	*next.length(), *next.capacity(), *next.versions() = *l.length(), *l.capacity(), *l.versions()+1
	*heap.Word(record), *heap.Word(record + 8) = uint64(next), uint64(index)
	if index != noIndex {
		*heap.Word(record + 16) = uint64(l.Items(m)[index])
	}
	vm.Store(m, l.start(), uint64(dynamic.Box(TagList, record)))
	*l.capacity() = *l.length() | Shared
	return next
}

// Restore gives a stale list a buffer of its own again.
func (l List) Restore(m *vm.Machine) {
	defer m.Drop(m.Scope()) // l holds the buffer
	buffer := newBuffer(m, l.Len(), 0)
	items, current := dynamic.Values(buffer, l.Len()), l
	// The oldest record of an index is the one that counts. Unbound is never an item.
	dynamic.Fill(m, items, Unbound)
	for ; current.isStale(); current = current.change().next() {
		if c := current.change(); c.index() < len(items) && items[c.index()] == Unbound {
			items[c.index()] = c.item()
		}
		m.Poll()
	}
	for i, item := range current.Items(m)[:len(items)] {
		if items[i] == Unbound {
			items[i] = item
		}
		if i%pollEvery == 0 {
			m.Poll()
		}
	}
	// Its old versions are evidently in use, so its next update will be a copy.
	vm.Store(m, l.start(), buffer)
	*l.versions() = math.MaxUint32
}

// peek returns an item without restoring the list, and so without allocating.
func (l List) peek(index int) Value {
	for ; l.isStale(); l = l.change().next() {
		if l.change().index() == index {
			return l.change().item()
		}
	}
	return dynamic.Values(*l.start(), l.Len())[index]
}
