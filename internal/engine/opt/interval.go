package opt

import (
	"math"
	"math/bits"

	"github.com/whelkvm/whelk/internal/ir"
)

// An interval is the signed integers from lo to hi. For a float, one within
// ±exact says that it is a whole number there and not -0; any other says nothing.
type interval struct{ lo, hi int64 }

// Up to here, floats hold every integer.
const exact = 1 << 53

var (
	everything = interval{math.MinInt64, math.MaxInt64}
	all32      = interval{math.MinInt32, math.MaxInt32}
)

func fullRange(t ir.Type) interval {
	if t == ir.I32 {
		return all32
	}
	return everything
}

func (a interval) within(b interval) bool { return a.lo >= b.lo && a.hi <= b.hi }

func (a interval) isWhole() bool { return a.within(interval{-exact, exact}) }

func (a interval) hull(b interval) interval { return interval{min(a.lo, b.lo), max(a.hi, b.hi)} }

// meet returns what is in both. If nothing is, the code cannot run, and any answer will do.
func (a interval) meet(b interval) interval {
	if a.hi < b.lo || b.hi < a.lo {
		return b
	}
	return interval{max(a.lo, b.lo), min(a.hi, b.hi)}
}

// as returns the range of a result of type t that would be a if it neither wrapped nor rounded.
func (a interval) as(t ir.Type) interval {
	if a.within(fullRange(t)) && (t != ir.F64 || a.isWhole()) {
		return a
	}
	return fullRange(t)
}

func (a interval) add(b interval) interval {
	sum := interval{a.lo + b.lo, a.hi + b.hi}
	if (sum.lo < a.lo) != (b.lo < 0) || (sum.hi < a.hi) != (b.hi < 0) {
		return everything
	}
	return sum
}

func (a interval) neg() interval {
	if a.lo == math.MinInt64 {
		return everything
	}
	return interval{-a.hi, -a.lo}
}

func (a interval) mul(b interval) interval {
	product := interval{math.MaxInt64, math.MinInt64}
	for _, x := range [...]int64{a.lo, a.hi} {
		for _, y := range [...]int64{b.lo, b.hi} {
			if productOverflows(x, y) {
				return everything
			}
			product = product.hull(interval{x * y, x * y})
		}
	}
	return product
}

func productOverflows(x, y int64) bool {
	high, _ := bits.Mul64(uint64(x), uint64(y))
	// The signed product has less in its high half, for each factor that is negative.
	return int64(high)-x>>63&y-y>>63&x != x*y>>63
}

func (a interval) has(n int64) bool { return a.lo <= n && n <= a.hi }

// intRange returns the range of an integer operation on two ranges.
func intRange(op ir.Op, t ir.Type, a, b interval) interval {
	switch op {
	case ir.Add:
		return a.add(b)
	case ir.Sub:
		if b.lo > math.MinInt64 {
			return a.add(b.neg())
		}
	case ir.Neg:
		return a.neg()
	case ir.Mul:
		return a.mul(b)
	case ir.Div, ir.DivU, ir.Rem, ir.RemU:
		return divisionRange(op, a, b)
	case ir.And:
		switch {
		case a.lo >= 0 && b.lo >= 0:
			return interval{0, min(a.hi, b.hi)}
		case b.lo >= 0:
			return interval{0, b.hi}
		case a.lo >= 0:
			return interval{0, a.hi}
		}
	case ir.Or, ir.Xor:
		if a.lo >= 0 && b.lo >= 0 {
			return interval{0, int64(uint64(1)<<bits.Len64(uint64(a.hi|b.hi)) - 1)}
		}
	case ir.Shl, ir.Shr, ir.Sar:
		return shiftRange(op, t, a, b)
	}
	return everything
}

func divisionRange(op ir.Op, a, b interval) interval {
	switch signed := op == ir.Div || op == ir.Rem; {
	case op == ir.RemU && b.lo >= 0, op == ir.Rem && a.lo >= 0 && b.lo >= 0:
		return interval{0, max(b.hi-1, 0)}
	case op == ir.Rem && a.lo >= 0:
		return interval{0, a.hi}
	case b.lo < 0 || a.lo < 0 && !signed:
		return everything
	case op == ir.Rem:
		return interval{-max(b.hi-1, 0), max(b.hi-1, 0)}
	}
	least := max(b.lo, 1)
	return interval{min(a.lo/least, 0), max(a.hi/least, 0)}
}

func shiftRange(op ir.Op, t ir.Type, a, b interval) interval {
	count := b.lo & (t.Bits() - 1)
	switch constant := b.lo == b.hi; {
	case op == ir.Shl && constant && count < 63:
		return a.mul(interval{1 << count, 1 << count})
	case op == ir.Shl:
	case (op == ir.Sar || a.lo >= 0) && constant:
		return interval{a.lo >> count, a.hi >> count}
	case op == ir.Sar || a.lo >= 0:
		return a.hull(interval{})
	case constant && count > 0:
		return interval{0, fullRange(t).hi >> (count - 1)}
	}
	return everything
}

// floatRange is intRange for whole floats. It must rule out a result of -0.
func floatRange(op ir.Op, a, b interval) interval {
	if !a.isWhole() || !b.isWhole() {
		return everything
	}
	switch {
	case op == ir.Add || op == ir.Sub,
		// Zero times a negative number is -0, as are the negation of 0 and a negative number's remainder of 0.
		op == ir.Mul && (a.lo >= 0 || !b.has(0)) && (b.lo >= 0 || !a.has(0)),
		op == ir.Neg && !a.has(0),
		op == ir.Rem && a.lo >= 0 && b.lo > 0:
		return intRange(op, ir.I64, a, b)
	}
	return everything
}

// constantRange returns the range of a Const.
func constantRange(v *ir.Value) interval {
	if v.Type != ir.F64 {
		return interval{v.Aux, v.Aux}
	} else if n := ir.Truncate(v.Float()); math.Float64bits(float64(n)) == v.Bits() {
		return interval{n, n}.as(ir.F64)
	}
	return everything
}

// assuming returns what is left of a, given that it compares so with something in b.
func (a interval) assuming(c ir.Cond, b interval) interval {
	if c.HasU() {
		// As an unsigned number, a negative one is above all the others.
		if below := c == ir.LtU || c == ir.LeU; below && b.lo >= 0 {
			a = a.meet(interval{0, math.MaxInt64})
		} else if below || a.lo < 0 {
			return a
		} else if b.lo < 0 { // a is not negative and at least b, so neither is b
			b.lo = 0
		}
	}
	lo, hi := a.lo, a.hi
	c = c.WithoutU()
	switch {
	case c == ir.Eq:
		lo, hi = max(lo, b.lo), min(hi, b.hi)
	case c == ir.Le:
		hi = min(hi, b.hi)
	case c == ir.Ge:
		lo = max(lo, b.lo)
	case c == ir.Lt && b.hi > math.MinInt64:
		hi = min(hi, b.hi-1)
	case c == ir.Gt && b.lo < math.MaxInt64:
		lo = max(lo, b.lo+1)
	case c == ir.Ne && b.lo == b.hi && lo < hi && b.lo == lo:
		lo++
	case c == ir.Ne && b.lo == b.hi && lo < hi && b.lo == hi:
		hi--
	}
	if lo > hi {
		return a
	}
	return interval{lo, hi}
}

// compare returns the outcome of a signed comparison of two ranges, if they decide it.
func (a interval) compare(c ir.Cond, b interval) (outcome, known bool) {
	var possible order
	if a.lo < b.hi {
		possible |= lessBoth
	}
	if a.hi > b.lo {
		possible |= moreBoth
	}
	if a.lo <= b.hi && b.lo <= a.hi {
		possible |= same
	}
	holds := floatOrders[c]
	return possible&^holds == 0, possible&^holds == 0 || possible&holds == 0
}
