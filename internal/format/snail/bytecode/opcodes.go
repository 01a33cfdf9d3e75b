package bytecode

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// Set is the opcode table.
var Set = &isa.Set{Order: binary.BigEndian, Jumps: isa.FromNext}

var (
	offset   = isa.Operand{Role: isa.Target, Size: 2, Signed: true}
	elemType = isa.Operand{Role: isa.Number, Size: 1}
)

func u16(role isa.Role) isa.Operand { return isa.Operand{Role: role, Size: 2} }

func op(code byte, name string, pops, pushes int, flow isa.Flow, doc string, operands ...isa.Operand) *isa.Op {
	return Set.Add(isa.Op{Code: code, Name: name, Operands: operands, Pops: pops, Pushes: pushes, Flow: flow, Doc: doc})
}

// The instructions.
var (
	PushConst   = op(0x01, "PUSH_CONST", 0, 1, isa.Next, "push a constant", u16(isa.Constant))
	PushLocal   = op(0x02, "PUSH_LOCAL", 0, 1, isa.Next, "push a local", u16(isa.Local))
	PushGlobal  = op(0x03, "PUSH_GLOBAL", 0, 1, isa.Next, "push a global", u16(isa.Global))
	StoreLocal  = op(0x04, "STORE_LOCAL", 1, 0, isa.Next, "pop into a local", u16(isa.Local))
	StoreGlobal = op(0x05, "STORE_GLOBAL", 1, 0, isa.Next, "pop into a global", u16(isa.Global))
	Pop         = op(0x06, "POP", 1, 0, isa.Next, "drop the top value, if there is one")
	Dup         = op(0x07, "DUP", 1, 2, isa.Next, "push the top value again")

	Add = op(0x10, "ADD", 2, 1, isa.Next, "add, or join texts if either side is a string")
	Sub = op(0x11, "SUB", 2, 1, isa.Next, "subtract")
	Mul = op(0x12, "MUL", 2, 1, isa.Next, "multiply")
	Div = op(0x13, "DIV", 2, 1, isa.Next, "divide, rounding towards zero")
	Mod = op(0x14, "MOD", 2, 1, isa.Next, "take the remainder, which has the dividend's sign")

	Eq  = op(0x20, "EQ", 2, 1, isa.Next, "1 if two integers or two strings are equal, else 0")
	Neq = op(0x21, "NEQ", 2, 1, isa.Next, "the opposite of EQ")
	Lt  = op(0x22, "LT", 2, 1, isa.Next, "less than")
	Le  = op(0x23, "LE", 2, 1, isa.Next, "less than or equal")
	Gt  = op(0x24, "GT", 2, 1, isa.Next, "greater than")
	Gte = op(0x25, "GTE", 2, 1, isa.Next, "greater than or equal")
	And = op(0x26, "AND", 2, 1, isa.Next, "1 if neither is zero, else 0")
	Or  = op(0x27, "OR", 2, 1, isa.Next, "0 if both are zero, else 1")
	Not = op(0x28, "NOT", 1, 1, isa.Next, "1 for zero, else 0")

	Jmp        = op(0x30, "JMP", 0, 0, isa.Jump, "jump", offset)
	JmpIfFalse = op(0x31, "JMP_IF_FALSE", 1, 0, isa.Branch, "pop, and jump on zero", offset)
	Call       = op(0x32, "CALL", isa.Varies, isa.Varies, isa.Next, "call a function", u16(isa.Function))
	Ret        = op(0x33, "RET", isa.Varies, 0, isa.Stop, "return, with the top value unless the function is void")
	Halt       = op(0x34, "HALT", 0, 0, isa.Stop, "end the program")
	JmpIfTrue  = op(0x35, "JMP_IF_TRUE", 1, 0, isa.Branch, "pop, and jump unless zero", offset)

	NewArray     = op(0x40, "NEW_ARRAY", 0, 1, isa.Next, "push an array of zero values, given its length and element type", u16(isa.Number), elemType)
	NewArrayWide = op(0x40, "NEW_ARRAY_WIDE", 0, 1, isa.Next, "the same, with a longer length field", isa.Operand{Size: 4}, elemType)
	GetArray     = op(0x41, "GET_ARRAY", 2, 1, isa.Next, "replace an array and an index with the element")
	SetArray     = op(0x42, "SET_ARRAY", 3, 0, isa.Next, "pop an array, a value and an index, and store the element")
	InitArray    = op(0x43, "INIT_ARRAY", isa.Varies, 1, isa.Next, "pop the first n elements into an array, which stays", u16(isa.Number))

	IntrinsicCall = op(0x50, "INTRINSIC_CALL", isa.Varies, isa.Varies, isa.Next, "call an intrinsic", u16(isa.Builtin))
)
