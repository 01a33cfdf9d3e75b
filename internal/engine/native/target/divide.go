package target

import (
	"math"
	"math/bits"

	"github.com/whelkvm/whelk/internal/ir"
)

// IsSigned reports whether a division is of signed integers.
func IsSigned(v *ir.Value) bool { return v.Op == ir.Div || v.Op == ir.Rem }

// IsRemainder reports whether a division gives its remainder.
func IsRemainder(v *ir.Value) bool { return v.Op == ir.Rem || v.Op == ir.RemU }

// Magnitude returns the size of a constant divisor, or 0 if it is out of the ordinary.
func Magnitude(v *ir.Value) uint64 {
	d := v.Args[1].Aux
	if IsSigned(v) {
		d = max(d, -d)
	}
	if v.Args[1].Op != ir.Const || d < 2 || v.Type == ir.I32 && d > math.MaxInt32 {
		return 0
	}
	return uint64(d)
}

// Reciprocal returns 2^(width-1+shift) / d, rounded up, which has width bits.
// With it the quotient is exact for dividends of width-1 bits and a sign.
func Reciprocal(d uint64, width int) (m uint64, shift int) {
	shift = bits.Len64(d - 1)
	if width == 32 {
		return 1<<(31+shift)/d + 1, shift
	}
	m, _ = bits.Div64(1<<(shift-1), 0, d)
	return m + 1, shift
}
