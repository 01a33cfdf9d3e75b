package dynamic

import (
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An Array is the address of a growable array of values. Its items follow its
// header until they outgrow that, and then have a buffer of their own.
//
// Shift moves the start of the items up and leaves Vacant behind, which Unshift
// can take back. The word before the first place of a buffer is never Vacant.
type Array uint64

// The fields of an array, by offset.
const (
	ArrayStartField    = 0  // the address of item 0
	ArrayLengthField   = 8  // u32
	ArrayCapacityField = 12 // u32, counted from item 0, and two flags
	ArrayHeader        = 16
)

const (
	// Annexed says that the word after the array's last place holds its annex: a
	// word of the language's own, which moves with the items. It is the sign bit of
	// the capacity, so compiled code finds no room in such an array. A language may
	// use the bit for something else, on arrays that it will not move.
	Annexed = 1 << 31
	// MaxItems is the most items in an array. The bit above it is a language's own.
	MaxItems = 1<<30 - 1
)

// Vacant marks free room before the first item.
const Vacant = Absent | 2

// pollEvery is how many items a loop handles between two polls.
const pollEvery = 1 << 16

// AsArray returns the array that v is.
func (v Value) AsArray() Array { return Array(v.Address()) }

// Value returns a as a tagged value.
func (a Array) Value() Value { return Box(TagArray, uint64(a)) }

// StartField returns the field that has the address of item 0.
func (a Array) StartField() *uint64 { return heap.Word(uint64(a) + ArrayStartField) }

// LengthField returns the field that has the length.
func (a Array) LengthField() *uint32 { return heap.Uint32(uint64(a) + ArrayLengthField) }

// CapacityField returns the field that has the capacity and the flags.
func (a Array) CapacityField() *uint32 { return heap.Uint32(uint64(a) + ArrayCapacityField) }

// Len returns the number of items.
func (a Array) Len() int { return int(*a.LengthField()) }

// Cap returns the number of items that there is room for.
func (a Array) Cap() int { return int(*a.CapacityField() & MaxItems) }

// Items returns the items, until the array next changes its length.
func (a Array) Items() []Value { return Values(*a.StartField(), a.Len()) }

// Set replaces an item.
func (a Array) Set(m *vm.Machine, index int, v Value) { vm.Store(m, &a.Items()[index], v) }

// Annex returns the annex, or 0.
func (a Array) Annex() uint64 {
	if *a.CapacityField()&Annexed == 0 {
		return 0
	}
	return *heap.Word(*a.StartField() + uint64(8*a.Cap()))
}

// SetAnnex gives the array an annex.
func (a Array) SetAnnex(m *vm.Machine, annex uint64) { a.move(m, 0, a.Len(), annex, heap.Scanned) }

// CheckCount ends the run if a collection cannot have so many items.
func CheckCount(m *vm.Machine, count int) {
	if count > MaxItems {
		m.Fail(&vm.Failure{Kind: vm.MemoryLimit, Message: "a collection cannot have 2^30 items or more"})
	}
}

// NewArray returns an array of zeroes, with room for capacity items after its header.
func NewArray(m *vm.Machine, length, capacity int) Array {
	CheckCount(m, capacity)
	a := Array(m.Alloc(int64(ArrayHeader+8*capacity), heap.Scanned))
	if capacity > 0 { // or the start would point into the next object
		*a.StartField(), *a.LengthField(), *a.CapacityField() = uint64(a)+ArrayHeader, uint32(length), uint32(capacity)
	}
	return a
}

// ArrayOf returns an array with a copy of the items.
func ArrayOf(m *vm.Machine, items ...Value) Array {
	a := NewArray(m, len(items), len(items))
	vm.Copy(m, a.Items(), items)
	return a
}

// move gives the items a new buffer, with room before and after them.
func (a Array) move(m *vm.Machine, before, capacity int, annex uint64, kind heap.Kind) {
	defer m.Drop(m.Scope())
	words, flags := 1+before+capacity, uint32(0)
	if annex != 0 {
		words, flags = words+1, Annexed
	}
	address := m.Alloc(int64(8*words), kind)
	old, buffer := a.Items(), Values(address, words)
	buffer[words-1] = Value(annex)
	Fill(m, buffer[1:1+before], Vacant)
	vm.Copy(m, buffer[1+before:], old)
	if *a.StartField() == uint64(a)+ArrayHeader {
		Fill(m, old, 0) // they would stay alive as long as the header
	}
	vm.Store(m, a.StartField(), address+uint64(8*(1+before)))
	*a.CapacityField() = uint32(capacity) | flags
}

// Grown returns the capacity for an array that has outgrown a length. Growth by a
// constant factor makes appending linear overall; a large array wastes less.
func Grown(length int) int {
	const doubleBelow = 1 << 16
	if length < doubleBelow {
		return max(2*length+1, 5) // with the word before it, a buffer then fills its cell
	}
	return min(length+length/2, MaxItems)
}

// Reserve makes room for so many items, if need be in a buffer of the given kind.
func (a Array) Reserve(m *vm.Machine, count int, kind heap.Kind) {
	if count > a.Cap() {
		CheckCount(m, count)
		a.move(m, 0, max(count, Grown(a.Len())), a.Annex(), kind)
	}
}

// Pad lengthens the array with nil, unless it has so many items already.
func (a Array) Pad(m *vm.Machine, length int) {
	if old := a.Len(); length > old {
		a.Reserve(m, length, heap.Scanned)
		Fill(m, Values(*a.StartField(), length)[old:], Nil)
		*a.LengthField() = uint32(length)
	}
}

// Push appends an item.
func (a Array) Push(m *vm.Machine, v Value) {
	a.Reserve(m, a.Len()+1, heap.Scanned)
	*a.LengthField()++
	a.Set(m, a.Len()-1, v)
}

// Pop removes the last item of an array that has one. The value is not kept.
func (a Array) Pop() (v Value) {
	last := &a.Items()[a.Len()-1]
	v, *last = *last, 0
	*a.LengthField()--
	return v
}

// Shift removes the first item of an array that has one. The value is not kept.
func (a Array) Shift(m *vm.Machine) (v Value) {
	first := &a.Items()[0]
	v, *first = *first, Vacant
	a.moveStart(m, 1)
	return v
}

// Unshift puts an item before the others.
func (a Array) Unshift(m *vm.Machine, v Value) {
	a.LengthenFront(m, 1, heap.Scanned)
	a.Set(m, 0, v)
}

// LengthenFront adds n items before the others, if need be in a buffer of the
// given kind. The caller must set them.
func (a Array) LengthenFront(m *vm.Machine, n int, kind heap.Kind) {
	CheckCount(m, a.Cap()+n)
	if a.Cap() == 0 || !VacantBefore(*a.StartField(), n) {
		a.move(m, n+a.Len()/2+1, min(a.Len()+a.Len()/4+1, MaxItems-n), a.Annex(), kind)
	}
	a.moveStart(m, -n)
}

// VacantBefore reports whether there is room for n items just before a place in a buffer.
func VacantBefore(place uint64, n int) bool {
	for ; n > 0 && Value(*heap.Word(place - 8)) == Vacant; n-- {
		place -= 8
	}
	return n == 0
}

// Narrow keeps only the items from one index up to another. Unless the first is
// 0, there must be some.
func (a Array) Narrow(m *vm.Machine, from, to int) {
	Fill(m, a.Items()[:from], Vacant)
	Fill(m, a.Items()[to:], 0)
	*a.LengthField() = uint32(to)
	a.moveStart(m, from)
}

func (a Array) moveStart(m *vm.Machine, by int) {
	vm.Store(m, a.StartField(), *a.StartField()+uint64(8*by))
	*a.LengthField() -= uint32(by)
	*a.CapacityField() -= uint32(by)
}

// Fill sets every one of values to v, and can be interrupted.
func Fill(m *vm.Machine, values []Value, v Value) {
	if v.IsObject() {
		vm.Wrote(m, values)
	}
	for part := range slices.Chunk(values, pollEvery) {
		for i := range part {
			part[i] = v
		}
		m.Poll()
	}
}
