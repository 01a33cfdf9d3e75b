// Package bytecode is the SnailVM's code and its SNA1 file.
//
// A Module holds exactly what a file does, so that decoding, listing,
// assembling and encoding all give the same bytes back. What a file leaves
// unsaid, such as its operand order, its stack depths and its types, is worked
// out by package analysis.
//
// Code unit i is function i, and the global code is the unit after the last function.
package bytecode

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// A TypeID is a type as the file spells it.
type TypeID uint8

// The type IDs. A bool is an I32.
const (
	Void TypeID = iota
	I32
	Usize
	String
	Array
)

var typeNames = []string{"void", "i32", "usize", "string", "array"}

func (t TypeID) String() string {
	if t > Array {
		return fmt.Sprintf("type 0x%02X", uint8(t))
	}
	return typeNames[t]
}

// NoMain is the Main of a module that has none.
const NoMain = -1

// A Module is a program.
type Module struct {
	Main       int // an index into Functions, or NoMain
	Constants  []Constant
	Globals    []Global
	Functions  []*Function
	Intrinsics []Intrinsic
	// Start is the global code, as a function with no name, parameters, locals or result.
	Start *Function
}

// A Constant is an entry in the pool: an I32, a Usize or a String.
type Constant struct {
	Type TypeID
	Bits uint32
	Text string
}

// A Global describes a global variable. The global code gives it its value.
type Global struct {
	Name string
	Type TypeID
	// Elem and Len describe the outer dimension of an Array.
	Elem TypeID
	Len  uint32
}

// TemporaryMark starts the name of a global that the compiler has added for its own use.
const TemporaryMark = "$"

// A Signature is all that a file says about how to call something.
type Signature struct {
	Name   string
	Params int
	Result TypeID
}

// An Intrinsic is a function that the machine supplies. It is bound by name.
type Intrinsic = Signature

// Println is the intrinsic that every SnailVM has.
var Println = Intrinsic{Name: "println", Params: 1, Result: Void}

// A Function is a body of code. Its arguments arrive on its operand stack.
type Function struct {
	Signature
	Locals int
	Code   *isa.Code
	// Source is set in a function that was compiled from source text.
	Source *Source
}

// Source is what the compiler knew about a function and the file does not hold.
type Source struct {
	Params    []*Declared
	Result    *Declared
	Variables []Variable
}

// A Declared is a type with the details that only source text has.
type Declared struct {
	Type
	Bool bool
	// Elem and Len describe an array.
	Elem *Declared
	Len  uint32
}

// A Variable gives a name to a local slot, over a range of code offsets.
type Variable = isa.Variable

// A Type is the whole type of a value: a Base other than Array, inside any
// number of array dimensions.
type Type struct {
	Base TypeID
	Dims int
}

// MaxDims is the greatest number of dimensions that an array may have.
const MaxDims = 10_000

// ID returns the outermost part of t.
func (t Type) ID() TypeID {
	if t.Dims > 0 {
		return Array
	}
	return t.Base
}

// Element returns the type of the elements of an array.
func (t Type) Element() Type { return Type{t.Base, t.Dims - 1} }

// IsReference reports whether a value of type t is a string or an array.
func (t Type) IsReference() bool { return t.ID() >= String }

// Units returns the number of code units.
func (m *Module) Units() int { return len(m.Functions) + 1 }

// Unit returns a code unit.
func (m *Module) Unit(unit int) *Function {
	if unit == len(m.Functions) {
		return m.Start
	}
	return m.Functions[unit]
}

// Place names a code unit for errors.
func (m *Module) Place(unit int) isa.Place {
	if unit == len(m.Functions) {
		return isa.Place{Unit: unit, Name: "global code"}
	}
	return isa.Place{Unit: unit, Name: "function " + m.Functions[unit].Name}
}

// UnitName names a code unit for stack traces and profiles.
func (m *Module) UnitName(unit int) string {
	if unit == len(m.Functions) {
		return m.Place(unit).Name
	}
	return m.Functions[unit].Name
}

// TableSize returns the number of things that an operand in fn can index.
func (m *Module) TableSize(fn *Function, role isa.Role) int {
	return [...]int{isa.Constant: len(m.Constants), isa.Local: fn.Locals, isa.Global: len(m.Globals),
		isa.Function: len(m.Functions), isa.Builtin: len(m.Intrinsics)}[role]
}
