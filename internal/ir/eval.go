package ir

import (
	"math"

	"github.com/whelkvm/whelk/internal/runtime/mathlib"
)

// Holds compares two values of type t, given as a register holds them.
func Holds(c Cond, t Type, a, b uint64) bool {
	var less, equal bool
	switch {
	case c.TestsTag():
		return (uint64(TagOf(a)) == b) == (c == Is)
	case t == F64:
		x, y := math.Float64frombits(a), math.Float64frombits(b)
		if x != x || y != y {
			return c == Ne || c.HasU()
		}
		less, equal = x < y, x == y
	case c.HasU():
		less, equal = a < b, a == b
	default:
		less, equal = signed(t, a) < signed(t, b), a == b
	}
	return [...]bool{Eq: equal, Ne: !equal, Lt: less, Ge: !less, Le: less || equal, Gt: !less && !equal}[c.WithoutU()]
}

func signed(t Type, x uint64) int64 {
	if t == I32 {
		return int64(int32(x))
	}
	return int64(x)
}

// Eval computes arithmetic or a conversion on the bits of its arguments. It
// defines what every engine must compute, but for which NaN results.
func Eval(v *Value, a, b uint64) uint64 {
	var result uint64
	switch {
	case v.Op.IsConversion():
		result = convert(v, a)
	case v.Type == F64:
		result = math.Float64bits(evalFloat(v.Op, math.Float64frombits(a), math.Float64frombits(b)))
	default:
		result = evalInt(v.Op, v.Type, a, b)
	}
	if v.Type == I32 {
		return uint64(uint32(result))
	}
	return result
}

func evalInt(op Op, t Type, a, b uint64) uint64 {
	count := b & uint64(t.Bits()-1)
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return uint64(signed(t, a) / signed(t, b))
	case Rem:
		return uint64(signed(t, a) % signed(t, b))
	case DivU:
		return a / b
	case RemU:
		return a % b
	case And:
		return a & b
	case Or:
		return a | b
	case Xor:
		return a ^ b
	case Shl:
		return a << count
	case Shr:
		return a >> count
	case Sar:
		return uint64(signed(t, a) >> count)
	}
	return -a
}

func evalFloat(op Op, x, y float64) float64 {
	switch op {
	case Add:
		return x + y
	case Sub:
		return x - y
	case Mul:
		return x * y
	case Div:
		return x / y
	case Rem:
		return mathlib.Mod(x, y)
	case Sqrt:
		return math.Sqrt(x)
	case Floor:
		return math.Floor(x)
	case Ceil:
		return math.Ceil(x)
	case Abs:
		return math.Abs(x)
	}
	return -x
}

func convert(v *Value, a uint64) uint64 {
	switch v.Op {
	case SignExt:
		return uint64(signed(I32, a))
	case IntToFloat:
		return math.Float64bits(float64(signed(v.Args[0].Type, a)))
	case FloatToInt:
		return uint64(Truncate(math.Float64frombits(a)))
	case Wrap:
		return uint64(WrapFloat(math.Float64frombits(a)))
	case Box:
		if v.Tag != Number {
			return v.Tag.Prefix() | a
		}
	case Unbox:
		if v.Tag != Number {
			return v.Tag.Payload(a)
		}
	}
	return a
}

// Truncate is FloatToInt.
func Truncate(x float64) int64 {
	if math.Abs(x) < 1<<63 {
		return int64(x)
	}
	return math.MinInt64
}

// WrapFloat is Wrap.
func WrapFloat(x float64) int32 {
	if math.Abs(x) >= 1<<63 {
		x = math.Mod(x, 1<<32)
	}
	return int32(Truncate(x))
}
