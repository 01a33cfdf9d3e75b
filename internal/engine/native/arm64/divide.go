package arm64

import (
	"math"
	"math/bits"

	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

// avoidsDivider reports whether a division by a constant can multiply or shift instead.
func avoidsDivider(v *ir.Value) bool {
	size := target.Magnitude(v)
	return size != 0 && (target.IsSigned(v) || size&(size-1) != 0 && (v.Type == ir.I32 || v.Aux == ir.NonNegative))
}

func (a *assembler) divideByConstant(v *ir.Value, d, n gpr) {
	wide, size := v.Type == ir.I64, target.Magnitude(v)
	switch {
	case target.IsRemainder(v):
		a.quotient(v, pointer, n, size)
		a.loadBits(link, size)
		a.rrri(msub, wide, d, pointer, link, uint8(n))
	case v.Args[1].Aux < 0:
		a.quotient(v, pointer, n, size)
		a.rrr(sub, wide, d, zero, pointer)
	default:
		a.quotient(v, d, n, size)
	}
}

// quotient divides by a positive size, after Granlund and Montgomery.
func (a *assembler) quotient(v *ir.Value, d, n gpr, size uint64) {
	wide := v.Type == ir.I64
	reciprocal, shift := target.Reciprocal(size, int(v.Type.Bits()))
	multiply := func(op opcode, to, x gpr, by uint64) {
		a.loadBits(link, by)
		a.rrri(op, true, to, x, link, uint8(zero))
	}
	switch {
	case size&(size-1) == 0: // a negative dividend must round up
		a.addImmediate(wide, pointer, n, int64(size-1))
		a.arithmetic(subs, wide, zero, n, 0)
		a.conditional(csel, wide, pointer, pointer, n, lt)
		a.shiftRight(sbfm, wide, d, pointer, bits.TrailingZeros64(size))
		return
	case !target.IsSigned(v) && wide:
		multiply(umulh, d, n, reciprocal)
		a.shiftRight(ubfm, true, d, d, shift-1)
		return
	case !target.IsSigned(v):
		multiply(umulh, d, n, math.MaxUint64/size+1)
		return
	case wide:
		multiply(smulh, pointer, n, reciprocal)
		a.rrr(add, true, pointer, pointer, n) // the reciprocal counted as negative
		a.shiftRight(sbfm, true, pointer, pointer, shift-1)
	default:
		a.bitfield(sbfm, true, pointer, n, 0, 31)
		multiply(madd, pointer, pointer, reciprocal)
		a.shiftRight(sbfm, true, pointer, pointer, 31+shift)
	}
	a.rrri(addShiftedRight, wide, d, pointer, n, topBit(wide)) // adds 1 if the dividend is negative
}
