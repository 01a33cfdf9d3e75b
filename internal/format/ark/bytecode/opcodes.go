package bytecode

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// Set is the instruction set. Jump targets are byte offsets in their page.
var Set = &isa.Set{Order: binary.BigEndian, Jumps: isa.FromStart}

func u16(role isa.Role) []isa.Operand { return []isa.Operand{{Role: role, Size: 2}} }

// The instructions, in the order of their codes.
var (
	Nop            = Set.Declare(0x00, "NOP", nil, 0, 0, isa.Next, "does nothing")
	LoadSymbol     = Set.Declare(0x01, "LOAD_SYMBOL", u16(isa.Symbol), 0, 1, isa.Next, "pushes the value of the nearest binding")
	LoadConst      = Set.Declare(0x02, "LOAD_CONST", u16(isa.Constant), 0, 1, isa.Next, "pushes a constant; a function takes the pending scope, if any, and becomes a closure")
	PopJumpIfTrue  = Set.Declare(0x03, "POP_JUMP_IF_TRUE", u16(isa.Target), 1, 0, isa.Branch, "jumps if the value is exactly true")
	Store          = Set.Declare(0x04, "STORE", u16(isa.Symbol), 1, 0, isa.Next, "overwrites the nearest binding, which must not be constant")
	Let            = Set.Declare(0x05, "LET", u16(isa.Symbol), 1, 0, isa.Next, "binds a constant in the top scope, which must not have the name")
	PopJumpIfFalse = Set.Declare(0x06, "POP_JUMP_IF_FALSE", u16(isa.Target), 1, 0, isa.Branch, "jumps if the value is exactly false")
	Jump           = Set.Declare(0x07, "JUMP", u16(isa.Target), 0, 0, isa.Jump, "jumps")
	Ret            = Set.Declare(0x08, "RET", nil, 1, 0, isa.Stop, "returns the top of the stack; in the outermost frame, halts")
	Halt           = Set.Declare(0x09, "HALT", nil, 0, 0, isa.Stop, "ends the program")
	Call           = Set.Declare(0x0A, "CALL", u16(isa.Number), isa.Varies, 1, isa.Next, "pops a callee and then n arguments, last first, and pushes the result")
	Capture        = Set.Declare(0x0B, "CAPTURE", u16(isa.Symbol), 0, 0, isa.Next, "copies the nearest binding into the pending scope")
	LoadBuiltin    = Set.Declare(0x0C, "BUILTIN", u16(isa.Builtin), 0, 1, isa.Next, "pushes a builtin function or constant")
	Mut            = Set.Declare(0x0D, "MUT", u16(isa.Symbol), 1, 0, isa.Next, "binds a variable in the top scope, replacing any binding there")
	Del            = Set.Declare(0x0E, "DEL", u16(isa.Symbol), 0, 0, isa.Next, "makes the nearest binding undefined and mutable")
	SaveEnv        = Set.Declare(0x0F, "SAVE_ENV", nil, 0, 0, isa.Next, "makes the top scope itself the pending scope")
	GetField       = Set.Declare(0x10, "GET_FIELD", u16(isa.Symbol), 1, 1, isa.Next, "replaces a closure by its field; just before CALL, makes that a method call")
	Plugin         = Set.Declare(0x11, "PLUGIN", u16(isa.Constant), 0, 0, isa.Next, "fails, naming the native module that it asks for")
	List           = Set.Declare(0x12, "LIST", u16(isa.Number), isa.Varies, 1, isa.Next, "pops n items, first item first, and pushes their list")
	Append         = Set.Declare(0x13, "APPEND", u16(isa.Number), isa.Varies, 1, isa.Next, "pops a list and then n items, and pushes the longer list")
	Concat         = Set.Declare(0x14, "CONCAT", u16(isa.Number), isa.Varies, 1, isa.Next, "pops a list and then n more, and pushes them joined")

	Add      = operator(0x20, "ADD", "+", 2, 1, "adds numbers or joins strings")
	Sub      = operator(0x21, "SUB", "-", 2, 1, "subtracts")
	Mul      = operator(0x22, "MUL", "*", 2, 1, "multiplies")
	Div      = operator(0x23, "DIV", "/", 2, 1, "divides; fails on a zero divisor")
	Gt       = operator(0x24, "GT", ">", 2, 1, "neither equal nor less")
	Lt       = operator(0x25, "LT", "<", 2, 1, "less")
	Le       = operator(0x26, "LE", "<=", 2, 1, "less or equal")
	Ge       = operator(0x27, "GE", ">=", 2, 1, "not less")
	Neq      = operator(0x28, "NEQ", "!=", 2, 1, "not equal")
	Eq       = operator(0x29, "EQ", "=", 2, 1, "equal")
	Len      = operator(0x2A, "LEN", "len", 1, 1, "the length of a list or string")
	Empty    = operator(0x2B, "EMPTY", "empty?", 1, 1, "whether a list or string has no length")
	Tail     = operator(0x2C, "TAIL", "tail", 1, 1, "a list or string without its first item")
	Head     = operator(0x2D, "HEAD", "head", 1, 1, "the first item of a list, or nil; the first byte of a string")
	IsNil    = operator(0x2E, "ISNIL", "nil?", 1, 1, "whether the value is nil")
	Assert   = operator(0x2F, "ASSERT", "assert", 2, 0, "pops a message and a condition; fails if that is exactly false")
	ToNum    = operator(0x30, "TO_NUM", "toNumber", 1, 1, "the number that a string spells, or nil")
	ToStr    = operator(0x31, "TO_STR", "toString", 1, 1, "a value as print shows it")
	At       = operator(0x32, "AT", "@", 2, 1, "an item of a list or string; a negative index counts from the end")
	And      = operator(0x33, "AND_", "and", 2, 1, "whether both values are exactly true")
	Or       = operator(0x34, "OR_", "or", 2, 1, "whether either value is exactly true")
	Mod      = operator(0x35, "MOD", "mod", 2, 1, "the remainder, with the sign of the dividend")
	Type     = operator(0x36, "TYPE", "type", 1, 1, "the name of a value's type")
	HasField = operator(0x37, "HASFIELD", "hasField", 2, 1, "pops a name and a closure; whether the closure has that field")
	Not      = operator(0x38, "NOT", "not", 1, 1, "whether the value is false, nil, zero or empty")
)

var (
	operators scan.Index[*isa.Op]
	spellings [256]string // by code
)

// Operator returns the instruction for an operator of the language, or nil.
func Operator(spelling string) *isa.Op {
	if spelling == "" {
		return nil
	}
	op, _ := operators.Find(spelling)
	return op
}

// Spelling returns the operator that compiles to op, or "".
func Spelling(op *isa.Op) string { return spellings[op.Code] }

// Pops returns the number of values that an instruction takes from the stack.
func Pops(in isa.Instr) int {
	switch in.Op {
	case List:
		return in.Arg()
	case Call, Append, Concat:
		return in.Arg() + 1
	}
	return in.Op.Pops
}

func operator(code byte, name, spelling string, pops, pushes int, doc string) *isa.Op {
	op := Set.Declare(code, name, nil, pops, pushes, isa.Next, doc)
	operators.Add(spelling, op)
	spellings[code] = spelling
	return op
}
