package bytecode

import (
	"bytes"
	"math"
	"strconv"
)

// AppendFloat appends x as PRINT writes it, which is as Java does since JDK 19:
// the fewest digits that read back as x, but never fewer than two.
func AppendFloat(text []byte, x float64) []byte {
	if math.IsNaN(x) {
		return append(text, "NaN"...)
	}
	if math.Signbit(x) {
		text, x = append(text, '-'), -x
	}
	switch {
	case math.IsInf(x, 0):
		return append(text, "Infinity"...)
	case x == 0 || 1e-3 <= x && x < 1e7:
		text = strconv.AppendFloat(text, x, 'f', -1, 64)
		if x == math.Trunc(x) {
			text = append(text, ".0"...)
		}
		return text
	}
	var buffer [32]byte
	scientific := strconv.AppendFloat(buffer[:0], x, 'e', -1, 64)
	if scientific[1] != '.' {
		scientific = strconv.AppendFloat(buffer[:0], x, 'e', 1, 64)
	}
	digits, exponent, _ := bytes.Cut(scientific, []byte("e"))
	text = append(append(text, digits...), 'E')
	if exponent[0] == '-' {
		text = append(text, '-')
	}
	return append(text, bytes.TrimLeft(exponent[1:], "0")...)
}
