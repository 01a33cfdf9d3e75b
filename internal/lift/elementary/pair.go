package elementary

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/mathlib"
)

// A float is an F64 that emits its own arithmetic.
type float struct {
	e Emitter
	v *ir.Value
}

func (x float) constant(k float64) float        { return float{x.e, x.e.F64(k)} }
func (x float) add(y float) float               { return float{x.e, x.e.Binary(ir.Add, x.v, y.v)} }
func (x float) sub(y float) float               { return float{x.e, x.e.Binary(ir.Sub, x.v, y.v)} }
func (x float) mul(y float) float               { return float{x.e, x.e.Binary(ir.Mul, x.v, y.v)} }
func (x float) fma(y, z float) float            { return float{x.e, x.e.FMA(x.v, y.v, z.v)} }
func (x float) neg() float                      { return float{x.e, x.e.Unary(ir.Neg, x.v)} }
func (x float) abs() float                      { return float{x.e, x.e.Unary(ir.Abs, x.v)} }
func (x float) plus(k float64) float            { return x.add(x.constant(k)) }
func (x float) times(k float64) float           { return x.mul(x.constant(k)) }
func (x float) is(c ir.Cond, k float64) ir.Test { return x.e.Compare(c, x.v, x.e.F64(k)) }

func (x float) nearest(factor float64) (whole float, n *ir.Value) {
	shifted := x.times(factor).plus(mathlib.RoundingShift)
	n = x.e.BinaryConst(ir.Sub, x.e.Bitcast(ir.I64, shifted.v), int64(math.Float64bits(mathlib.RoundingShift)))
	return shifted.plus(-mathlib.RoundingShift), n
}

// A pair is a mathlib.Pair.
type pair struct{ hi, lo float }

func sum(a, b float) pair {
	s := a.add(b)
	fromB := s.sub(a)
	return pair{s, a.sub(s.sub(fromB)).add(b.sub(fromB))}
}

func orderedSum(a, b float) pair {
	s := a.add(b)
	return pair{s, b.sub(s.sub(a))}
}

func product(a, b float) pair {
	p := a.mul(b)
	return pair{p, a.fma(b, p.neg())}
}

func (a pair) rounded() float { return a.hi.add(a.lo) }

func (a pair) scaled(b float) pair {
	p := product(a.hi, b)
	return pair{p.hi, p.lo.add(a.lo.mul(b))}
}

func (a pair) mul(b pair) pair {
	p := product(a.hi, b.hi)
	return pair{p.hi, p.lo.add(a.hi.mul(b.lo)).add(a.lo.mul(b.hi))}
}
