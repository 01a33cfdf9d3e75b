package mathlib

import "strconv"

// bytesPerPoll is how much of a numeral is read between two calls of poll.
const bytesPerPoll = 1 << 16

// Span counts the bytes at the start of text that are in a class. It calls poll now and then.
func Span(text string, in func(byte) bool, poll func()) int {
	for i := range len(text) {
		if !in(text[i]) {
			return i
		} else if (i+1)%bytesPerPoll == 0 {
			poll()
		}
	}
	return len(text)
}

// IsSpace is C's isspace.
func IsSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

func isZero(c byte) bool  { return c == '0' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// A Radix is a way to write numbers: digits, perhaps with a point, and then perhaps an exponent.
type Radix struct {
	hex    bool
	prefix string // that strconv needs
	marker byte   // of the exponent, in lower case
	// step is what moving the point by one digit adds to the exponent.
	step int64
}

// The radixes of C's strtod.
var (
	Decimal     = &Radix{false, "", 'e', 1}
	Hexadecimal = &Radix{true, "0x", 'p', 4}
)

func (r *Radix) isDigit(c byte) bool { return isDigit(c) || r.hex && 'a' <= c|0x20 && c|0x20 <= 'f' }

// Read returns the longest numeral, without a sign or a prefix, that text starts with, and its
// size, which is 0 if there is none. It takes constant space, and calls poll now and then.
func (r *Radix) Read(text string, poll func()) (x float64, size int) {
	digits := func(in func(byte) bool) string {
		start := size
		size += Span(text[start:], in, poll)
		return text[start:size]
	}
	accept := func(a, b byte) bool {
		found := size < len(text) && (text[size] == a || text[size] == b)
		if found {
			size++
		}
		return found
	}
	whole, fraction, exponent := digits(r.isDigit), "", int64(0)
	if accept('.', '.') {
		fraction = digits(r.isDigit)
	}
	if whole == "" && fraction == "" {
		return 0, 0
	}
	mantissa := size
	if accept(r.marker, r.marker&^0x20) {
		negative := accept('-', '+') && text[size-1] == '-'
		power := digits(isDigit)
		exponent = readExponent(power, poll)
		if power == "" {
			size = mantissa
		} else if negative {
			exponent = -exponent
		}
	}
	const plainlyShort = 100
	if size <= plainlyShort && !r.hex {
		x, _ = strconv.ParseFloat(text[:size], 64) // too large a number is infinite
		return x, size
	}
	return r.value(whole, fraction, exponent, poll), size
}

// readExponent stops at a number that outweighs the digits of any text.
func readExponent(digits string, poll func()) (n int64) {
	const longest = 15
	digits = digits[Span(digits, isZero, poll):]
	for _, c := range []byte(digits[:min(len(digits), longest)]) {
		n = 10*n + int64(c-'0')
	}
	return n
}

// value gives strconv a short numeral that rounds as the whole one does.
func (r *Radix) value(whole, fraction string, exponent int64, poll func()) float64 {
	// No tie between two floats has this many significant digits. Of the rest it matters only whether all are 0.
	const significant = 780
	whole = whole[Span(whole, isZero, poll):]
	exponent += r.step * int64(len(whole))
	if whole == "" {
		zeroes := Span(fraction, isZero, poll)
		fraction, exponent = fraction[zeroes:], exponent-r.step*int64(zeroes)
	}
	short, room, inexact := []byte(r.prefix+"0."), significant, false
	for _, part := range [...]string{whole, fraction} {
		kept := min(len(part), room)
		short, room = append(short, part[:kept]...), room-kept
		inexact = inexact || kept+Span(part[kept:], isZero, poll) < len(part)
	}
	if inexact {
		short = append(short, '1')
	}
	x, _ := strconv.ParseFloat(string(strconv.AppendInt(append(short, r.marker), exponent, 10)), 64)
	return x
}
