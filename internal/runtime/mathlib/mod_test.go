package mathlib

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestModIsExact(t *testing.T) {
	numbers := []float64{0, 0.1, 0.3, 1, 3, 1 << 53, 1 << 64, 0x1p-1022, 0x3p-1074, math.SmallestNonzeroFloat64, math.MaxFloat64, math.Inf(1), math.NaN()}
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		numbers = append(numbers, math.Float64frombits(random.Uint64()), math.Ldexp(random.Float64(), random.IntN(140)))
	}
	for _, x := range numbers {
		numbers = append(numbers, -x)
	}
	for _, x := range numbers {
		for _, y := range numbers {
			if got, want := Mod(x, y), math.Mod(x, y); !same(got, want) {
				t.Errorf("Mod(%v, %v) is %v, want %v", x, y, got, want)
			}
		}
	}
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}
