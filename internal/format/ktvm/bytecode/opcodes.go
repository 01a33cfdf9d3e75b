package bytecode

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// WordSize is the size of every instruction: an opcode and 24 bits of operand.
const WordSize = 4

// Set is the instruction set. The declarations below fill it.
var Set = &isa.Set{Order: binary.BigEndian, Jumps: isa.FromSelf, JumpUnit: WordSize}

// The ways to use the 24 bits.
var (
	none     = []isa.Operand{{Role: isa.Padding, Size: 3}}
	number   = []isa.Operand{{Role: isa.Number, Size: 3}}
	constant = []isa.Operand{{Role: isa.Constant, Size: 3}}
	slot     = []isa.Operand{{Role: isa.Local, Size: 3}}
	function = []isa.Operand{{Role: isa.Function, Size: 3}}
	target   = []isa.Operand{{Role: isa.Target, Size: 3, Signed: true}}
	slotInt  = []isa.Operand{{Role: isa.Local, Size: 1}, {Role: isa.Constant, Size: 2}}
)

// An Effect gives the types that an instruction pops, deepest first, and
// pushes. Unset stands for a type that depends on where the instruction is.
type Effect struct {
	Pops   []Type
	Pushes Type // Void for nothing
}

// The stack effects.
var (
	nothing       = Effect{}
	intToInt      = Effect{[]Type{Int}, Int}
	intsToInt     = Effect{[]Type{Int, Int}, Int}
	intsToBool    = Effect{[]Type{Int, Int}, Bool}
	floatToFloat  = Effect{[]Type{Float}, Float}
	floatsToFloat = Effect{[]Type{Float, Float}, Float}
	floatsToBool  = Effect{[]Type{Float, Float}, Bool}
	boolToBool    = Effect{[]Type{Bool}, Bool}
	boolsToBool   = Effect{[]Type{Bool, Bool}, Bool}
	takesBool     = Effect{Pops: []Type{Bool}}
	takesValue    = Effect{Pops: []Type{Unset}}
)

// The opcodes.
var (
	PushInt   = op(0x01, "PUSH_INT", constant, Effect{Pushes: Int}, "push an entry of the int pool")
	PushFloat = op(0x02, "PUSH_FLOAT", constant, Effect{Pushes: Float}, "push an entry of the float pool")
	PushBool  = op(0x03, "PUSH_BOOL", number, Effect{Pushes: Bool}, "push false if the operand is 0, else true")
	Pop       = op(0x04, "POP", none, takesValue, "drop a value")

	LoadLocal  = op(0x10, "LOAD_LOCAL", slot, Effect{Pushes: Unset}, "push the value in a slot")
	StoreLocal = op(0x11, "STORE_LOCAL", slot, takesValue, "pop a value into a slot")
	IncLocal   = op(0x12, "INC_LOCAL", slot, nothing, "add 1 to the int in a slot")
	DecLocal   = op(0x13, "DEC_LOCAL", slot, nothing, "subtract 1 from the int in a slot")
	AddLocal   = op(0x14, "ADD_LOCAL_IMMEDIATE", slotInt, nothing, "add an entry of the int pool to the int in a slot")

	AddInt = op(0x20, "ADD_INT", none, intsToInt, "add, wrapping")
	SubInt = op(0x21, "SUB_INT", none, intsToInt, "subtract the top from the value below it, wrapping")
	MulInt = op(0x22, "MUL_INT", none, intsToInt, "multiply, wrapping")
	DivInt = op(0x23, "DIV_INT", none, intsToInt, "divide, rounding towards zero; traps if the top is 0")
	ModInt = op(0x24, "MOD_INT", none, intsToInt, "remainder with the sign of the dividend; traps if the top is 0")
	NegInt = op(0x25, "NEG_INT", none, intToInt, "negate, wrapping")

	AddFloat = op(0x30, "ADD_FLOAT", none, floatsToFloat, "add")
	SubFloat = op(0x31, "SUB_FLOAT", none, floatsToFloat, "subtract the top from the value below it")
	MulFloat = op(0x32, "MUL_FLOAT", none, floatsToFloat, "multiply")
	DivFloat = op(0x33, "DIV_FLOAT", none, floatsToFloat, "divide; dividing by zero gives an infinity or NaN")
	NegFloat = op(0x35, "NEG_FLOAT", none, floatToFloat, "flip the sign")

	EqInt = op(0x40, "EQ_INT", none, intsToBool, "equal")
	NeInt = op(0x41, "NE_INT", none, intsToBool, "not equal")
	LtInt = op(0x42, "LT_INT", none, intsToBool, "less than")
	LeInt = op(0x43, "LE_INT", none, intsToBool, "less than or equal")
	GtInt = op(0x44, "GT_INT", none, intsToBool, "greater than")
	GeInt = op(0x45, "GE_INT", none, intsToBool, "greater than or equal")

	EqFloat = op(0x50, "EQ_FLOAT", none, floatsToBool, "equal; false with a NaN")
	NeFloat = op(0x51, "NE_FLOAT", none, floatsToBool, "not equal; true with a NaN")
	LtFloat = op(0x52, "LT_FLOAT", none, floatsToBool, "less than; false with a NaN")
	LeFloat = op(0x53, "LE_FLOAT", none, floatsToBool, "less than or equal; false with a NaN")
	GtFloat = op(0x54, "GT_FLOAT", none, floatsToBool, "greater than; false with a NaN")
	GeFloat = op(0x55, "GE_FLOAT", none, floatsToBool, "greater than or equal; false with a NaN")

	And = op(0x60, "AND", none, boolsToBool, "true if both are")
	Or  = op(0x61, "OR", none, boolsToBool, "true if either is")
	Not = op(0x62, "NOT", none, boolToBool, "the opposite")

	Jump        = flow(isa.Jump, op(0x70, "JUMP", target, nothing, "go to the target"))
	JumpIfFalse = flow(isa.Branch, op(0x71, "JUMP_IF_FALSE", target, takesBool, "pop, and go to the target if that was false"))
	JumpIfTrue  = flow(isa.Branch, op(0x72, "JUMP_IF_TRUE", target, takesBool, "pop, and go to the target if that was true"))

	Call       = varying(op(0x80, "CALL", function, nothing, "pop the arguments, first deepest; call; push the result unless it is void"))
	Return     = flow(isa.Stop, op(0x81, "RETURN", none, takesValue, "return a value"))
	ReturnVoid = flow(isa.Stop, op(0x82, "RETURN_VOID", none, nothing, "return from a void function"))

	NewIntArray   = op(0x90, "NEW_ARRAY_INT", none, Effect{[]Type{Int}, IntArray}, "make an array of zeros; traps on a bad size")
	NewFloatArray = op(0x91, "NEW_ARRAY_FLOAT", none, Effect{[]Type{Int}, FloatArray}, "make an array of zeros; traps on a bad size")
	ArrayLoad     = op(0x92, "ARRAY_LOAD", none, Effect{[]Type{Unset, Int}, Unset}, "read an element; traps on a bad index")
	ArrayStore    = op(0x93, "ARRAY_STORE", none, Effect{Pops: []Type{Unset, Int, Unset}}, "write an element; traps on a bad index")
	NewBoolArray  = op(0x94, "NEW_ARRAY_BOOL", none, Effect{[]Type{Int}, BoolArray}, "make an array of false; traps on a bad size")

	Print      = op(0xA0, "PRINT", none, takesValue, "write an int, a float or a bool")
	PrintArray = op(0xA1, "PRINT_ARRAY", none, takesValue, "write an array")
)

var effects [256]Effect

// EffectOf returns the stack effect of any op but Call.
func EffectOf(op *isa.Op) Effect { return effects[op.Code] }

func op(code byte, name string, operands []isa.Operand, effect Effect, doc string) *isa.Op {
	o := Set.Add(isa.Op{Code: code, Name: name, Operands: operands, Pops: len(effect.Pops), Doc: doc})
	if effect.Pushes != Void {
		o.Pushes = 1
	}
	effects[code] = effect
	return o
}

func flow(f isa.Flow, o *isa.Op) *isa.Op {
	o.Flow = f
	return o
}

func varying(o *isa.Op) *isa.Op {
	o.Pops, o.Pushes = isa.Varies, isa.Varies
	return o
}
