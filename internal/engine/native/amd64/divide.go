package amd64

import (
	"math"
	"math/bits"

	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

// A division is how one is best computed. All but the first method need a constant
// divisor, and multiply by its reciprocal, after Granlund and Montgomery.
type division uint8

const (
	byInstruction division = iota
	byShift                // a signed one by a power of two
	byProduct              // of 32 bits, whose product with the reciprocal fits in 64
	byHighProduct          // which destroys RDX, as the instruction does
)

func divisionOf(v *ir.Value) division {
	d, small := target.Magnitude(v), target.IsSigned(v) || v.Aux == ir.NonNegative
	switch power := d&(d-1) == 0; {
	case power && d != 0 && d <= math.MaxInt32 && target.IsSigned(v):
		return byShift
	// The reciprocal is exact only for dividends without the top bit. An unsigned power of two
	// was folded to a shift, if the program was optimised.
	case power || !small && v.Type == ir.I64:
		return byInstruction
	case small && v.Type == ir.I32:
		return byProduct
	}
	return byHighProduct
}

func (a *assembler) divide(v *ir.Value, r gpr, x, y target.Location) {
	wide, method := v.Type == ir.I64, divisionOf(v)
	if method == byInstruction {
		a.load(true, r, reg(a.divideByInstruction(v, x, y)))
		return
	}
	d, dividend, quotient := target.Magnitude(v), number(x.Reg), gpr(rax)
	switch method {
	case byShift: // a negative dividend must round up
		a.op(lea, wide, rax, mem(dividend, int32(d-1)), 0)
		a.op(test, wide, dividend, reg(dividend), 0)
		a.op(cmov(atLeast), wide, rax, reg(dividend), 0)
		if target.IsRemainder(v) {
			a.aluImmediate(and, wide, reg(rax), -int32(d))
			a.subtractFrom(wide, r, dividend, rax)
			return
		}
		a.shift(sarField, wide, rax, byte(bits.TrailingZeros64(d)))
	case byProduct:
		a.quotientByProduct(target.IsSigned(v), dividend, d)
	default:
		a.quotientByHighProduct(v, dividend, d)
		quotient = rdx
	}
	switch {
	case target.IsRemainder(v) && d <= math.MaxInt32:
		a.withImmediate(ir.Mul, wide, rax, quotient, int32(d))
		a.subtractFrom(wide, r, dividend, rax)
	case target.IsRemainder(v):
		a.withOperand(ir.Mul, wide, rax, quotient, a.constant(d))
		a.subtractFrom(wide, r, dividend, rax)
	case target.IsSigned(v) && y.Value.Aux < 0:
		a.op(unaryGroup, wide, negField, reg(quotient), 0)
		fallthrough
	default:
		a.load(wide, r, reg(quotient))
	}
}

func (a *assembler) subtractFrom(wide bool, r, x, y gpr) {
	a.load(true, r, reg(x))
	a.alu(sub, wide, r, reg(y))
}

// quotientByProduct leaves the quotient in EAX.
func (a *assembler) quotientByProduct(signed bool, x gpr, d uint64) {
	m, shift := target.Reciprocal(d, 32)
	if !signed {
		a.loadBits(rax, m)
		a.op(imul, true, rax, reg(x), 0)
		a.shift(shrField, true, rax, byte(31+shift))
		return
	}
	a.op(movsxd, true, rax, reg(x), 0)
	a.op(imul, true, rax, a.constant(m), 0)
	a.shift(sarField, true, rax, byte(31+shift))
	a.aluImmediate(cmp, false, reg(x), math.MinInt32) // no borrow if x is negative, which adds 1
	a.aluImmediate(sbb, false, reg(rax), -1)
}

// quotientByHighProduct leaves the quotient in RDX.
func (a *assembler) quotientByHighProduct(v *ir.Value, x gpr, d uint64) {
	m, shift := target.Reciprocal(d, 64)
	if v.Type == ir.I32 {
		// With 64 bits of reciprocal, the high half is the quotient of any 32-bit dividend.
		m, shift = math.MaxUint64/d+1, 1
	}
	a.loadBits(rax, m)
	if !target.IsSigned(v) {
		a.op(unaryGroup, true, mulField, reg(x), 0)
		if shift > 1 {
			a.shift(shrField, true, rdx, byte(shift-1))
		}
		return
	}
	a.op(unaryGroup, true, imulField, reg(x), 0)
	a.alu(add, true, rdx, reg(x)) // m counted as negative
	a.shift(sarField, true, rdx, byte(shift-1))
	a.load(true, rax, reg(x))
	a.shift(sarField, true, rax, 63)
	a.alu(sub, true, rdx, reg(rax))
}

// divideByInstruction returns the register that has the result.
func (a *assembler) divideByInstruction(v *ir.Value, x, y target.Location) gpr {
	wide, divisor := v.Type == ir.I64, a.operand(y)
	a.Move(target.In(rax), x)
	signed := func() {
		if wide {
			a.bytes(0x48)
		}
		a.bytes(0x99) // extends the sign into RDX
		a.op(unaryGroup, wide, idivField, divisor, 0)
	}
	switch {
	case !target.IsSigned(v):
		a.alu(xor, false, rdx, reg(rdx))
		a.op(unaryGroup, wide, divField, divisor, 0)
	case y.Kind == target.Constant && y.Value.Aux != -1:
		signed()
	default: // dividing the least integer by -1 would fault
		minusOne, done := a.NewLabel(), a.NewLabel()
		a.aluImmediate(cmp, wide, divisor, -1)
		a.jump(equal, minusOne)
		signed()
		a.Bind(done)
		a.outOfLine = append(a.outOfLine, func() {
			a.Bind(minusOne)
			a.op(unaryGroup, wide, negField, reg(rax), 0)
			a.alu(xor, false, rdx, reg(rdx))
			a.jump(always, done)
		})
	}
	if target.IsRemainder(v) {
		return rdx
	}
	return rax
}
