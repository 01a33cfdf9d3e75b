package bytecode

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// Set is the opcode table.
var Set = &isa.Set{Order: binary.BigEndian, Jumps: isa.FromNext}

var (
	offset = []isa.Operand{{Role: isa.Target, Size: 2, Signed: true}}
	// A length, and the type of the elements.
	narrowArray, wideArray = []isa.Operand{{Size: 2}, {Size: 1}}, []isa.Operand{{Size: 4}, {Size: 1}}
)

func u16(role isa.Role) []isa.Operand { return []isa.Operand{{Role: role, Size: 2}} }

// The instructions.
var (
	PushConst   = Set.Declare(0x01, "PUSH_CONST", u16(isa.Constant), 0, 1, isa.Next, "push a constant")
	PushLocal   = Set.Declare(0x02, "PUSH_LOCAL", u16(isa.Local), 0, 1, isa.Next, "push a local")
	PushGlobal  = Set.Declare(0x03, "PUSH_GLOBAL", u16(isa.Global), 0, 1, isa.Next, "push a global")
	StoreLocal  = Set.Declare(0x04, "STORE_LOCAL", u16(isa.Local), 1, 0, isa.Next, "pop into a local")
	StoreGlobal = Set.Declare(0x05, "STORE_GLOBAL", u16(isa.Global), 1, 0, isa.Next, "pop into a global")
	Pop         = Set.Declare(0x06, "POP", nil, 1, 0, isa.Next, "drop the top value, if there is one")
	Dup         = Set.Declare(0x07, "DUP", nil, 1, 2, isa.Next, "push the top value again")

	Add = Set.Declare(0x10, "ADD", nil, 2, 1, isa.Next, "add, or join texts if either side is a string")
	Sub = Set.Declare(0x11, "SUB", nil, 2, 1, isa.Next, "subtract")
	Mul = Set.Declare(0x12, "MUL", nil, 2, 1, isa.Next, "multiply")
	Div = Set.Declare(0x13, "DIV", nil, 2, 1, isa.Next, "divide, rounding towards zero")
	Mod = Set.Declare(0x14, "MOD", nil, 2, 1, isa.Next, "take the remainder, which has the dividend's sign")

	Eq  = Set.Declare(0x20, "EQ", nil, 2, 1, isa.Next, "1 if two integers or two strings are equal, else 0")
	Neq = Set.Declare(0x21, "NEQ", nil, 2, 1, isa.Next, "the opposite of EQ")
	Lt  = Set.Declare(0x22, "LT", nil, 2, 1, isa.Next, "less than")
	Le  = Set.Declare(0x23, "LE", nil, 2, 1, isa.Next, "less than or equal")
	Gt  = Set.Declare(0x24, "GT", nil, 2, 1, isa.Next, "greater than")
	Gte = Set.Declare(0x25, "GTE", nil, 2, 1, isa.Next, "greater than or equal")
	And = Set.Declare(0x26, "AND", nil, 2, 1, isa.Next, "1 if neither is zero, else 0")
	Or  = Set.Declare(0x27, "OR", nil, 2, 1, isa.Next, "0 if both are zero, else 1")
	Not = Set.Declare(0x28, "NOT", nil, 1, 1, isa.Next, "1 for zero, else 0")

	Jmp        = Set.Declare(0x30, "JMP", offset, 0, 0, isa.Jump, "jump")
	JmpIfFalse = Set.Declare(0x31, "JMP_IF_FALSE", offset, 1, 0, isa.Branch, "pop, and jump on zero")
	Call       = Set.Declare(0x32, "CALL", u16(isa.Function), isa.Varies, isa.Varies, isa.Next, "call a function")
	Ret        = Set.Declare(0x33, "RET", nil, isa.Varies, 0, isa.Stop, "return, with the top value unless the function is void")
	Halt       = Set.Declare(0x34, "HALT", nil, 0, 0, isa.Stop, "end the program")
	JmpIfTrue  = Set.Declare(0x35, "JMP_IF_TRUE", offset, 1, 0, isa.Branch, "pop, and jump unless zero")

	NewArray     = Set.Declare(0x40, "NEW_ARRAY", narrowArray, 0, 1, isa.Next, "push an array of zero values, given its length and element type")
	NewArrayWide = Set.Declare(0x40, "NEW_ARRAY_WIDE", wideArray, 0, 1, isa.Next, "the same, with a longer length field")
	GetArray     = Set.Declare(0x41, "GET_ARRAY", nil, 2, 1, isa.Next, "replace an array and an index with the element")
	SetArray     = Set.Declare(0x42, "SET_ARRAY", nil, 3, 0, isa.Next, "pop an array, a value and an index, and store the element")
	InitArray    = Set.Declare(0x43, "INIT_ARRAY", u16(isa.Number), isa.Varies, 1, isa.Next, "pop the first n elements into an array, which stays")

	IntrinsicCall = Set.Declare(0x50, "INTRINSIC_CALL", u16(isa.Builtin), isa.Varies, isa.Varies, isa.Next, "call an intrinsic")
)
