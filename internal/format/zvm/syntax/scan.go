package syntax

import (
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var language = &scan.Language{
	Keywords: strings.Fields("let const func return if else while foreach true false and or not"),
	// The last three are other languages' operators, scanned only to be explained.
	Punctuation: strings.Fields(":= = != < <= > >= + - * / % ! ( ) [ ] { } , ; == && ||"),
	Literal:     literal,
}

// Tokens returns all the tokens of f, with its comments.
func Tokens(f *source.File) []scan.Token { return scan.Tokens(language, f) }

func literal(s *scan.Scanner) scan.Kind {
	switch {
	case s.Byte(0) == '"':
		return s.Quoted(scan.String, 1, '"', true)
	case s.Skip(scan.IsDigit) > 0:
		return scan.Int
	}
	return scan.EOF
}

// Magnitude returns the value of an integer literal, or the greatest int64.
func Magnitude(text string) int64 {
	n, _ := strconv.ParseInt(text, 10, 64)
	return n
}

// escapes tries its pairs in order, so the last drops the backslash of any other escape.
var escapes = strings.NewReplacer(`\n`, "\n", `\t`, "\t", `\\`, `\`, `\`, "")

// Unquote returns the value of a string literal. A backslash before any byte
// but n and t gives that byte.
func Unquote(text string) string {
	text = text[1 : len(text)-1]
	if !strings.Contains(text, `\`) {
		return text
	}
	return escapes.Replace(text)
}
