package mathlib

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestPowerIsTheNearestFloat(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		// x to the n/4 is the fourth root of a product, which big floats give.
		x, n := 0.05+20*random.Float64(), random.IntN(800)-400
		exact, base := new(big.Float).SetPrec(300).SetInt64(1), big.NewFloat(x)
		for range max(n, -n) {
			if n < 0 {
				exact.Quo(exact, base)
			} else {
				exact.Mul(exact, base)
			}
		}
		if want, _ := exact.Sqrt(exact.Sqrt(exact)).Float64(); Pow(x, float64(n)/4) != want {
			t.Errorf("%v to the %d/4 is %v, want %v", x, n, Pow(x, float64(n)/4), want)
		}
	}
}

func TestPowerAtTheEdges(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range [][3]float64{
		{9, 1.5, 27}, {27, 1.0 / 3, 3}, {-2, 3, -8}, {-2, -101, -0x1p-101}, {10, 22, 1e22}, {10, -5, 1e-5}, {0, 0, 1}, {0, -1, inf},
		{10, 400, inf}, {2, -1074, 0x1p-1074}, {inf, 2, inf}, {0.5, inf, 0}, {math.NaN(), 0, 1}, {-8, 0.1, math.NaN()}, {16000, 64, 1.157920892373162e269},
		{-3, 4, 81}, {-1, 1 << 40, 1}, {1, math.NaN(), 1}, {-inf, 0.5, inf}, {-4, 0.5, math.NaN()}, {7, 19, 11398895185373143}, // half way between two floats
	} {
		if got := Pow(c[0], c[1]); got != c[2] && (!math.IsNaN(got) || !math.IsNaN(c[2])) {
			t.Errorf("%v to the %v is %v, want %v", c[0], c[1], got, c[2])
		}
	}
}

func TestTheEstimateIsWithinItsBound(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 4000 {
		x, n := math.Ldexp(0.5+random.Float64(), random.IntN(9)-4), 1+random.IntN(150)
		if i%2 == 0 { // the logarithm has the least precision near 1
			x, n = 1+math.Ldexp(random.Float64()-0.5, -4-random.IntN(8)), 100*n
		}
		exact, square := new(big.Float).SetPrec(300).SetInt64(1), new(big.Float).SetPrec(300).SetFloat64(x)
		for rest := n; rest > 0; rest /= 2 {
			if rest%2 == 1 {
				exact.Mul(exact, square)
			}
			square.Mul(square, square)
		}
		estimate, bound, found := estimatePower(x, float64(n))
		exact.Sub(exact, big.NewFloat(estimate.hi))
		if off, _ := exact.Sub(exact, big.NewFloat(estimate.lo)).Float64(); !found || math.Abs(off) > bound/2 {
			t.Errorf("%v to the %d is out by %v, with a bound of %v", x, n, off, bound)
		}
	}
}
