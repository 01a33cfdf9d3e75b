package listing

import (
	"math"
	"strconv"
)

// Float writes x so that Statement.Float reads back the same bits.
func Float(x float64) string {
	switch {
	case math.IsNaN(x):
		return "bits " + strconv.FormatInt(int64(math.Float64bits(x)), 10)
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Float consumes a decimal number, "inf", or "bits" and an integer.
func (s *Statement) Float() float64 {
	if s.Accept("bits") {
		return math.Float64frombits(uint64(s.Int(math.MinInt64, math.MaxInt64)))
	}
	sign := 1.0
	if s.Accept("-") {
		sign = -1
	}
	if s.Accept("inf") {
		return math.Inf(int(sign))
	}
	t := s.take(Number, "a number")
	x, err := strconv.ParseFloat(t.Text, 64)
	if err != nil {
		s.Failf(t.Span, "Expected a floating-point number")
	}
	return math.Copysign(x, sign)
}
