package mathlib

import "math"

// Pow returns x to the y, as near as C's pow has it. The standard library's is some
// units in the last place out, which shows when a number is printed: it has
// 27.000000000000004 for 9 to the 1.5.
func Pow(x, y float64) float64 {
	switch {
	case y == 2:
		return x * x
	case y == 0.5 && x > 0:
		return math.Sqrt(x)
	}
	// This is Ziv's strategy: an estimate will do if both ends of its error round alike.
	if estimate, bound, found := estimatePower(math.Abs(x), y); found {
		result := estimate.hi + (estimate.lo + bound)
		switch n := int64(y); {
		case result != estimate.hi+(estimate.lo-bound):
		case x > 0:
			return result
		case float64(n) == y:
			return result * float64(1-n&1*2)
		}
	}
	return carefulPower(x, y)
}

// PowerError bounds the relative error of an estimate: once for the exponential, once for
// each unit of y, which multiplies the error of the logarithm, and once for each of y ln x.
// The worst error that sampling finds is under a quarter of the total.
const PowerError = 0x1p-66

// estimatePower returns e to the y ln x, and a bound on its error.
func estimatePower(x, y float64) (estimate Pair, bound float64, found bool) {
	if !hasLn(x) || !(math.Abs(y) < 1<<31) {
		return Pair{}, 0, false
	}
	lnX := ln(x)
	exponent := orderedSum(lnX.hi, lnX.lo).scaled(y)
	if math.Abs(exponent.hi) > LargestExponent {
		return Pair{}, 0, false
	}
	estimate = exp(exponent)
	return estimate, times(estimate.hi, (1+math.Abs(y)+math.Abs(exponent.hi))*PowerError), true
}

// carefulPower takes some ten times as long as the estimate, and has about ten more bits.
func carefulPower(x, y float64) float64 {
	// Within these bounds no product overflows or loses its low part: 14 * 64 + 106 < 1022.
	const mostMultiplied = 64
	if n := int(y); float64(n) == y && n >= 0 && n <= mostMultiplied && math.Abs(x) < 1<<14 && math.Abs(x) > 1.0/(1<<14) {
		return Pair{hi: x}.raised(n).hi
	}
	rough := math.Pow(x, y)
	if size := math.Abs(rough); !(size > 1e-300 && size < 1e300) || size == 1 || math.IsInf(y, 0) || y == 0.5 {
		return rough
	}
	// The rough result is out by the factor e to the residue, which is tiny.
	residue := logarithm(math.Abs(x)).fusedMul(Pair{hi: y}).add(logarithm(math.Abs(rough)).fusedMul(Pair{hi: -1}))
	return math.FMA(rough, math.Expm1(residue.hi), rough)
}

func (a Pair) raised(n int) Pair {
	result := Pair{hi: 1}
	for ; n > 0; n, a = n/2, a.fusedMul(a) {
		if n%2 == 1 {
			result = result.fusedMul(a)
		}
	}
	return result
}

// logarithm takes the powers of two out of a positive number, and sums the
// series 2(s + s³/3 + s⁵/5 + ...) for what is left, where s is (m-1)/(m+1).
func logarithm(x float64) Pair {
	// As s² < 0.03, the terms after lastTerm vanish, and those after lastPairTerm need only a float.
	const lastTerm, lastPairTerm = 29, 7
	ln2 := Pair{0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56}
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = 2*m, exponent-1
	}
	divisor := sum(m, 1)
	q := (m - 1) / divisor.hi
	s := sum(q, Pair{hi: m - 1}.add(divisor.fusedMul(Pair{hi: -q})).hi/divisor.hi)
	square, series := s.fusedMul(s), Pair{}
	for n := float64(lastTerm); n > lastPairTerm; n -= 2 {
		series.hi = math.FMA(series.hi, square.hi, 2/n)
	}
	for n := float64(lastPairTerm); n > 0; n -= 2 {
		series = series.fusedMul(square).add(Pair{hi: 2}.div(Pair{hi: n}))
	}
	return series.fusedMul(s).add(ln2.fusedMul(Pair{hi: float64(exponent)}))
}
