package opt

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

// A sample is an interval, and the bits of a value in it.
type sample struct {
	interval
	bits uint64
}

// randomSample has ends at or beside edge values, and a value that is usually one of the ends.
func randomSample(r *rand.Rand, t ir.Type) sample {
	edges, allowed := irtest.Edges(ir.I64), fullRange(t)
	if t == ir.F64 {
		allowed = interval{-exact, exact}
	}
	point := func() int64 { return min(max(int64(edges[r.IntN(len(edges))])+r.Int64N(3)-1, allowed.lo), allowed.hi) }
	n := point()
	s := sample{interval{n, n}, uint64(n)}
	for range r.IntN(3) {
		end := point()
		s.interval = s.hull(interval{end, end})
	}
	switch t {
	case ir.I32:
		s.bits = uint64(uint32(n))
	case ir.F64:
		s.bits = math.Float64bits(float64(n))
	}
	return s
}

// admits reports whether an interval is true of a value.
func admits(a interval, t ir.Type, bits uint64) bool {
	f := ir.NewProgram().NewFunc("", nil, ir.Void)
	return constantRange(f.Const(t, int64(bits))).within(a) || t == ir.F64 && !a.isWhole()
}

func TestRangesHoldEveryResult(t *testing.T) {
	for seed := range seeds.Take(t, 3000) {
		r := rand.New(rand.NewPCG(seed, 0))
		for _, typ := range []ir.Type{ir.I32, ir.I64, ir.F64} {
			a, b := randomSample(r, typ), randomSample(r, typ)
			for op := range ir.NumOps {
				if !op.IsArithmetic() {
					continue
				}
				result := intRange(op, typ, a.interval, b.interval)
				if typ == ir.F64 {
					result = floatRange(op, a.interval, b.interval)
				} else if op.Divides() && b.bits == 0 {
					continue
				}
				if bits := ir.Eval(&ir.Value{Op: op, Type: typ}, a.bits, b.bits); !admits(result.as(typ), typ, bits) {
					t.Errorf("%s.%s of %+v and %+v is %s, outside %v", op, typ, a, b, irtest.Show(typ, bits), result)
				}
			}
		}
	}
}

func TestRangesHoldThroughTests(t *testing.T) {
	for seed := range seeds.Take(t, 3000) {
		r := rand.New(rand.NewPCG(seed, 0))
		for _, typ := range []ir.Type{ir.I32, ir.I64} {
			a, b := randomSample(r, typ), randomSample(r, typ)
			for _, c := range irtest.Comparisons {
				holds := ir.Holds(c, typ, a.bits, b.bits)
				if left := a.assuming(c, b.interval); holds && !admits(left, typ, a.bits) {
					t.Errorf("%+v is %s %+v, but outside %v", a, c, b, left)
				}
				if outcome, known := a.compare(c, b.interval); known && !c.HasU() && outcome != holds {
					t.Errorf("%+v %s %+v is not %t", a, c, b, outcome)
				}
			}
		}
	}
}

// Random samples seldom meet these.
func TestRangesAtTheirCorners(t *testing.T) {
	one := func(n int64) interval { return interval{n, n} }
	for name, c := range map[string]struct{ got, want interval }{
		"a float that may be rounded":        {interval{0, exact + 1}.as(ir.F64), everything},
		"a sum of a float that is not whole": {floatRange(ir.Add, one(exact+1), one(-exact)), everything},
		"a sum with one that is not whole":   {floatRange(ir.Add, one(-exact), one(exact+1)), everything},
		"a shift into the sign":              {intRange(ir.Shl, ir.I64, interval{0, 1}, one(63)).hull(one(math.MinInt64)), everything},
		"what two ranges share":              {interval{0, 5}.meet(interval{3, 9}), interval{3, 5}},
		"above an unsigned bound":            {interval{0, 9}.assuming(ir.GeU, interval{5, 6}), interval{5, 9}},
		"a test that cannot hold":            {interval{5, 9}.assuming(ir.Lt, one(3)), interval{5, 9}},
	} {
		if c.got != c.want {
			t.Errorf("%s is %v, want %v", name, c.got, c.want)
		}
	}
}
