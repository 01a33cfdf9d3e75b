// Package mathlib has powers, exponentials, logarithms and trigonometry that
// round correctly in all but the rarest cases.
//
// ArkScript prints sixteen digits or more, and its library takes square roots by
// way of math:exp and math:ln, so the last bit shows. The C libraries that the
// original uses nearly always get it right, and Go's often does not.
//
// Each function splits its argument into a multiple of a small step, whose result
// is in a table, and a remainder, for which a short series is enough. The inverse
// trigonometric functions improve Go's answer by one step of Newton's method.
package mathlib

import (
	"math"
	"sync"
)

// cubic returns a + bx + cx² + dx³.
func cubic(x, a, b, c, d float64) float64 { return a + times(x, b+times(x, c+times(x, d))) }

// powerSeries sums every second or every term of the series for e^x, from the
// term of the given degree on. For every second term the signs alternate.
func powerSeries(x pair, degree, stride int) (total pair) {
	term := pair{1, 0}
	for n := 0; n < 20; n++ {
		if n >= degree && (n-degree)%stride == 0 {
			total = total.add(term)
			if stride == 2 {
				term = term.neg()
			}
		}
		term = term.mul(x).div(pair{float64(n + 1), 0})
	}
	return total
}

// steps is how many table entries there are for each doubling, and for each half turn.
const steps = 128

var (
	exponentStep = pair{0x1.62e42fefa39efp-8, 0x1.abc9e3b39803fp-63} // ln 2 / steps
	angleStep    = pair{0x1.921fb54442d18p-6, 0x1.1a62633145c07p-60} // pi / steps
)

// angleStepRest is what even a pair leaves out.
const angleStepRest = -0x1.f1976b7ed8fbcp-116

var powersOfTwo = sync.OnceValue(func() *[steps]pair {
	table, ratio := &[steps]pair{{1, 0}}, powerSeries(exponentStep, 0, 1)
	for i := 1; i < steps; i++ {
		table[i] = table[i-1].mul(ratio).add(pair{})
	}
	return table
})

// sines covers a whole turn.
var sines = sync.OnceValue(func() *[2 * steps]pair {
	table := new([2 * steps]pair)
	stepCos, stepSin := powerSeries(angleStep, 0, 2), powerSeries(angleStep, 1, 2)
	sin, cos := pair{}, pair{1, 0}
	for i := 0; i <= steps/4; i++ {
		for at, y := range map[int]pair{i: sin, steps/2 - i: cos} {
			table[at], table[steps-at] = y, y
			table[steps+at], table[(2*steps-at)%(2*steps)] = y.neg(), y.neg()
		}
		sin, cos = sin.mul(stepCos).add(cos.mul(stepSin)), cos.mul(stepCos).add(sin.mul(stepSin).neg())
	}
	return table
})

// Outside these bounds Go's own functions are used: they deal with overflow and
// with NaN, and are exact for tiny arguments.
const (
	tiny            = 0x1p-27
	largestExponent = 650
	largestAngle    = 1 << 30
)

func within(x, largest float64) bool { return math.Abs(x) >= tiny && math.Abs(x) <= largest }

func exp(x float64) pair {
	k := math.RoundToEven(x * (steps / math.Ln2))
	r, small := math.FMA(-k, exponentStep.hi, x), times(-k, exponentStep.lo)
	small += times(r, small) + times(r*r, 1./2+times(r, cubic(r, 1./6, 1./24, 1./120, 1./720)))
	base := powersOfTwo()[int(k)&(steps-1)]
	growth, scale := product(base.hi, r), doublings(int(k))
	y := sum(base.hi, growth.hi)
	y.lo += growth.lo + base.lo + times(base.lo, r) + times(base.hi, small)
	return pair{times(y.hi, scale), times(y.lo, scale)}
}

// doublings returns the power of two for the whole doublings in a number of steps.
func doublings(k int) float64 { return math.Float64frombits(uint64(1023+k>>7) << 52) }

// Exp returns e to the power of x.
func Exp(x float64) float64 {
	if math.Abs(x) <= largestExponent {
		y := exp(x)
		return y.hi + y.lo
	}
	return math.Exp(x)
}

// nearestSteps gives, for the first eight bits of a float's fraction, about how
// many steps there are in its logarithm. Next to a power of two it is exact, so
// that nothing cancels.
var nearestSteps = sync.OnceValue(func() *[256]uint8 {
	table := new([256]uint8)
	for i := 1; i < len(table); i++ {
		table[i] = uint8(math.Round(steps * math.Log2((float64(i)+256.5)/256)))
	}
	return table
})

// Ln returns the natural logarithm of x.
func Ln(x float64) float64 {
	if !(x > 0x1p-1000 && x < 0x1p1000) {
		return math.Log(x)
	}
	bits := math.Float64bits(x)
	k := (int(bits>>52)-1023)*steps + int(nearestSteps()[uint8(bits>>44)])
	ratio := powersOfTwo()[-k&(steps-1)].mul(pair{x * doublings(-k), 0})
	r := sum(ratio.hi-1, ratio.lo)
	square := r.hi * r.hi
	r.lo += times(square, cubic(square, times(r.hi, 1./3)-1./2, times(r.hi, 1./5)-1./4, times(r.hi, 1./7)-1./6, -1./8)) - times(r.hi, r.lo)
	whole := exponentStep.mul(pair{float64(k), 0})
	y := sum(whole.hi, r.hi)
	return y.hi + (y.lo + whole.lo + r.lo)
}

// Sinh returns the hyperbolic sine of x.
func Sinh(x float64) float64 {
	if !within(x, largestExponent) {
		return math.Sinh(x)
	}
	return exp(x).add(exp(-x).neg()).hi / 2
}

// Cosh returns the hyperbolic cosine of x.
func Cosh(x float64) float64 {
	if !within(x, largestExponent) {
		return math.Cosh(x)
	}
	return exp(x).add(exp(-x)).hi / 2
}

// Tanh returns the hyperbolic tangent of x.
func Tanh(x float64) float64 {
	if !within(x, largestExponent/2) {
		return math.Tanh(x)
	}
	y := exp(2 * x)
	return y.add(pair{-1, 0}).div(y.add(pair{1, 0})).hi
}

// sin returns the sine of x plus a number of quarter turns.
func sin(x float64, quarters int) pair {
	k := math.RoundToEven(x * (steps / math.Pi))
	r := pair{math.FMA(-k, angleStep.hi, x), times(-k, angleStepRest)}.add(product(-k, angleStep.lo))
	table, at, r2 := sines(), int(k)+quarters*steps/2, r.hi*r.hi
	s, c := table[at&(2*steps-1)], table[(at+steps/2)&(2*steps-1)]
	sinR, cosRLess1 := r, r.mul(pair{-r.hi / 2, -r.lo / 2})
	sinR.lo -= times(r.hi*r2, cubic(-r2, 1./6, 1./120, 1./5040, 0))
	cosRLess1.lo += times(r2*r2, cubic(-r2, 1./24, 1./720, 1./40320, 0))
	return s.add(c.mul(sinR)).add(s.mul(cosRLess1))
}

// Sin returns the sine of x.
func Sin(x float64) float64 {
	if !within(x, largestAngle) {
		return math.Sin(x)
	}
	return sin(x, 0).hi
}

// Cos returns the cosine of x.
func Cos(x float64) float64 {
	if !within(x, largestAngle) {
		return math.Cos(x)
	}
	return sin(x, 1).hi
}

// Tan returns the tangent of x.
func Tan(x float64) float64 {
	if !within(x, largestAngle) {
		return math.Tan(x)
	}
	return sin(x, 0).div(sin(x, 1)).hi
}

// Asin returns the angle whose sine is x.
func Asin(x float64) float64 {
	y := math.Asin(x)
	if !within(x, 1-0x1p-53) {
		return y
	}
	return y - sin(y, 0).add(pair{-x, 0}).hi/math.Cos(y)
}

// Acos returns the angle whose cosine is x.
func Acos(x float64) float64 {
	y := math.Acos(x)
	if !(math.Abs(x) < 1) {
		return y
	}
	return y + sin(y, 1).add(pair{-x, 0}).hi/math.Sin(y)
}

// Atan returns the angle whose tangent is x.
func Atan(x float64) float64 {
	y := math.Atan(x)
	if !within(x, 1/tiny) {
		return y
	}
	s, c := sin(y, 0), sin(y, 1)
	return y + c.mul(pair{x, 0}).add(s.neg()).hi/(c.hi+times(x, s.hi))
}
