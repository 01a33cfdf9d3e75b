package mathlib

import "math"

// A Pair is a double-double: a number of about 106 bits, held as the sum of a
// float and a much smaller one.
type Pair struct{ hi, lo float64 }

// Parts returns the two floats.
func (a Pair) Parts() (hi, lo float64) { return a.hi, a.lo }

// sum adds exactly, by Knuth's TwoSum.
func sum(a, b float64) Pair {
	s := a + b
	fromB := s - a
	return Pair{s, (a - (s - fromB)) + (b - fromB)}
}

// orderedSum is a faster sum, for an a that is 0 or no smaller in magnitude than b.
func orderedSum(a, b float64) Pair {
	s := a + b
	return Pair{s, b - (s - a)}
}

// times rounds a product before it is added to anything. Go may otherwise fuse
// the two steps, and does on some processors only.
func times(a, b float64) float64 { return float64(a * b) }

// product multiplies exactly.
func product(a, b float64) Pair {
	p := times(a, b)
	return Pair{p, math.FMA(a, b, -p)}
}

func (a Pair) neg() Pair { return Pair{-a.hi, -a.lo} }

func (a Pair) rounded() float64 { return a.hi + a.lo }

// less subtracts a float that is within a factor of two of a, so that the high part cancels exactly.
func (a Pair) less(b float64) float64 { return a.hi - b + a.lo }

func (a Pair) add(b Pair) Pair {
	s := sum(a.hi, b.hi)
	return sum(s.hi, s.lo+a.lo+b.lo)
}

// mul does not normalise its result, which the add that usually follows will do.
func (a Pair) mul(b Pair) Pair {
	p := times(a.hi, b.hi)
	return Pair{p, math.FMA(a.hi, b.hi, -p) + times(a.hi, b.lo) + times(a.lo, b.hi)}
}

// scaled is mul by a float.
func (a Pair) scaled(b float64) Pair {
	p := times(a.hi, b)
	return Pair{p, math.FMA(a.hi, b, -p) + times(a.lo, b)}
}

func (a Pair) div(b Pair) Pair {
	q := a.hi / b.hi
	return orderedSum(q, (math.FMA(-q, b.hi, a.hi)+a.lo-times(q, b.lo))/b.hi)
}

// fusedMul is mul for a chain of products: it rounds less, and normalises.
func (a Pair) fusedMul(b Pair) Pair {
	p := product(a.hi, b.hi)
	return sum(p.hi, math.FMA(a.hi, b.lo, math.FMA(a.lo, b.hi, p.lo)))
}
