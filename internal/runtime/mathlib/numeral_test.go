package mathlib

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestNumeralsAreReadAsStrconvReadsThem(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	digits := func(alphabet string) string {
		text := []byte(strings.Repeat("0", r.IntN(3)))
		for range r.IntN(2) * r.IntN(150) {
			text = append(text, alphabet[r.IntN(len(alphabet))])
		}
		return string(text)
	}
	for range 5000 {
		for radix, alphabet := range map[*Radix]string{Decimal: "0123456789", Hexadecimal: "0123456789abcDEF"} {
			text := "0" + digits(alphabet) + "." + digits(alphabet) + string(radix.marker) + strconv.Itoa(r.IntN(2400)-1200)
			want, _ := strconv.ParseFloat(radix.prefix+text, 64)
			if got, size := radix.Read(text+"z", nil); got != want || size != len(text) {
				t.Fatalf("%s is %v, of %d bytes", text, got, size)
			}
		}
	}
}

func TestLongNumerals(t *testing.T) {
	const tie = "9007199254740993" // half way from 2^53 to the next float
	zeroes := strings.Repeat("0", 3*bytesPerPoll)
	for i, c := range []struct {
		text, rest string
		want       float64
	}{
		{tie + "." + zeroes, "", 1 << 53},
		{tie + "." + zeroes + "1", "e+", 1<<53 + 2},
		{zeroes + "5e" + zeroes + "1", ".", 50},
		{"7" + zeroes + "E-" + strconv.Itoa(len(zeroes)), "", 7},
		{"." + zeroes + "3e+" + strconv.Itoa(len(zeroes)), "", 0.3},
		{"1e1" + zeroes, "", math.Inf(1)},
		{"1e-1" + zeroes, "", 0},
	} {
		polls := 0
		got, size := Decimal.Read(c.text+c.rest, func() { polls++ })
		if got != c.want || size != len(c.text) || polls < 2 {
			t.Errorf("case %d is %v, of %d bytes, after %d polls", i, got, size, polls)
		}
	}
}
