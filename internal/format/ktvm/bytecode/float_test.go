package bytecode_test

import (
	"math"
	"testing"

	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
)

func TestFloatsPrintAsInJava(t *testing.T) {
	for want, x := range map[string]float64{
		"0.0": 0, "-0.0": math.Copysign(0, -1), "NaN": math.Copysign(math.NaN(), -1), "-Infinity": math.Inf(-1),
		"100.0": 100, "9999999.0": 9999999, "1.0E7": 1e7, "0.001": 0.001, "9.9E-4": 0.00099, "-1.5E-7": -1.5e-7,
		"1.23456789E7": 12345678.9, "2.0E23": 2e23, "1.0E100": 1e100, "4.9E-324": 5e-324, "9.9E-324": 1e-323,
		"1.7976931348623157E308": math.MaxFloat64, "0.30000000000000004": 0.30000000000000004,
	} {
		if got := string(bytecode.AppendFloat([]byte("x="), x)); got != "x="+want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
