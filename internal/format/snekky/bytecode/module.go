// Package bytecode is the .bite file: its two dialects, their opcodes, and the
// ways to read, write, verify, list and assemble it.
//
// A module has one run of code, which starts at address 0 and ends when control
// reaches its end. Functions lie inside it, each behind a jump that skips it.
// The debug tables only ever name things: nothing in them is trusted, and a
// module means the same without them.
package bytecode

import (
	"math"
	"sync"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// A Module is the content of a .bite file.
type Module struct {
	Dialect    *Dialect
	Compressed bool
	Files      []FileRange
	// Compiled says that the spans of Code stand for the line table.
	Compiled  bool
	Lines     []Line
	Variables []Variable
	Constants []Constant
	Code      *isa.Code
	// Globals gives the slots of the outermost scope by name, if it was compiled here.
	Globals map[string]int
	// Trailer is whatever follows the last section.
	Trailer string

	layoutOnce  sync.Once
	layout      *Layout
	layoutFault error
	indexOnce   sync.Once
	index       *debugIndex
}

// A FileRange says which source file the code from Start to End came from.
type FileRange struct {
	Start, End int
	Name       string
}

// A Line gives the source position of the code at an address. Column counts from 0.
type Line struct{ Address, Line, Column int }

// A Variable names a slot, at the code from Start to End that stores in it.
type Variable struct {
	Slot, Start, End int
	Name             string
}

// A Kind is the tag of a constant.
type Kind uint8

// The kinds of constants.
const (
	Number Kind = iota
	String
	Function
	Null
	Boolean
)

// A Constant is one entry of the constant pool.
type Constant struct {
	Kind Kind
	// Params and Entry are the parameter count and the address of a Function.
	Params int16
	Entry  int32
	// Bits is the representation of a Number, or the byte of a Boolean.
	Bits uint64
	Text string
}

// NumberConstant returns the constant x.
func NumberConstant(x float64) Constant { return Constant{Kind: Number, Bits: math.Float64bits(x)} }

// StringConstant returns the constant text.
func StringConstant(text string) Constant { return Constant{Kind: String, Text: text} }

// BooleanConstant returns the constant b.
func BooleanConstant(b bool) Constant {
	if b {
		return Constant{Kind: Boolean, Bits: 1}
	}
	return Constant{Kind: Boolean}
}

// Float returns the value of a Number.
func (c Constant) Float() float64 { return math.Float64frombits(c.Bits) }

// HostMember returns the member of Sys that stands for a function of the
// embedding program. No source can spell it after a dot.
func HostMember(name string) string { return "host " + name }

var codePlace = isa.Place{Name: "instructions"}

// Opcode returns what instruction i does.
func (m *Module) Opcode(i int) Opcode { return m.Dialect.opcodes[m.Code.Instrs[i].Op.Code] }

// Is reports whether there is an instruction i, and it has the given opcode.
func (m *Module) Is(i int, opcode Opcode) bool {
	return uint(i) < uint(len(m.Code.Instrs)) && m.Code.Instrs[i].Op == m.Dialect.ops[opcode]
}

// Arg returns the operand of instruction i.
func (m *Module) Arg(i int) int { return int(m.Code.Instrs[i].Args[0]) }

// ConstantAt returns the constant that instruction i pushes, if it pushes one
// of the given kind.
func (m *Module) ConstantAt(i int, kind Kind) (Constant, bool) {
	if !m.Pushes(i, kind) {
		return Constant{}, false
	}
	return m.Constants[m.Arg(i)], true
}

// Pushes reports whether there is an instruction i, and it pushes a constant of the given kind.
func (m *Module) Pushes(i int, kind Kind) bool {
	return m.Is(i, PushConstant) && uint(m.Arg(i)) < uint(len(m.Constants)) && m.Constants[m.Arg(i)].Kind == kind
}

// MemberAt returns the name of the member that instructions i and i+1 read, if
// they read one.
func (m *Module) MemberAt(i int) (name string, found bool) {
	if !m.Is(i+1, LoadIndex) || !m.Pushes(i, String) {
		return "", false
	}
	return m.Constants[m.Arg(i)].Text, true
}

// Pops returns the number of values that instruction i needs. Return needs none.
func (m *Module) Pops(i int) int {
	switch in := &m.Code.Instrs[i]; m.Opcode(i) {
	case Call:
		return in.Arg() + 1
	case Array:
		return in.Arg()
	case Hash:
		return 2 * in.Arg()
	default:
		return max(in.Op.Pops, 0)
	}
}
