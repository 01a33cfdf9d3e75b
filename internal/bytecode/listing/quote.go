package listing

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The escapes, besides \xHH: a letter, and the byte at the same index.
const (
	escapeLetters = `nrt0\"`
	escapedBytes  = "\n\r\t\x00\\\""
)

// Quote writes any bytes as a string of the listing syntax.
func Quote(text string) string {
	b := []byte{'"'}
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch i := strings.IndexByte(escapedBytes, text[0]); {
		case i >= 0:
			b = append(b, '\\', escapeLetters[i])
		case r != utf8.RuneError && unicode.IsPrint(r):
			b = append(b, text[:size]...)
		default:
			b, size = fmt.Appendf(b, `\x%02X`, text[0]), 1
		}
		text = text[size:]
	}
	return string(append(b, '"'))
}

// unquote reads the string at the start of text. It returns the value and the
// number of bytes read, or a problem at that number of bytes.
func unquote(text string) (value string, size int, problem string) {
	var b []byte
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			return string(b), i + 1, ""
		case c != '\\':
			b = append(b, c)
		case i+1 < len(text) && strings.IndexByte(escapeLetters, text[i+1]) >= 0:
			i++
			b = append(b, escapedBytes[strings.IndexByte(escapeLetters, text[i])])
		default:
			digits, isHex := strings.CutPrefix(text[i+1:min(i+4, len(text))], "x")
			n, err := strconv.ParseUint(digits, 16, 8)
			if !isHex || len(digits) != 2 || err != nil {
				return "", i, `Unknown escape; there are \n \r \t \0 \\ \" and \xHH`
			}
			b = append(b, byte(n))
			i += 3
		}
	}
	return "", 0, "This string is not closed on its line"
}
