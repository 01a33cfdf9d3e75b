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
//
// The lifters repeat some of these functions in the IR, step for step, which is
// what the constants and the tables are exported for.
package mathlib

import (
	"math"
	"sync"
)

// cubic returns a + bx + cx² + dx³.
func cubic(x, a, b, c, d float64) float64 { return a + times(x, b+times(x, c+times(x, d))) }

// powerSeries sums every second or every term of the series for e^x, from the
// term of the given degree on. For every second term the signs alternate.
func powerSeries(x Pair, degree, stride int) (total Pair) {
	term := Pair{1, 0}
	for n := 0; n < 20; n++ {
		if n >= degree && (n-degree)%stride == 0 {
			total = total.add(term)
			if stride == 2 {
				term = term.neg()
			}
		}
		term = term.mul(x).div(Pair{float64(n + 1), 0})
	}
	return total
}

// Steps is how many table entries there are for each doubling, and for each half turn.
const (
	Steps    = 1 << StepBits
	StepBits = 7
)

// The parts of ln 2 / Steps, and of pi / Steps, for which even a pair is not enough.
const (
	ExponentStepHi = 0x1.62e42fefa39efp-8
	ExponentStepLo = 0x1.abc9e3b39803fp-63

	AngleStepHi   = 0x1.921fb54442d18p-6
	AngleStepLo   = 0x1.1a62633145c07p-60
	AngleStepRest = -0x1.f1976b7ed8fbcp-116
)

var (
	exponentStep = Pair{ExponentStepHi, ExponentStepLo}
	angleStep    = Pair{AngleStepHi, AngleStepLo}
)

// Tables has the results for whole numbers of steps.
type Tables struct {
	PowersOfTwo [Steps]Pair
	Sines       [2 * Steps]Pair // of a whole turn
	// NearestSteps gives, for the first eight bits of a float's fraction, about how
	// many steps there are in its logarithm. Next to a power of two it is exact, so
	// that nothing cancels.
	NearestSteps [256]uint8
}

// The tables are filled on first use, which spares other programs the time.
var (
	tables Tables
	filled sync.Once
)

// GetTables returns the tables, which must not be changed.
func GetTables() *Tables {
	filled.Do(fillTables)
	return &tables
}

func fillTables() {
	ratio := powerSeries(exponentStep, 0, 1)
	tables.PowersOfTwo[0] = Pair{1, 0}
	for i := 1; i < Steps; i++ {
		tables.PowersOfTwo[i] = tables.PowersOfTwo[i-1].mul(ratio).add(Pair{})
	}

	mirror := func(at int, y Pair) {
		tables.Sines[at], tables.Sines[Steps-at] = y, y
		tables.Sines[Steps+at], tables.Sines[(2*Steps-at)%(2*Steps)] = y.neg(), y.neg()
	}
	stepCos, stepSin := powerSeries(angleStep, 0, 2), powerSeries(angleStep, 1, 2)
	sin, cos := Pair{}, Pair{1, 0}
	for i := 0; i <= Steps/4; i++ {
		mirror(i, sin)
		mirror(Steps/2-i, cos)
		sin, cos = sin.mul(stepCos).add(cos.mul(stepSin)), cos.mul(stepCos).add(sin.mul(stepSin).neg())
	}

	for i := 1; i < len(tables.NearestSteps); i++ {
		tables.NearestSteps[i] = uint8(math.Round(Steps * math.Log2((float64(i)+256.5)/256)))
	}
}

// Outside these bounds Go's own functions are used: they deal with overflow and
// with NaN, and are exact for tiny arguments.
const (
	Tiny            = 0x1p-27
	LargestExponent = 650
	LargestForLn    = 0x1p1000 // and its inverse is the least
	LargestAngle    = 1 << 30
)

func within(x, largest float64) bool { return math.Abs(x) >= Tiny && math.Abs(x) <= largest }

// RoundingShift is so large that its sum with a number below 2^51 has no fraction.
const RoundingShift = 0x1.8p52

// nearest rounds a product to a whole number.
func nearest(x, factor float64) (whole float64, n int) {
	shifted := times(x, factor) + RoundingShift
	return shifted - RoundingShift, int(math.Float64bits(shifted) - math.Float64bits(RoundingShift))
}

// exp does not normalise its result.
func exp(x Pair) Pair {
	filled.Do(fillTables)
	k, n := nearest(x.hi, Steps/math.Ln2)
	r, small := math.FMA(-k, exponentStep.hi, x.hi), x.lo-times(k, exponentStep.lo)
	square := r * r
	small += times(r, small) + times(square, 1./2+(times(r, 1./6)+times(square, 1./24+times(r, 1./120)+times(square, 1./720))))
	base, scale := tables.PowersOfTwo[n&(Steps-1)], doublings(n)
	growth := product(base.hi, r)
	y := orderedSum(base.hi, growth.hi)
	y.lo += growth.lo + base.lo + times(base.lo, r) + times(base.hi, small)
	return Pair{times(y.hi, scale), times(y.lo, scale)}
}

// doublings returns the power of two for the whole doublings in a number of steps.
func doublings(k int) float64 { return math.Float64frombits(uint64(1023+k>>StepBits) << 52) }

// Exp returns e to the power of x.
func Exp(x float64) float64 {
	if math.Abs(x) <= LargestExponent {
		return exp(Pair{hi: x}).rounded()
	}
	return math.Exp(x)
}

func hasLn(x float64) bool { return x > 1/LargestForLn && x < LargestForLn }

// ln does not normalise its result.
func ln(x float64) Pair {
	filled.Do(fillTables)
	bits := math.Float64bits(x)
	k := (int(bits>>52)-1023)*Steps + int(tables.NearestSteps[uint8(bits>>44)])
	ratio := tables.PowersOfTwo[-k&(Steps-1)].scaled(x * doublings(-k))
	r := sum(ratio.hi-1, ratio.lo)
	square := r.hi * r.hi
	r.lo += times(square, cubic(square, times(r.hi, 1./3)-1./2, times(r.hi, 1./5)-1./4, times(r.hi, 1./7)-1./6, -1./8)) - times(r.hi, r.lo)
	whole := exponentStep.scaled(float64(k))
	y := sum(whole.hi, r.hi)
	return Pair{y.hi, y.lo + whole.lo + r.lo}
}

// Ln returns the natural logarithm of x.
func Ln(x float64) float64 {
	if !hasLn(x) {
		return math.Log(x)
	}
	return ln(x).rounded()
}

// Sinh returns the hyperbolic sine of x.
func Sinh(x float64) float64 {
	if !within(x, LargestExponent) {
		return math.Sinh(x)
	}
	return exp(Pair{hi: x}).add(exp(Pair{hi: -x}).neg()).hi / 2
}

// Cosh returns the hyperbolic cosine of x.
func Cosh(x float64) float64 {
	if !within(x, LargestExponent) {
		return math.Cosh(x)
	}
	return exp(Pair{hi: x}).add(exp(Pair{hi: -x})).hi / 2
}

// Tanh returns the hyperbolic tangent of x.
func Tanh(x float64) float64 {
	if !within(x, LargestExponent/2) {
		return math.Tanh(x)
	}
	y := exp(Pair{hi: 2 * x})
	return y.add(Pair{-1, 0}).div(y.add(Pair{1, 0})).hi
}

// An angle is a number of steps and a remainder r.
type angle struct {
	steps         int
	sin, cosLess1 Pair // of r, and not normalised
}

func (a *angle) set(x float64) {
	filled.Do(fillTables)
	k, n := nearest(x, Steps/math.Pi)
	low := product(-k, angleStep.lo)
	r := sum(math.FMA(-k, angleStep.hi, x), low.hi)
	r.lo += low.lo - times(k, AngleStepRest)
	square := product(r.hi, r.hi)
	r2 := square.hi
	a.steps = n
	a.sin = Pair{r.hi, r.lo - times(r2, times(r.lo, 1./2)+times(r.hi, 1./6-times(r2, 1./120-times(r2, 1./5040))))}
	a.cosLess1 = Pair{times(r2, -1./2), times(r2*r2, 1./24-times(r2, 1./720-times(r2, 1./40320))) - (times(square.lo, 1./2) + times(r.hi, r.lo))}
}

// sine returns the sine of the angle plus a number of quarter turns.
func (a *angle) sine(quarters int) Pair {
	at := a.steps + quarters*Steps/2
	s, c := tables.Sines[at&(2*Steps-1)], tables.Sines[(at+Steps/2)&(2*Steps-1)]
	// The terms of s + c sin r + s (cos r - 1) fall in size, unless s is 0.
	second, third := c.mul(a.sin), s.mul(a.cosLess1)
	two := orderedSum(s.hi, second.hi)
	three := orderedSum(two.hi, third.hi)
	return orderedSum(three.hi, two.lo+three.lo+s.lo+third.lo+second.lo)
}

func sin(x float64, quarters int) Pair {
	var a angle
	a.set(x)
	return a.sine(quarters)
}

func sinCos(x float64) (sin, cos Pair) {
	var a angle
	a.set(x)
	return a.sine(0), a.sine(1)
}

// Sin returns the sine of x.
func Sin(x float64) float64 {
	if !within(x, LargestAngle) {
		return math.Sin(x)
	}
	return sin(x, 0).hi
}

// Cos returns the cosine of x.
func Cos(x float64) float64 {
	if !within(x, LargestAngle) {
		return math.Cos(x)
	}
	return sin(x, 1).hi
}

// Tan returns the tangent of x.
func Tan(x float64) float64 {
	if !within(x, LargestAngle) {
		return math.Tan(x)
	}
	s, c := sinCos(x)
	return s.div(c).hi
}

// otherSide returns the cosine that goes with a sine, or the reverse.
func otherSide(x float64) float64 { return math.Sqrt((1 - x) * (1 + x)) }

// Asin returns the angle whose sine is x.
func Asin(x float64) float64 {
	y := math.Asin(x)
	if !within(x, 1-0x1p-53) {
		return y
	}
	return y - sin(y, 0).less(x)/otherSide(x)
}

// Acos returns the angle whose cosine is x.
func Acos(x float64) float64 {
	y := math.Acos(x)
	if !(math.Abs(x) < 1) {
		return y
	}
	return y + sin(y, 1).less(x)/otherSide(x)
}

// Atan returns the angle whose tangent is x.
func Atan(x float64) float64 {
	y := math.Atan(x)
	if !within(x, 1/Tiny) {
		return y
	}
	s, c := sinCos(y)
	return y + (c.scaled(x).less(s.hi)-s.lo)/(c.hi+times(x, s.hi))
}
