package tagged

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// ArrayClasses are the alias classes of the parts of some arrays.
type ArrayClasses struct{ Length, Start, Capacity, Items ir.AliasClass }

// An Array is the address of a dynamic.Array.
type Array struct {
	e       Emitter
	Header  *ir.Value
	classes *ArrayClasses
}

// ArrayAt returns the array at an address.
func (e Emitter) ArrayAt(header *ir.Value, classes *ArrayClasses) Array {
	return Array{e, header, classes}
}

// AsArray returns the array that v is known to be.
func (e Emitter) AsArray(v *ir.Value) Array {
	return Array{e, e.Payload(dynamic.TagArray, v), e.Program.ArrayClasses}
}

// AllocArray returns an empty array, followed by so many words. Until Init it has no room.
func (e Emitter) AllocArray(words int, classes *ArrayClasses) Array {
	return Array{e, e.Alloc(e.I64(int64(dynamic.ArrayHeader+8*words)), heap.Scanned), classes}
}

// NewArray returns an array whose items follow its header. It asks for them in order.
func (e Emitter) NewArray(length int, classes *ArrayClasses, item func(i int) *ir.Value) Array {
	a := e.AllocArray(length, classes)
	if length > 0 {
		start, count := a.InlineStart(), e.I32(int32(length))
		a.Init(start, count, count)
		for i := range length {
			e.Store(ir.Field(start, 8*int64(i), classes.Items), item(i))
		}
	}
	return a
}

// Init fills in the header.
func (a Array) Init(start, length, capacity *ir.Value) {
	a.e.Store(a.startField(), start)
	a.SetLen(length)
	a.SetCapacity(capacity)
}

func (a Array) startField() ir.Address {
	return ir.Field(a.Header, dynamic.ArrayStartField, a.classes.Start)
}
func (a Array) lengthField() ir.Address {
	return ir.Field(a.Header, dynamic.ArrayLengthField, a.classes.Length)
}
func (a Array) capacityField() ir.Address {
	return ir.Field(a.Header, dynamic.ArrayCapacityField, a.classes.Capacity)
}

// Value returns a as a tagged value.
func (a Array) Value() *ir.Value { return a.e.Box(dynamic.TagArray, a.Header) }

// InlineStart returns the address just after the header.
func (a Array) InlineStart() *ir.Value { return a.e.BinaryConst(ir.Add, a.Header, dynamic.ArrayHeader) }

// Start returns the address of item 0.
func (a Array) Start() *ir.Value { return a.e.Load(ir.I64, a.startField()) }

// Len returns the I32 length.
func (a Array) Len() *ir.Value { return a.e.Load(ir.I32, a.lengthField()) }

// SetLen changes the length.
func (a Array) SetLen(length *ir.Value) { a.e.Store(a.lengthField(), length) }

// Capacity returns the I32 capacity, with its flags.
func (a Array) Capacity() *ir.Value { return a.e.Load(ir.I32, a.capacityField()) }

// SetCapacity changes the capacity and its flags.
func (a Array) SetCapacity(capacity *ir.Value) { a.e.Store(a.capacityField(), capacity) }

// ItemFrom returns the address of an item, given that of item 0. The index may be nil, for 0.
func (a Array) ItemFrom(start, index *ir.Value) ir.Address {
	return Word(start, index, a.classes.Items)
}

// Item returns the address of an item.
func (a Array) Item(index *ir.Value) ir.Address { return a.ItemFrom(a.Start(), index) }

// Get returns an item.
func (a Array) Get(index *ir.Value) *ir.Value { return a.e.Load(ir.Tagged, a.Item(index)) }

// HasRoom returns the test that an array of the given length may be appended to in place.
func (a Array) HasRoom(length *ir.Value) ir.Test { return a.e.Compare(ir.Lt, length, a.Capacity()) }

// Append adds an item to an array that has room, and returns the new length.
func (a Array) Append(length, item *ir.Value) *ir.Value {
	a.e.Store(a.Item(length), item)
	length = a.e.BinaryConst(ir.Add, length, 1)
	a.SetLen(length)
	return length
}

// DropFirst takes item 0 off an array of the given length, which is not 0.
func (a Array) DropFirst(length *ir.Value) {
	e, start := a.e, a.Start()
	e.Store(a.ItemFrom(start, nil), e.Constant(dynamic.Vacant))
	a.Init(e.BinaryConst(ir.Add, start, 8), e.BinaryConst(ir.Sub, length, 1), e.BinaryConst(ir.Sub, a.Capacity(), 1))
}
