package ir_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

// Every engine is compared with Eval, so Eval is compared with exact arithmetic.

func exact(t ir.Type, bits uint64, signed bool) *big.Int {
	n := new(big.Int).SetUint64(bits)
	if signed && n.Bit(int(t.Bits()-1)) == 1 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(t.Bits())))
	}
	return n
}

func wrapped(t ir.Type, n *big.Int) uint64 {
	return new(big.Int).Mod(n, new(big.Int).Lsh(big.NewInt(1), uint(t.Bits()))).Uint64()
}

func TestEvalOnIntegers(t *testing.T) {
	for _, typ := range []ir.Type{ir.I32, ir.I64} {
		count := func(y *big.Int) uint { return uint(wrapped(typ, y) % uint64(typ.Bits())) }
		right := func(z, x, y *big.Int) *big.Int { return z.Rsh(x, count(y)) }
		for op, compute := range map[ir.Op]func(z, x, y *big.Int) *big.Int{
			ir.Add: (*big.Int).Add, ir.Sub: (*big.Int).Sub, ir.Mul: (*big.Int).Mul,
			ir.Div: (*big.Int).Quo, ir.Rem: (*big.Int).Rem, ir.DivU: (*big.Int).Quo, ir.RemU: (*big.Int).Rem,
			ir.And: (*big.Int).And, ir.Or: (*big.Int).Or, ir.Xor: (*big.Int).Xor, ir.Shr: right, ir.Sar: right,
			ir.Shl: func(z, x, y *big.Int) *big.Int { return z.Lsh(x, count(y)) },
			ir.Neg: func(z, x, _ *big.Int) *big.Int { return z.Neg(x) },
		} {
			signed := op != ir.DivU && op != ir.RemU && op != ir.Shr
			for _, a := range irtest.Edges(typ) {
				for _, b := range irtest.Edges(typ) {
					if op.Divides() && b == 0 {
						continue
					}
					want := wrapped(typ, compute(new(big.Int), exact(typ, a, signed), exact(typ, b, signed)))
					if got := ir.Eval(&ir.Value{Op: op, Type: typ}, a, b); got != want {
						t.Errorf("%s.%s %#x %#x is %#x, want %#x", op, typ, a, b, got, want)
					}
				}
			}
		}
	}
}

func TestEvalFromFloats(t *testing.T) {
	for _, bits := range irtest.Edges(ir.F64) {
		x, truncated, wrap := math.Float64frombits(bits), int64(math.MinInt64), int32(0)
		if !math.IsNaN(x) && !math.IsInf(x, 0) {
			whole, _ := big.NewFloat(x).Int(nil)
			wrap = int32(wrapped(ir.I32, whole))
			if whole.IsInt64() {
				truncated = whole.Int64()
			}
		}
		if ir.Truncate(x) != truncated || ir.WrapFloat(x) != wrap {
			t.Errorf("%g truncates to %d and wraps to %d, want %d and %d", x, ir.Truncate(x), ir.WrapFloat(x), truncated, wrap)
		}
	}
}

func TestConditionsNegateAndSwap(t *testing.T) {
	for _, typ := range []ir.Type{ir.I32, ir.I64, ir.F64} {
		for _, c := range irtest.Comparisons {
			for _, a := range irtest.Edges(typ) {
				for _, b := range irtest.Edges(typ) {
					if holds := ir.Holds(c, typ, a, b); ir.Holds(c.Negate(typ), typ, a, b) == holds || ir.Holds(c.Swap(), typ, b, a) != holds {
						t.Errorf("%s.%s on %#x and %#x", c, typ, a, b)
					}
				}
			}
		}
	}
}
