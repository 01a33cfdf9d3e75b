// Package number reads and prints numbers as ArkScript does.
//
// Literals, constants in bytecode files and toNumber all follow C's strtod.
// Printing follows C's %g, with a precision that depends on the value.
package number

import (
	"math"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/runtime/mathlib"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// Parse reads text as a number of the language: all that Strtod takes, except
// positive infinity.
func Parse(text string) (float64, bool) { return ParsePolling(text, func() {}) }

// ParsePolling is Parse for a guest's text, which may be huge. It calls poll now and then.
func ParsePolling(text string, poll func()) (float64, bool) {
	x, ok := strtod(text, poll)
	return x, ok && !math.IsInf(x, 1)
}

// Strtod reports whether C's strtod consumes all of text, and gives its value.
func Strtod(text string) (float64, bool) { return strtod(text, func() {}) }

func strtod(text string, poll func()) (float64, bool) {
	text = text[mathlib.Span(text, mathlib.IsSpace, poll):]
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
		x, ok := magnitude(text, poll)
		return math.Copysign(x, sign), ok
	case len(text) < len("inf") || text[0]|0x20 != 'i' && text[0]|0x20 != 'n': // as the reader finds of nearly all names
		return 0, false
	case strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity"):
		return math.Inf(int(sign)), true
	}
	return math.NaN(), isNaN(text, poll)
}

// magnitude reads an unsigned number in decimal or hexadecimal.
func magnitude(text string, poll func()) (float64, bool) {
	radix := mathlib.Decimal
	if len(text) > 2 && text[0] == '0' && text[1]|0x20 == 'x' {
		radix, text = mathlib.Hexadecimal, text[2:]
	}
	if x, size := radix.Read(text, poll); size == len(text) {
		return x, true
	}
	return 0, false
}

// isNaN recognises "nan", perhaps followed by letters and digits in brackets.
func isNaN(text string, poll func()) bool {
	if len(text) < 3 || !strings.EqualFold(text[:3], "nan") {
		return false
	}
	inside, opened := strings.CutPrefix(text[3:], "(")
	if !opened {
		return inside == ""
	}
	return inside[mathlib.Span(inside, func(c byte) bool { return scan.IsLetter(c) || scan.IsDigit(c) }, poll):] == ")"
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
