// Package elementary is the commonest functions of package mathlib in the IR, as stubs:
// leaving for Go costs more than they do. Each takes the same steps as its namesake
// there, which explains them, and so gives the same bits. Unusual arguments still go to Go.
package elementary

import (
	"encoding/binary"
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/mathlib"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An Emitter emits the functions. Their arguments and results are F64.
type Emitter struct{ tagged.Emitter }

// InGo calls a function of one float.
func (e Emitter) InGo(name string, f func(float64) float64, x *ir.Value) *ir.Value {
	return e.callPure(name, func(_ *vm.Machine, args []uint64) uint64 {
		return uint64(dynamic.Number(f(math.Float64frombits(args[0]))))
	}, x)
}

func (e Emitter) callPure(name string, call vm.HostFunc, args ...*ir.Value) *ir.Value {
	return e.CallHost(e.Program.Host(tagged.HostKey{Name: "mathlib " + name}, func() *ir.Host {
		return &ir.Host{Name: name, Params: ir.TypesOf(args), Result: ir.F64, Pure: true, Call: call}
	}), args...)
}

// stub calls the stub that is a fast path for a function.
func (e Emitter) stub(name string, f func(float64) float64, x *ir.Value, fast func(x float, need tagged.Guard) float) *ir.Value {
	return e.CallStub(name, ir.F64, func(inner tagged.Emitter, args []*ir.Value) *ir.Value {
		e := Emitter{inner}
		return e.Guarded(func(need tagged.Guard) *ir.Value { return fast(float{e, args[0]}, need).v },
			func() *ir.Value { return e.InGo(name, f, args[0]) })
	}, x)
}

// Exp is mathlib.Exp.
func (e Emitter) Exp(x *ir.Value) *ir.Value {
	return e.stub("exp", mathlib.Exp, x, func(x float, need tagged.Guard) float {
		need(x.abs().is(ir.Le, mathlib.LargestExponent))
		return exp(pair{x, x.constant(0)}).rounded()
	})
}

// Ln is mathlib.Ln.
func (e Emitter) Ln(x *ir.Value) *ir.Value {
	return e.stub("ln", mathlib.Ln, x, func(x float, need tagged.Guard) float { return ln(x, need).rounded() })
}

// Sin is mathlib.Sin.
func (e Emitter) Sin(x *ir.Value) *ir.Value {
	return e.stub("sin", mathlib.Sin, x, func(x float, need tagged.Guard) float { return sin(x, 0, need) })
}

// Cos is mathlib.Cos.
func (e Emitter) Cos(x *ir.Value) *ir.Value {
	return e.stub("cos", mathlib.Cos, x, func(x float, need tagged.Guard) float { return sin(x, 1, need) })
}

// Round is math.Round. Adding a whole half would round up the float just below it.
func (e Emitter) Round(x *ir.Value) *ir.Value {
	const nearlyHalf = 0.5 - 0x1p-54
	size := e.Unary(ir.Floor, float{e, x}.abs().plus(nearlyHalf).v)
	sign := e.BinaryConst(ir.And, e.Bitcast(ir.I64, x), math.MinInt64)
	return e.Bitcast(ir.F64, e.Binary(ir.Or, e.Bitcast(ir.I64, size), sign))
}

// Pow is mathlib.Pow.
func (e Emitter) Pow(x, y *ir.Value) *ir.Value {
	return e.Choose(e.Compare(ir.Eq, y, e.F64(2)),
		func() *ir.Value { return e.Binary(ir.Mul, x, x) },
		func() *ir.Value { return e.CallStub("pow", ir.F64, pow, x, y) })
}

func (e Emitter) powInGo(x, y *ir.Value) *ir.Value {
	return e.callPure("pow", func(_ *vm.Machine, args []uint64) uint64 {
		return uint64(dynamic.Number(mathlib.Pow(math.Float64frombits(args[0]), math.Float64frombits(args[1]))))
	}, x, y)
}

func pow(inner tagged.Emitter, args []*ir.Value) *ir.Value {
	e := Emitter{inner}
	x, y := float{e, args[0]}, float{e, args[1]}
	root := func(need tagged.Guard) *ir.Value {
		need(y.is(ir.Eq, 0.5))
		need(x.is(ir.Gt, 0))
		return e.Unary(ir.Sqrt, x.v)
	}
	estimated := func(need tagged.Guard) *ir.Value {
		lnX := ln(x, need)
		exponent := orderedSum(lnX.hi, lnX.lo).scaled(y)
		need(exponent.hi.abs().is(ir.Le, mathlib.LargestExponent))
		estimate := exp(exponent)
		bound := estimate.hi.mul(y.abs().plus(1).add(exponent.hi.abs()).times(mathlib.PowerError))
		result := estimate.hi.add(estimate.lo.add(bound))
		need(e.Compare(ir.Eq, result.v, estimate.hi.add(estimate.lo.sub(bound)).v))
		return result.v
	}
	return e.FirstOf(root, estimated, e.SlowPath(func() *ir.Value { return e.powInGo(x.v, y.v) }))
}

func exp(x pair) pair {
	e, tables := x.hi.e, mathlib.GetTables()
	k, n := x.hi.nearest(mathlib.Steps / math.Ln2)
	r, small := k.fma(k.constant(-mathlib.ExponentStepHi), x.hi), x.lo.sub(k.times(mathlib.ExponentStepLo))
	square := r.mul(r)
	series := r.times(1. / 6).add(square.mul(r.times(1. / 120).plus(1. / 24).add(square.times(1. / 720)))).plus(1. / 2)
	small = small.add(r.mul(small).add(square.mul(series)))
	base, scale := e.lookUp(e.table("powers of two", tables.PowersOfTwo[:]), n, mathlib.Steps), e.doublings(n)
	growth := product(base.hi, r)
	y := orderedSum(base.hi, growth.hi)
	y.lo = y.lo.add(growth.lo.add(base.lo).add(base.lo.mul(r)).add(base.hi.mul(small)))
	return pair{y.hi.mul(scale), y.lo.mul(scale)}
}

func ln(x float, need tagged.Guard) pair {
	e, tables := x.e, mathlib.GetTables()
	need(x.is(ir.Gt, 1/mathlib.LargestForLn))
	need(x.is(ir.Lt, mathlib.LargestForLn))
	bits := e.Bitcast(ir.I64, x.v)
	fraction := e.BinaryConst(ir.And, e.BinaryConst(ir.Shr, bits, 44), 0xFF)
	nearest := e.Load(ir.I32, ir.Address{Base: e.StaticData("nearest steps", tables.NearestSteps[:]), Index: fraction, Width: ir.U8})
	exponent := e.BinaryConst(ir.Sub, e.BinaryConst(ir.Shr, bits, 52), 1023)
	k := e.Binary(ir.Add, e.BinaryConst(ir.Mul, exponent, mathlib.Steps), e.Unary(ir.ZeroExt, nearest))
	back := e.Unary(ir.Neg, k)
	ratio := e.lookUp(e.table("powers of two", tables.PowersOfTwo[:]), back, mathlib.Steps).scaled(x.mul(e.doublings(back)))
	r := sum(ratio.hi.plus(-1), ratio.lo)
	square, series := r.hi.mul(r.hi), x.constant(-1./8)
	for n := 6.; n > 0; n -= 2 {
		series = r.hi.times(1 / (n + 1)).plus(-1 / n).add(square.mul(series))
	}
	r.lo = r.lo.add(square.mul(series).sub(r.hi.mul(r.lo)))
	whole := pair{x.constant(mathlib.ExponentStepHi), x.constant(mathlib.ExponentStepLo)}.scaled(float{e, e.Unary(ir.IntToFloat, k)})
	y := sum(whole.hi, r.hi)
	return pair{y.hi, y.lo.add(whole.lo).add(r.lo)}
}

func sin(x float, quarters int64, need tagged.Guard) float {
	const turn = 2 * mathlib.Steps
	e := x.e
	need(x.abs().is(ir.Ge, mathlib.Tiny))
	need(x.abs().is(ir.Le, mathlib.LargestAngle))
	k, n := x.nearest(mathlib.Steps / math.Pi)
	low := product(k, x.constant(-mathlib.AngleStepLo))
	r := sum(k.fma(x.constant(-mathlib.AngleStepHi), x), low.hi)
	r.lo = r.lo.add(low.lo.sub(k.times(mathlib.AngleStepRest)))
	square := product(r.hi, r.hi)
	r2 := square.hi
	series := func(a, b, c float64) float { return r2.mul(r2.times(c).plus(-b)).plus(a) }
	sinR := pair{r.hi, r.lo.sub(r2.mul(r.lo.times(1. / 2).add(r.hi.mul(series(1./6, 1./120, 1./5040)))))}
	cosLess1 := pair{r2.times(-1. / 2), r2.mul(r2).mul(series(1./24, 1./720, 1./40320)).sub(square.lo.times(1. / 2).add(r.hi.mul(r.lo)))}

	sines := e.table("sines", mathlib.GetTables().Sines[:])
	s := e.lookUp(sines, e.BinaryConst(ir.Add, n, quarters*turn/4), turn)
	c := e.lookUp(sines, e.BinaryConst(ir.Add, n, (quarters+1)*turn/4), turn)
	second, third := c.mul(sinR), s.mul(cosLess1)
	two := orderedSum(s.hi, second.hi)
	three := orderedSum(two.hi, third.hi)
	return three.hi.add(two.lo.add(three.lo).add(s.lo).add(third.lo).add(second.lo))
}

func (e Emitter) doublings(k *ir.Value) float {
	exponent := e.BinaryConst(ir.Add, e.BinaryConst(ir.Sar, k, mathlib.StepBits), 1023)
	return float{e, e.Bitcast(ir.F64, e.BinaryConst(ir.Shl, exponent, 52))}
}

func (e Emitter) table(name string, pairs []mathlib.Pair) *ir.Value {
	var data []byte
	for _, p := range pairs {
		hi, lo := p.Parts()
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(hi))
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(lo))
	}
	return e.StaticData(name, data)
}

// lookUp returns an entry of a table, whose size is a power of two and whose indexes wrap.
func (e Emitter) lookUp(table, index *ir.Value, size int64) pair {
	at := tagged.Word(table, e.BinaryConst(ir.Shl, e.BinaryConst(ir.And, index, size-1), 1), ir.Internal)
	hi := e.Load(ir.F64, at)
	at.Offset += 8
	return pair{float{e, hi}, float{e, e.Load(ir.F64, at)}}
}
