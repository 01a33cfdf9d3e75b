package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Closure is the address of some code and what that is bound to: for a
// function literal a word for each capture, and for a builtin the value that it is a member of.
// The code takes the closure and then the arguments.
type Closure uint64

// The fields of a closure, by offset. The first three are its Code.
const (
	HandleField  = 0 // u32
	ArityField   = 4 // u16
	BuiltinField = 6 // u16
	BoundField   = 8
	ClosureSize  = 16
)

// Code says what a closure runs.
type Code struct {
	Handle uint32
	Arity  uint16
	// Builtin is the library's number for it, or 0 for a function literal.
	Builtin uint16
}

// Word returns c as it lies in memory.
func (c Code) Word() uint64 {
	return uint64(c.Handle) | uint64(c.Arity)<<(8*ArityField) | uint64(c.Builtin)<<(8*BuiltinField)
}

// AsClosure returns the closure that v is.
func AsClosure(v dynamic.Value) Closure { return Closure(v.Address()) }

// Value returns c as a tagged value.
func (c Closure) Value() dynamic.Value { return dynamic.Box(TagClosure, uint64(c)) }

// NewClosure returns a closure of a builtin.
func NewClosure(m *vm.Machine, code Code, bound dynamic.Value) Closure {
	return NewClosures(m, 1).Bind(0, code, bound)
}

// Closures is the address of several closures of builtins, which share one object and so live and die together.
type Closures uint64

// NewClosures returns room for so many. They must be bound before anything else is allocated.
func NewClosures(m *vm.Machine, count int) Closures {
	return Closures(m.Alloc(int64(count*ClosureSize), heap.Scanned))
}

// Bind fills in one of the closures, and returns it.
func (all Closures) Bind(index int, code Code, bound dynamic.Value) Closure {
	c := uint64(all) + uint64(index*ClosureSize)
	*heap.Word(c), *heap.Word(c + BoundField) = code.Word(), uint64(bound)
	return Closure(c)
}

// Code returns what c runs.
func (c Closure) Code() Code {
	word := *heap.Word(uint64(c))
	return Code{uint32(word), uint16(word >> (8 * ArityField)), uint16(word >> (8 * BuiltinField))}
}

// Bound returns the value that a builtin is a member of.
func (c Closure) Bound() dynamic.Value { return dynamic.Value(*heap.Word(uint64(c) + BoundField)) }
