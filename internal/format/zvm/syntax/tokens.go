package syntax

import (
	"strings"

	"github.com/whelkvm/whelk/internal/source/scan"
)

var language = &scan.Language{
	Keywords: strings.Fields("let const func return if else while foreach true false and or not"),
	// The last three are other languages' operators, scanned only to be explained.
	Punctuation: strings.Fields(":= = != < <= > >= + - * / % ! ( ) [ ] { } , ; == && ||"),
	Literal:     literal,
}

func literal(s *scan.Scanner) scan.Kind {
	switch {
	case s.Byte(0) == '"':
		return s.Quoted(scan.String, 1, '"', true)
	case s.Skip(scan.IsDigit) > 0:
		return scan.Int
	}
	return scan.EOF
}

// unquote returns the value of a string literal. A backslash before any byte
// but n and t gives that byte.
func unquote(text string) string {
	text = text[1 : len(text)-1]
	if !strings.Contains(text, `\`) {
		return text
	}
	value := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '\\' {
			i++
			c = text[i]
			switch c {
			case 'n':
				c = '\n'
			case 't':
				c = '\t'
			}
		}
		value = append(value, c)
	}
	return string(value)
}
