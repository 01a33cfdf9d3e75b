package builtin

import "math"

// power is x to the y, as near as C's pow has it. The standard library's is some
// units in the last place out, which shows when a number is printed: it has
// 27.000000000000004 for 9 to the 1.5.
func power(x, y float64) float64 {
	const mostMultiplied = 64
	if n := int(y); float64(n) == y && n >= 0 && n <= mostMultiplied && math.Abs(x) < 1<<14 && math.Abs(x) > 1.0/(1<<14) {
		return wide{hi: x}.raised(n).hi
	}
	rough := math.Pow(x, y)
	if size := math.Abs(rough); !(size > 1e-300 && size < 1e300) || size == 1 || math.IsInf(y, 0) || y == 0.5 {
		return rough
	}
	// The rough result is out by the factor e to the residue, which is tiny.
	residue := logarithm(math.Abs(x)).times(wide{hi: y}).plus(logarithm(math.Abs(rough)).times(wide{hi: -1}))
	return math.FMA(rough, math.Expm1(residue.hi), rough)
}

// A wide is a number of about 106 bits: the sum of a float and what rounding it lost.
type wide struct{ hi, lo float64 }

func normal(hi, lo float64) wide {
	sum := hi + lo
	return wide{sum, lo - (sum - hi)}
}

func (a wide) plus(b wide) wide {
	sum := a.hi + b.hi
	part := sum - a.hi
	return normal(sum, (a.hi-(sum-part))+(b.hi-part)+a.lo+b.lo)
}

func (a wide) times(b wide) wide {
	product := float64(a.hi * b.hi) // the conversion forbids fusing it with a sum
	return normal(product, math.FMA(a.hi, b.lo, math.FMA(a.lo, b.hi, math.FMA(a.hi, b.hi, -product))))
}

func (a wide) over(b wide) wide {
	quotient := a.hi / b.hi
	return normal(quotient, a.plus(b.times(wide{hi: -quotient})).hi/b.hi)
}

func (a wide) raised(n int) wide {
	result := wide{hi: 1}
	for ; n > 0; n, a = n/2, a.times(a) {
		if n%2 == 1 {
			result = result.times(a)
		}
	}
	return result
}

// logarithm takes the powers of two out of a positive number, and sums the
// series 2(s + s³/3 + s⁵/5 + ...) for what is left, where s is (m-1)/(m+1).
func logarithm(x float64) wide {
	const lastTerm, lastWideTerm = 29, 7
	ln2 := wide{0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56}
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = 2*m, exponent-1
	}
	s := wide{hi: m - 1}.over(wide{hi: m}.plus(wide{hi: 1}))
	square, sum := s.times(s), wide{}
	for n := float64(lastTerm); n > lastWideTerm; n -= 2 {
		sum.hi = math.FMA(sum.hi, square.hi, 2/n)
	}
	for n := float64(lastWideTerm); n > 0; n -= 2 {
		sum = sum.times(square).plus(wide{hi: 2}.over(wide{hi: n}))
	}
	return sum.times(s).plus(ln2.times(wide{hi: float64(exponent)}))
}
