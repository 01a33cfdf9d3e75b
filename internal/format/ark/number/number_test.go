package number

import (
	"math"
	"testing"
)

func TestParseTakesWhatStrtodTakes(t *testing.T) {
	for text, want := range map[string]float64{
		"1": 1, "-2": -2, "+3": 3, ".5": 0.5, "2.": 2, "1e3": 1000, "25E-2": 0.25, "\t\n12": 12,
		"0x1F": 31, "0X.8": 0.5, "0x1.8p1": 3, "-inf": math.Inf(-1), "-Infinity": math.Inf(-1),
		"-1e999": math.Inf(-1), "1e-999": 0, "-0": math.Copysign(0, -1), "007": 7,
	} {
		if got, ok := Parse(text); !ok || math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("Parse(%q) = %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{"nan", "-NaN", "nan()", "nan(a_1)"} {
		if got, ok := Parse(text); !ok || !math.IsNaN(got) {
			t.Errorf("Parse(%q) = %v, %v; want NaN", text, got, ok)
		}
	}
	for _, text := range []string{"", " ", "-", ".", "1 ", "1e", "1e+", "0x", "1_0", "0x_1", "inf", "1e999", "--1", "2nd", "nan(", "nan(-)", "nano"} {
		if got, ok := Parse(text); ok {
			t.Errorf("Parse(%q) = %v; want no number", text, got)
		}
	}
}

func TestFormat(t *testing.T) {
	tenth := 0.1
	for want, x := range map[string]float64{
		"0": 0, "-0": math.Copysign(0, -1), "42": 42, "-0.875": -0.875, "0.3": tenth + 0.2,
		"0.333333333333333": 1.0 / 3, "3.142857142857143": 22.0 / 7, "142.857142857142861": 1000.0 / 7,
		"1e-06": 1e-6, "0.0001": 1e-4, "1e-09": 1e-9, "123456789012": 123456789012, "3000000000.5": 3000000000.5,
		"1000000000000000000000": 1e21, "1.000000000000000090596966e+25": 1e25,
		"inf": math.Inf(1), "-inf": math.Inf(-1), "nan": math.Copysign(math.NaN(), -1),
	} {
		if got := Format(x); got != want {
			t.Errorf("Format(%v) = %s, want %s", x, got, want)
		}
	}
}
