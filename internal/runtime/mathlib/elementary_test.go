package mathlib

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
)

var functions = map[string][2]func(float64) float64{
	"Exp": {Exp, math.Exp}, "Ln": {Ln, math.Log},
	"Sin": {Sin, math.Sin}, "Cos": {Cos, math.Cos}, "Tan": {Tan, math.Tan},
	"Asin": {Asin, math.Asin}, "Acos": {Acos, math.Acos}, "Atan": {Atan, math.Atan},
	"Sinh": {Sinh, math.Sinh}, "Cosh": {Cosh, math.Cosh}, "Tanh": {Tanh, math.Tanh},
}

func TestResultsAreCorrectlyRounded(t *testing.T) {
	data, err := os.ReadFile("testdata/results.txt")
	if err != nil {
		t.Fatal(err)
	}
	_, rows, _ := strings.Cut(string(data), "\n")
	for row := range strings.Lines(rows) {
		var name string
		var x, want float64
		if _, err := fmt.Sscan(row, &name, &x, &want); err != nil {
			t.Fatal(err)
		}
		if got := functions[name][0](x); got != want {
			t.Errorf("%s(%v) = %v, want %v", name, x, got, want)
		}
	}
}

func TestEdgesAreCloseToGo(t *testing.T) {
	for name, f := range functions {
		for _, x := range []float64{0, 1, 1e-300, 1e-9, 1e-8, 349, 699, 701, 1e5, 1e9, 1e200, 1e300, math.Inf(1), math.NaN()} {
			for _, x := range []float64{x, -x} {
				got, want := f[0](x), f[1](x)
				if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-7*math.Abs(want) || want == 0 && 1/got != 1/want {
					t.Errorf("%s(%v) = %v, want about %v", name, x, got, want)
				}
			}
		}
	}
}
