// Package number reads and prints numbers as ArkScript does.
//
// Literals, constants in bytecode files and toNumber all follow C's strtod.
// Printing follows C's %g, with a precision that depends on the value.
package number

import (
	"math"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/source/scan"
)

// Parse reads text as a number of the language: all that Strtod takes, except
// positive infinity.
func Parse(text string) (float64, bool) {
	x, ok := Strtod(text)
	return x, ok && !math.IsInf(x, 1)
}

// Strtod reports whether C's strtod consumes all of text, and gives its value.
func Strtod(text string) (float64, bool) {
	for text != "" && (text[0] == ' ' || '\t' <= text[0] && text[0] <= '\r') {
		text = text[1:]
	}
	sign := 1.0
	if text != "" && (text[0] == '+' || text[0] == '-') {
		if text[0] == '-' {
			sign = -1
		}
		text = text[1:]
	}
	switch {
	case text == "":
		return 0, false
	case scan.IsDigit(text[0]) || text[0] == '.':
		x, ok := magnitude(text)
		return math.Copysign(x, sign), ok
	case strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity"):
		return math.Inf(int(sign)), true
	}
	return math.NaN(), isNaN(text)
}

// magnitude reads an unsigned number in decimal or hexadecimal. Go's syntax for
// these differs from C's in taking underscores and needing a binary exponent.
func magnitude(text string) (float64, bool) {
	if strings.Contains(text, "_") {
		return 0, false
	}
	if len(text) > 1 && text[1]|0x20 == 'x' && !strings.ContainsAny(text, "pP") {
		text += "p0"
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil || math.IsInf(x, 0)
}

// isNaN recognises "nan", perhaps followed by letters and digits in brackets.
func isNaN(text string) bool {
	if len(text) < 3 || !strings.EqualFold(text[:3], "nan") {
		return false
	}
	rest := text[3:]
	if rest == "" {
		return true
	}
	if rest[0] != '(' || rest[len(rest)-1] != ')' {
		return false
	}
	for i := 1; i < len(rest)-1; i++ {
		if !scan.IsLetter(rest[i]) && !scan.IsDigit(rest[i]) {
			return false
		}
	}
	return true
}

// Format returns x as print shows it.
func Format(x float64) string { return string(Append(nil, x)) }

// Append appends x as print shows it.
func Append(text []byte, x float64) []byte {
	if math.IsNaN(x) {
		return append(text, "nan"...)
	}
	if math.Signbit(x) {
		text, x = append(text, '-'), -x
	}
	switch {
	case math.IsInf(x, 1):
		return append(text, "inf"...)
	case x < 1<<53 && x == math.Trunc(x):
		return strconv.AppendInt(text, int64(x), 10)
	}
	return strconv.AppendFloat(text, x, 'g', precision(x), 64)
}

// precision counts the digits of x before the point, and those after it up to
// the first that leaves next to nothing. Both counts go through a 32-bit
// integer, whose overflow is part of the rule.
func precision(x float64) int {
	const mostDecimals, negligible = 15, 1e-7
	digits := 0
	for whole := int32(truncate32(x)); whole != 0; whole /= 10 {
		digits++
	}
	for decimals := 1; ; decimals++ {
		x = float64(x * 10) // the conversion forbids a fused multiply-add
		if x-truncate32(x) <= negligible || decimals == mostDecimals {
			return digits + decimals
		}
	}
}

func truncate32(x float64) float64 {
	if x >= 1<<31 {
		return math.MinInt32
	}
	return math.Trunc(x)
}
