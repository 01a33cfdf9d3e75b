package interp

// An instr is one instruction. A register is the offset of a slot from the top
// of the frame. Unless its opcode says otherwise, a is the result, b and c are
// the operands, and a jump goes e bytes forwards.
type instr struct {
	op    opcode
	scale uint8
	// fuel is what a jump burns if it is taken. Such a jump leads just past a
	// poll, and goes to the poll itself only when the fuel has run out.
	fuel          uint16
	a, b, c, d, e int32
}

const instrSize = 24

type opcode uint8

// A K stands for a constant in place of the last register: an integer of 32
// bits, or the bits of a float32.
const (
	opMove     opcode = iota
	opMoveJump        // and then jumps
	opConst           // the bits are b and c
	opStatic          // the address of static data c

	opAdd32
	opAdd64
	opSub32
	opSub64
	opMul32
	opMul64
	opDiv32
	opDiv64
	opRem32
	opRem64
	opDivU
	opRemU
	opAnd
	opOr
	opXor
	opShl32
	opShl64
	opShr32
	opShr64
	opSar32
	opSar64
	opAdd32K
	opAdd64K
	opMul32K
	opMul64K
	opDiv32K
	opDiv64K
	opRem32K
	opRem64K
	opAndK
	opShl32K
	opShl64K
	opShrK
	opSar32K
	opSar64K
	opNeg32
	opNeg64
	opMulAdd32 // b * c + d
	opMulAdd64

	opFAdd
	opFSub
	opFMul
	opFDiv
	opFAddK
	opFMulK
	opFNeg
	opSqrt
	opFloor
	opCeil
	opAbs
	opFMA // b * c + d

	opSignExt
	opTrunc
	opFloat32 // from an I32
	opFloat64
	opToInt
	opBox // c is the tag's prefix, shifted down by 32
	opUnbox

	// Loads and stores move a. The address is b + c << scale + d; a static one
	// has the context for b, and a field has no c.

	opLoad8
	opLoad16
	opLoad32
	opLoad64
	opStore8
	opStore16
	opStore32
	opStore64
	opStoreTraced
	opLoadStatic8
	opLoadStatic32
	opLoadStatic64
	opStoreStatic8
	opStoreStatic32
	opStoreStatic64
	opLoadField32
	opLoadField64
	opStoreField32
	opStoreField64
	opLoadGlobal32
	opLoadGlobal64
	opStoreGlobal32
	opStoreGlobal64

	// Branches compare a with b.

	opJump
	opEq
	opNe
	opLt32
	opLe32
	opLt64
	opLe64
	opLtU
	opLeU
	opEqK // b is the low half of the constant, and c the high half
	opNeK
	opLt32K
	opGe32K
	opLt64K
	opGe64K
	opLtUK
	opGeUK
	opFEq
	opFNe
	opFLt
	opFLe
	opFNotLt
	opFNotLe
	opHasPrefix // the top 16 bits of a are b
	opLacksPrefix

	// These do their own work and then, if they do not jump, that of the next instruction.

	opCheckLoad8 // an opLeU, and a load that b indexes
	opCheckLoad32
	opCheckLoad64
	opCheckStore8
	opCheckStore32
	opCheckStore64
	opCheckUnbox // an opLacksPrefix, and an opUnbox
	opCheckMove  // an opGeUK, and an opMove
	opStep32     // an opAdd32K, and an opLt32 of its result
	opStep64
	opStep32K // likewise an opLt32K
	opStep64K

	opCall         // function c, with a and b as its first arguments; d is the result and e the frame size
	opCallIndirect // likewise, where register c has the handle
	opReturn
	opArg     // stores b as argument c of a request
	opRequest // d, with b and c as its first arguments; e is the frame size
	opPoll    // burns c fuel, and makes request d if there is none
	opExit
)
