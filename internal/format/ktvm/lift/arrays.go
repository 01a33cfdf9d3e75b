package lift

import (
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const (
	// elementsOffset is where an array's elements start, after its length.
	elementsOffset = 8
	longestArray   = math.MaxInt32
)

// The alias classes. Arrays of different types never overlap.
const (
	lengthClass ir.AliasClass = 1 + iota
	intClass
	floatClass
	boolClass
	argumentClass // of a call to Go
)

// elements says how each type of array holds them: the address of the first, without a base.
var elements = [...]ir.Address{
	bytecode.IntArray:   {Offset: elementsOffset, Scale: 3, Class: intClass},
	bytecode.FloatArray: {Offset: elementsOffset, Scale: 3, Class: floatClass},
	bytecode.BoolArray:  {Offset: elementsOffset, Width: ir.U8, Class: boolClass},
}

var (
	badIndex = &vm.Trap{Message: "index out of bounds", Describe: func(_ *vm.Machine, args []uint64) string {
		return fmt.Sprintf("index %d is out of bounds for an array of size %d", int64(args[0]), args[1])
	}}
	badSize = &vm.Trap{Message: "bad array size", Describe: func(_ *vm.Machine, args []uint64) string {
		return fmt.Sprintf("the size of an array must be from 0 to %d, but is %d", longestArray, int64(args[0]))
	}}
)

func (p *program) declareClasses() {
	p.DeclareClass(lengthClass, "length", ir.Immutable|ir.Safe|ir.Length)
	p.DeclareClass(intClass, "ints", 0)
	p.DeclareClass(floatClass, "floats", 0)
	p.DeclareClass(boolClass, "bools", 0)
	p.DeclareClass(argumentClass, "arguments", 0)
}

func (f *function) newArray(t bytecode.Type, length *ir.Value) *ir.Value {
	f.Guard(f.CompareConst(ir.LeU, length, longestArray), badSize)
	size := f.BinaryConst(ir.Add, f.BinaryConst(ir.Shl, length, int64(elements[t].Scale)), elementsOffset)
	array := f.Alloc(size, heap.Leaf)
	f.Store(ir.Field(array, 0, lengthClass), length)
	return array
}

// popElement pops an array and an index, checks the index, and returns the element's address.
func (f *function) popElement(t bytecode.Type) ir.Address {
	at := elements[t]
	at.Index, at.Base = f.Pop(), f.Pop()
	f.Guard(f.Compare(ir.LtU, at.Index, f.Load(ir.I64, ir.Field(at.Base, 0, lengthClass))), badIndex)
	return at
}

// An array is one in guest memory, as Go sees it.
type array struct {
	typ     bytecode.Type
	address uint64
}

func allocArray(m *vm.Machine, t bytecode.Type, length int) array {
	address := m.Alloc(elementsOffset+int64(length)<<elements[t].Scale, heap.Leaf)
	*heap.Word(address) = uint64(length)
	return array{t, address}
}

func (a array) len() int { return int(*heap.Word(a.address)) }

func (a array) addressOf(i int) uint64 {
	return a.address + elementsOffset + uint64(i)<<elements[a.typ].Scale
}

// get returns an element as a register holds it.
func (a array) get(i int) uint64 {
	if a.typ == bytecode.BoolArray {
		return uint64(*heap.Byte(a.addressOf(i)))
	}
	return *heap.Word(a.addressOf(i))
}

func (a array) set(i int, bits uint64) {
	if a.typ == bytecode.BoolArray {
		*heap.Byte(a.addressOf(i)) = byte(bits)
	} else {
		*heap.Word(a.addressOf(i)) = bits
	}
}
