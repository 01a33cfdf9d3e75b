package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An Array is the address of an array. Its elements follow its header until
// they outgrow that, and then have an object of their own.
//
// Shift moves the start of the elements up and leaves Vacant behind, which
// Unshift can take back. The word before the first place is never Vacant.
// The word after the last holds the named members of an array that has any.
type Array uint64

// The fields of an array, by offset.
const (
	DataField     = 0  // the address of element 0
	LengthField   = 8  // u32
	CapacityField = 12 // i32, counted from element 0; hasMembers makes it negative
	ArrayHeader   = 16
)

const hasMembers = 1 << 31

// Vacant marks free room before the first element.
const Vacant = dynamic.Absent | 1

// AsArray returns the array that v is.
func AsArray(v dynamic.Value) Array { return Array(v.Payload()) }

// Value returns a as a tagged value.
func (a Array) Value() dynamic.Value { return dynamic.Box(TagArray, uint64(a)) }

func (a Array) data() *uint64     { return heap.Word(uint64(a) + DataField) }
func (a Array) length() *uint32   { return heap.Uint32(uint64(a) + LengthField) }
func (a Array) capacity() *uint32 { return heap.Uint32(uint64(a) + CapacityField) }

// Len returns the number of elements.
func (a Array) Len() int { return int(*a.length()) }

// Elements returns the elements, until the array next changes its length.
func (a Array) Elements() []dynamic.Value { return dynamic.Values(*a.data(), a.Len()) }

func (a Array) room() int { return int(*a.capacity() &^ hasMembers) }

// Members returns the array's named members, or 0.
func (a Array) Members() Hash {
	if *a.capacity()&hasMembers == 0 {
		return 0
	}
	return Hash(*heap.Word(*a.data() + uint64(8*a.room())))
}

// SetMembers gives the array a hash of named members.
func (a Array) SetMembers(m *vm.Machine, members Hash) { a.move(m, 0, a.Len(), members) }

func checkCount(m *vm.Machine, count int) {
	if count > 1<<30 {
		m.Fail(&vm.Failure{Kind: vm.MemoryLimit, Message: "an array or a hash cannot have more than 1073741824 items"})
	}
}

// NewArray returns an array of zeroes.
func NewArray(m *vm.Machine, length int) Array {
	checkCount(m, length)
	a := Array(m.Alloc(int64(ArrayHeader+8*length), heap.Scanned))
	if length > 0 {
		*a.data(), *a.length(), *a.capacity() = uint64(a)+ArrayHeader, uint32(length), uint32(length)
	}
	return a
}

// EmptyArray returns an empty array with room for so many elements.
func EmptyArray(m *vm.Machine, capacity int) Array {
	a := NewArray(m, capacity)
	*a.length() = 0
	return a
}

// ArrayOf returns an array with a copy of the elements.
func ArrayOf(m *vm.Machine, elements ...dynamic.Value) Array {
	a := NewArray(m, len(elements))
	vm.Copy(m, a.Elements(), elements)
	return a
}

// move gives the elements a new home, with room before and after them.
func (a Array) move(m *vm.Machine, before, capacity int, members Hash) {
	defer m.Drop(m.Scope())
	words, flags := 1+before+capacity, uint32(0)
	if members != 0 {
		words, flags = words+1, hasMembers
	}
	address := m.Alloc(int64(8*words), heap.Scanned)
	old, home := a.Elements(), dynamic.Values(address, words)
	home[words-1] = dynamic.Value(members)
	Fill(m, home[1:1+before], Vacant)
	vm.Copy(m, home[1+before:], old)
	if *a.data() == uint64(a)+ArrayHeader {
		Fill(m, old, 0) // they would stay alive as long as the header
	}
	*a.data(), *a.capacity() = address+uint64(8*(1+before)), uint32(capacity)|flags
}

// Reserve makes room for so many elements.
func (a Array) Reserve(m *vm.Machine, count int) {
	const doubleBelow = 1 << 16
	if count <= a.room() {
		return
	}
	checkCount(m, count)
	ample := max(2*a.Len()+1, 5)
	if a.Len() >= doubleBelow {
		ample = a.Len() + a.Len()/2
	}
	a.move(m, 0, max(count, ample), a.Members())
}

// Pad lengthens the array with nulls, unless it has so many elements already.
func (a Array) Pad(m *vm.Machine, length int) {
	if old := a.Len(); length > old {
		a.Reserve(m, length)
		Fill(m, dynamic.Values(*a.data(), length)[old:], dynamic.Nil)
		*a.length() = uint32(length)
	}
}

// Push appends an element.
func (a Array) Push(m *vm.Machine, v dynamic.Value) {
	a.Reserve(m, a.Len()+1)
	*a.length()++
	a.Elements()[a.Len()-1] = v
}

// Pop removes the last element of an array that has one. The value is not kept.
func (a Array) Pop() (v dynamic.Value) {
	last := &a.Elements()[a.Len()-1]
	v, *last = *last, 0
	*a.length()--
	return v
}

// Shift removes the first element of an array that has one. The value is not kept.
func (a Array) Shift() (v dynamic.Value) {
	first := &a.Elements()[0]
	v, *first = *first, Vacant
	*a.data(), *a.length(), *a.capacity() = *a.data()+8, *a.length()-1, *a.capacity()-1
	return v
}

// Unshift puts an element before the others.
func (a Array) Unshift(m *vm.Machine, v dynamic.Value) {
	checkCount(m, a.Len()+1)
	if a.room() == 0 || dynamic.Value(*heap.Word(*a.data() - 8)) != Vacant {
		a.move(m, a.Len()/2+2, a.Len()+a.Len()/4+1, a.Members())
	}
	*a.data(), *a.length(), *a.capacity() = *a.data()-8, *a.length()+1, *a.capacity()+1
	a.Elements()[0] = v
}

// Fill sets every one of values to v, and can be interrupted.
func Fill(m *vm.Machine, values []dynamic.Value, v dynamic.Value) {
	for i := range values {
		values[i] = v
		if uint16(i+1) == 0 {
			m.Poll()
		}
	}
}
