package mathlib

import (
	"math"
	"math/bits"
)

// Mod is math.Mod, which finds the quotient a bit at a time. This divides the
// significands as integers, 64 bits at a time.
func Mod(x, y float64) float64 {
	a, b := math.Abs(x), math.Abs(y)
	switch {
	case a < b:
		return x
	case !(a <= math.MaxFloat64 && b > 0):
		return math.NaN()
	}
	rest, high := significand(a)
	divisor, low := significand(b)
	rest %= divisor
	for gap := high - low; gap > 0; gap -= 64 {
		shift := min(gap, 64)
		_, rest = bits.Div64(rest>>(64-shift), rest<<shift, divisor)
	}
	// The quotient of b by its significand is its unit in the last place, exactly.
	return math.Copysign(float64(int64(rest))*(b/float64(int64(divisor))), x)
}

// significand splits a positive, finite float into an integer and the biased
// exponent of the power of two that scales it.
func significand(x float64) (n uint64, exponent int) {
	const implied = 1 << 52
	word := math.Float64bits(x)
	if word < implied { // subnormal
		return word, 1
	}
	return word%implied + implied, int(word / implied)
}
