package tagged

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// ToString returns the printed form of a tagged value.
func (e Emitter) ToString(v *ir.Value) String {
	if e.UseMacros {
		return e.StringAt(e.Macro(e.joinInGo([]*ir.Value{v}), func(e Emitter, args []*ir.Value) *ir.Value { return e.ToString(args[0]).Header }))
	}
	return e.StringAt(e.Choose(e.Is(v, dynamic.TagString),
		func() *ir.Value { return e.AsString(v).Header },
		func() *ir.Value { return e.CallStub("spell", ir.I64, compact(spell), v) }))
}

// spell prints the whole numbers that fit a word, on which all languages agree.
func spell(e Emitter, args []*ir.Value) *ir.Value {
	const mostBytes, least, limit = 8, -9_999_999, 100_000_000
	return e.Guarded(func(need Guard) *ir.Value {
		n := e.Unary(ir.FloatToInt, e.Bitcast(ir.F64, args[0]))
		need(e.CompareConst(ir.LtU, e.BinaryConst(ir.Sub, n, least), limit-least))
		// By their bits, which rules out -0 and all that is no number.
		need(e.Compare(ir.Eq, e.Bitcast(ir.I64, e.Unary(ir.IntToFloat, n)), e.Bitcast(ir.I64, args[0])))
		e.If(e.CompareConst(ir.LtU, n, 10), func() { e.Return(e.tinyString(e.BinaryConst(ir.Add, e.Unary(ir.Trunc, n), '0')).Header) }, nil)
		negative := e.CompareConst(ir.Lt, n, 0)
		size := e.Select(negative, e.Unary(ir.Neg, n), n)
		length := e.BinaryConst(ir.Add, e.Cmp(negative), 1)
		for power := int64(10); power < limit; power *= 10 {
			length = e.Binary(ir.Add, length, e.Cmp(e.CompareConst(ir.Ge, size, power)))
		}
		zeroes := e.Unary(ir.ZeroExt, e.BinaryConst(ir.Shl, e.Binary(ir.Sub, e.I32(mostBytes), length), 3))
		word := e.Binary(ir.Shr, e.BinaryConst(ir.Or, e.digits(size), '0'*dynamic.LowBits), zeroes)
		// A negative number has kept one leading zero, which becomes its sign.
		return e.wordString(e.Binary(ir.Sub, word, e.Select(negative, e.I64('0'-'-'), e.I64(0))), length, length).Header
	}, func() *ir.Value { return e.joinInGo(args) })
}

// digits returns the eight digits of an I64, one in each byte, the first lowest. It
// splits the number in two, then both halves at once, and then all four quarters.
// Each division is a multiplication and a shift, which is exact for what fits the lane.
func (e Emitter) digits(n *ir.Value) *ir.Value {
	for _, step := range [...]struct{ divisor, reciprocal, shift, quotients, lane int64 }{
		{10000, 109951163, 40, 0x3FFF, 32},
		{100, 10486, 20, 0x7F_0000007F, 16},
		{10, 103, 10, 0xF_000F_000F_000F, 8},
	} {
		quotients := e.BinaryConst(ir.And, e.BinaryConst(ir.Shr, e.BinaryConst(ir.Mul, n, step.reciprocal), step.shift), step.quotients)
		remainders := e.Binary(ir.Sub, n, e.BinaryConst(ir.Mul, quotients, step.divisor))
		n = e.Binary(ir.Or, quotients, e.BinaryConst(ir.Shl, remainders, step.lane))
	}
	return n
}

// ParsePlain needs s to be a plain decimal, which all languages read alike: perhaps
// a minus, and then digits with at most one point. It returns the number as an F64.
func (s String) ParsePlain(need Guard) *ir.Value {
	x := s.e.CallStub("parse decimal", ir.F64, compact(parsePlain), s.Header)
	need(s.e.Compare(ir.Eq, x, x))
	return x
}

// parsePlain returns NaN for any other string. The digits and the power of ten are
// exact as floats, so their quotient is rounded correctly.
func parsePlain(e Emitter, args []*ir.Value) *ir.Value {
	const exactDigits = 15
	s, other := e.StringAt(args[0]), e.F64(math.NaN())
	e.ReturnIf(e.CompareConst(ir.Gt, s.Len(), exactDigits), other)
	minus := e.Cmp(e.CompareConst(ir.Eq, s.Byte(nil), '-'))
	digits, scale := e.Func.NewVar(ir.I64), e.Func.NewVar(ir.I64) // the scale is 0 until the point
	e.Set(digits, e.I64(0))
	e.Set(scale, e.I64(0))
	e.Count(minus, s.Len(), func(i *ir.Value) {
		digit := e.BinaryConst(ir.Sub, s.Byte(i), '0')
		e.If(e.CompareConst(ir.LtU, digit, 10), func() {
			e.Set(digits, e.Binary(ir.Add, e.BinaryConst(ir.Mul, e.Get(digits), 10), e.Unary(ir.ZeroExt, digit)))
			e.Set(scale, e.BinaryConst(ir.Mul, e.Get(scale), 10))
		}, func() {
			e.ReturnIf(e.CompareConst(ir.Ne, digit, '.'-'0'), other)
			e.ReturnIf(e.NonZero(e.Get(scale)), other)
			e.Set(scale, e.I64(1))
		})
	})
	hasPoint := e.NonZero(e.Get(scale))
	e.ReturnIf(e.Compare(ir.Eq, s.Len(), e.Binary(ir.Add, minus, e.Cmp(hasPoint))), other) // there is no digit
	x := e.Binary(ir.Div, e.Unary(ir.IntToFloat, e.Get(digits)), e.Unary(ir.IntToFloat, e.Select(hasPoint, e.Get(scale), e.I64(1))))
	return e.Choose(e.NonZero(minus), func() *ir.Value { return e.Unary(ir.Neg, x) }, func() *ir.Value { return x })
}
