package builtin

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestLeadingNumbersAreTheNearestFloats(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		digits := strconv.FormatUint(r.Uint64()>>r.IntN(64), 10)
		point := r.IntN(len(digits) + 1)
		text := []string{"", "-", "+"}[r.IntN(3)] + digits[:point] + []string{"", "."}[r.IntN(2)] + digits[point:] + []string{"", "", "e-3", "E2"}[r.IntN(4)]
		want, _ := strconv.ParseFloat(text, 64)
		rest := []string{"", ",", "e", "e+x"}[r.IntN(4)]
		if got, size := leadingNumber(text+rest, nil); math.Float64bits(got) != math.Float64bits(want) || size != len(text) {
			t.Fatalf("%s%s gave %v from %d bytes", text, rest, got, size)
		}
	}
}
