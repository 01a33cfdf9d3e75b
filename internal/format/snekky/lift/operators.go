package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A numeric is an operator on two Numbers: arithmetic, bitwise, or with no op a comparison.
type numeric struct {
	operand string // for errors
	op      ir.Op
	bitwise bool
	cond    ir.Cond
}

var numerics = [...]numeric{
	bytecode.Add:                {operand: "an operand of +", op: ir.Add},
	bytecode.Subtract:           {operand: "an operand of -", op: ir.Sub},
	bytecode.Multiply:           {operand: "an operand of *", op: ir.Mul},
	bytecode.Divide:             {operand: "an operand of /", op: ir.Div},
	bytecode.Modulo:             {operand: "an operand of %", op: ir.Rem},
	bytecode.BitAnd:             {operand: "an operand of &", op: ir.And, bitwise: true},
	bytecode.BitOr:              {operand: "an operand of |", op: ir.Or, bitwise: true},
	bytecode.BitXor:             {operand: "an operand of ^", op: ir.Xor, bitwise: true},
	bytecode.BitShiftLeft:       {operand: "an operand of <<", op: ir.Shl, bitwise: true},
	bytecode.BitShiftRight:      {operand: "an operand of >>", op: ir.Sar, bitwise: true},
	bytecode.LessThan:           {operand: "an operand of <", cond: ir.Lt},
	bytecode.LessThanOrEqual:    {operand: "an operand of <=", cond: ir.Le},
	bytecode.GreaterThan:        {operand: "an operand of >", cond: ir.Gt},
	bytecode.GreaterThanOrEqual: {operand: "an operand of >=", cond: ir.Ge},
}

func (e emitter) asNumber(v *ir.Value, what string) *ir.Value {
	if v.Type == ir.F64 {
		return v
	}
	return e.require(e.boxed(v), dynamic.TagNumber, what)
}

func (e emitter) asCondition(v *ir.Value, what string) ir.Test {
	if v.Type == ir.I32 {
		return e.NonZero(v)
	}
	return e.NonZero(e.require(e.boxed(v), dynamic.TagBool, what))
}

// numeric takes and gives values that need not be boxed, as unary does.
func (e emitter) numeric(n numeric, left, right *ir.Value) *ir.Value {
	x, y := e.asNumber(left, n.operand), e.asNumber(right, n.operand)
	switch {
	case n.bitwise:
		return e.Unary(ir.IntToFloat, e.Binary(n.op, e.Unary(ir.Wrap, x), e.Unary(ir.Wrap, y)))
	case n.op != ir.Invalid:
		return e.Binary(n.op, x, y)
	}
	return e.Cmp(e.Compare(n.cond, x, y))
}

func (e emitter) unary(opcode bytecode.Opcode, v *ir.Value) *ir.Value {
	switch opcode {
	case bytecode.Negate:
		return e.Unary(ir.Neg, e.asNumber(v, "the operand of -"))
	case bytecode.BitNot:
		return e.Unary(ir.IntToFloat, e.BinaryConst(ir.Xor, e.Unary(ir.Wrap, e.asNumber(v, "the operand of ~")), -1))
	}
	return e.Cmp(e.asCondition(v, "the operand of !").Not())
}

// equal returns the test x == y.
func (e emitter) equal(x, y *ir.Value) ir.Test {
	return e.Equal(tagged.Unknown(x), tagged.Unknown(y))
}
