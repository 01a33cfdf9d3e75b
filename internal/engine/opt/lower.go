package opt

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/mathlib"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Lowering: five passes that rewrite what the engines lack, or would do slowly.
//
//	lowermemory     @memory            =>  @offset
//	lowerglobals    getglobal g        =>  load internal @offset
//	lowercallees    callindirect h     =>  store internal @callee h, for a forwarder, and the call
//	lowerfloats     wrap x, rem x y    =>  a fast path, and a host for the rest
//	lowerallocs     alloc 16           =>  a bump of the size class's cursor, and Go if it is at its limit
//
// Each fast path tests for the cases in which it is exact.

var (
	fmodHost = &ir.Host{Name: "fmod", Params: []ir.Type{ir.F64, ir.F64}, Result: ir.F64, Pure: true,
		Call: func(_ *vm.Machine, args []uint64) uint64 {
			return math.Float64bits(mathlib.Mod(math.Float64frombits(args[0]), math.Float64frombits(args[1])))
		}}
	wrapHost = &ir.Host{Name: "wrap", Params: []ir.Type{ir.F64}, Result: ir.I32, Pure: true,
		Call: func(_ *vm.Machine, args []uint64) uint64 {
			return uint64(uint32(ir.WrapFloat(math.Float64frombits(args[0]))))
		}}
)

// declareHosts adds the hosts that passes call, before functions are worked on in parallel.
func declareHosts(p *ir.Program) {
	for _, h := range []*ir.Host{fmodHost, wrapHost, fillHost, copyHost} {
		p.HostIndex(h)
	}
}

// lowerMemory gives linear memory its offset, now that the static data is complete.
func lowerMemory(_ *optimiser, f *ir.Func) {
	if !f.Uses(ir.Memory) {
		return
	}
	memory := f.Constant(ir.Data, ir.I64, f.Program.Static.MemoryOffset())
	for v := range f.Values {
		for i, arg := range v.Args {
			if arg.Op == ir.Memory {
				v.Args[i] = memory
			}
		}
	}
}

// lowerGlobals turns the uses of globals into loads and stores.
func lowerGlobals(_ *optimiser, f *ir.Func) {
	for v := range f.Values {
		if v.Op == ir.GetGlobal || v.Op == ir.SetGlobal {
			address := []*ir.Value{f.Constant(ir.Data, ir.I64, f.Program.Globals[v.Aux].Offset), f.Const(ir.I32, 0)}
			op := ir.Load
			if v.Op.Stores() {
				op = ir.Store
			}
			v.Reset(op, append(address, v.Args...)...)
		}
	}
}

// lowerCallees leaves the handle of each indirect call where a forwarder can find it.
func lowerCallees(_ *optimiser, f *ir.Func) {
	f.Expand(func(v *ir.Value) bool { return v.Op == ir.CallIndirect }, func(b *ir.Builder, v *ir.Value) *ir.Value {
		b.Store(ir.Field(b.Data(vm.CalleeOffset), 0, ir.Internal), v.Args[len(v.Args)-1])
		return b.Emit(f.Clone(v))
	})
}

// lowerFloats gives the two operations that processors lack a fast path and a slow one.
func lowerFloats(_ *optimiser, f *ir.Func) {
	f.Expand(func(v *ir.Value) bool { return v.Op == ir.Wrap || v.Op == ir.Rem && v.Type == ir.F64 },
		func(b *ir.Builder, v *ir.Value) *ir.Value {
			if v.Op == ir.Wrap {
				return lowerWrap(b, v.Args[0])
			}
			return lowerFloatRem(b, v.Args[0], v.Args[1])
		})
}

func lowerWrap(b *ir.Builder, x *ir.Value) *ir.Value {
	whole := b.Unary(ir.FloatToInt, x)
	// The least integer is what FloatToInt gives for all that does not fit.
	return b.Choose(b.CompareConst(ir.Ne, whole, math.MinInt64),
		func() *ir.Value { return b.Unary(ir.Trunc, whole) },
		func() *ir.Value { b.MarkCold(); return b.CallHost(wrapHost, x) })
}

// lowerFloatRem guesses the quotient q of the magnitudes, and takes |x| - q * |y| with
// one rounding. If that is from 0 up to |y| then so is the exact difference, which is
// therefore the remainder; and a remainder always fits a float, so nothing was rounded.
// Any other result, NaN too, is left to the host.
func lowerFloatRem(b *ir.Builder, x, y *ir.Value) *ir.Value {
	divisor := b.Unary(ir.Abs, y)
	reciprocal, powerOfTwo := exactInverse(divisor)
	inverse := b.F64(reciprocal)
	if !powerOfTwo {
		// This division can leave a loop in which y is invariant. It errs upwards, so that
		// the guess is right for a multiple of y, and for all whole numbers below 2^51.
		inverse = b.Binary(ir.Div, b.F64(1+0x1p-52), divisor)
	}
	// As unsigned bits, negative floats and NaN are above all the positive ones.
	below := func(x, limit *ir.Value) ir.Test {
		return b.Compare(ir.LtU, b.Bitcast(ir.I64, x), b.Bitcast(ir.I64, limit))
	}
	quotient := func(dividend *ir.Value) *ir.Value { return b.Unary(ir.Floor, b.Binary(ir.Mul, dividend, inverse)) }
	positive, negative, slow, done := b.NewBlock(), b.NewBlock(), b.NewBlock(), b.NewBlock()
	negative.Cold, slow.Cold = true, true
	checked := func(dividend *ir.Value) *ir.Value {
		rest := b.FMA(quotient(dividend), b.Unary(ir.Neg, divisor), dividend)
		right := b.NewBlock()
		b.Branch(below(rest, divisor), right, slow)
		b.Start(right)
		return rest
	}
	var results []*ir.Value
	give := func(result *ir.Value) {
		results = append(results, result)
		b.Jump(done)
	}

	b.Branch(below(x, b.F64(math.Inf(1))), positive, negative)
	b.Start(positive)
	if powerOfTwo && reciprocal <= 1 { // nothing can overflow or be rounded
		give(b.Binary(ir.Sub, x, b.Binary(ir.Mul, quotient(x), divisor)))
	} else {
		give(checked(x))
	}
	b.Start(negative)
	give(b.Unary(ir.Neg, checked(b.Unary(ir.Neg, x))))
	b.Start(slow)
	give(b.CallHost(fmodHost, x, y))
	b.Start(done)
	return b.Emit(b.Func.NewValue(ir.Phi, ir.F64, results...))
}

// exactInverse returns 1 / y for a constant that is a power of two.
func exactInverse(y *ir.Value) (inverse float64, exact bool) {
	if y.Op != ir.Const {
		return 0, false
	}
	fraction, exponent := math.Frexp(y.Float())
	// Near the ends of the exponents, the inverse would be subnormal or infinite.
	return 1 / y.Float(), math.Abs(fraction) == 0.5 && exponent > -1000 && exponent < 1000
}

// lowerAllocs makes small objects without leaving compiled code.
func lowerAllocs(o *optimiser, f *ir.Func) {
	repeats, cyclic := o.funcs[f.Index].repeats, cyclicBlocks(f)
	f.Expand(func(v *ir.Value) bool {
		mayBeSmall := isSmallAlloc(v) || v.Op == ir.Alloc && v.Args[0].Op != ir.Const
		return mayBeSmall && (repeats || cyclic[v.Block.ID])
	}, func(b *ir.Builder, v *ir.Value) *ir.Value {
		size, kind := v.Args[0], heap.Kind(v.Aux)
		inGo := func() *ir.Value {
			b.MarkCold()
			return b.Alloc(size, kind)
		}
		if size.Op == ir.Const {
			class := heap.ClassOf(size.Aux, kind)
			return bump(b, b.Data(vm.CursorsOffset+cursorSize*int64(class)), b.I64(class.Size()), inGo)
		}
		last := b.BinaryConst(ir.Sub, size, 1)
		return b.Choose(b.CompareConst(ir.LtU, last, largestVariable), func() *ir.Value {
			words := b.BinaryConst(ir.Shr, last, 3)
			// The two kinds of one size are neighbours.
			pair := lookUpNibble(b, words, func(size int64) int64 { return int64(heap.ClassOf(size, kind) / 2) })
			cell := lookUpNibble(b, words, func(size int64) int64 { return heap.ClassOf(size, kind).Size()/8 - 1 })
			cursor := b.Binary(ir.Add, b.Data(vm.CursorsOffset+cursorSize*int64(kind)), b.BinaryConst(ir.Mul, pair, 2*cursorSize))
			return bump(b, cursor, b.BinaryConst(ir.Add, b.BinaryConst(ir.Shl, cell, 3), 8), inGo)
		}, inGo)
	})
}

const (
	cursorSize = 16
	// largestVariable bounds the objects of a variable size that compiled code makes:
	// sixteen words, so that a table by size fits in one constant.
	largestVariable = 128
)

// lookUpNibble returns the entry, of four bits, for an object of i+1 words.
func lookUpNibble(b *ir.Builder, i *ir.Value, entry func(size int64) int64) *ir.Value {
	var table int64
	for size := int64(largestVariable); size > 0; size -= 8 {
		table = table<<4 | entry(size)
	}
	return b.BinaryConst(ir.And, b.Binary(ir.Shr, b.I64(table), b.BinaryConst(ir.Shl, i, 2)), 15)
}

// bump takes a cell from a cursor, unless that is at its limit.
func bump(b *ir.Builder, cursor, cellSize *ir.Value, refill func() *ir.Value) *ir.Value {
	next := b.Load(ir.I64, ir.Field(cursor, 0, ir.Internal))
	return b.Choose(b.Compare(ir.LtU, next, b.Load(ir.I64, ir.Field(cursor, 8, ir.Internal))), func() *ir.Value {
		b.Store(ir.Field(cursor, 0, ir.Internal), b.Binary(ir.Add, next, cellSize))
		return next
	}, refill)
}
