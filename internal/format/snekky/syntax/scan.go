package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var language = &scan.Language{
	Keywords: strings.Fields("func let mut true false null if else while for in when return break continue import"),
	Punctuation: strings.Fields(`( ) [ ] { } , ; : . .. ... => = == != < <= > >= >< + - * / % & | ^ ~ ! << >> && ||
		+= -= *= /= %= &= |= ^= <<= >>=`),
	NameRune: func(r rune, _ bool) bool { return r == '$' },
	Literal:  scanLiteral,
}

// Tokens returns all the tokens of f, with its comments.
func Tokens(f *source.File) []scan.Token { return scan.Tokens(language, f) }

func scanLiteral(s *scan.Scanner) scan.Kind {
	switch c := s.Byte(0); {
	case c == '"':
		return s.Quoted(scan.String, 1, '"', true)
	case c == '~' && s.Byte(1) == '/':
		return s.Quoted(scan.Regex, 2, '/', true)
	case c == '0' && s.Byte(1) == 'x' && scan.IsHexDigit(s.Byte(2)):
		s.Offset += 2
		s.Skip(scan.IsHexDigit)
		return scan.Int
	case scan.IsDigit(c):
		for scan.IsDigit(s.Byte(0)) || s.Byte(0) == '.' && s.Byte(1) != '.' {
			s.Offset++
		}
		return scan.Float
	}
	return scan.EOF
}

// NumberValue reads a number. Whatever follows a second point is ignored,
// and a number that is too large is infinite.
func NumberValue(number *ast.Literal) float64 {
	text := number.Text()
	if number.Kind == scan.Int {
		text += "p0"
	} else if whole, rest, found := strings.Cut(text, "."); found {
		fraction, _, _ := strings.Cut(rest, ".")
		text = text[:len(whole)+1+len(fraction)]
	}
	x, _ := strconv.ParseFloat(text, 64)
	return x
}

// StringValue returns the text that a string, the pattern of a regex or a word stands for, or "" for nil.
func StringValue(x *ast.Literal) string {
	switch {
	case x == nil:
		return ""
	case x.Kind == scan.Regex:
		return unescape(x.Text()[2:len(x.Text())-1], func(c rune, _ int) string { return string(c) })
	case x.Kind == scan.String:
		return unescape(x.Text()[1:len(x.Text())-1], func(c rune, _ int) string {
			if value, known := Escaped(c); known {
				return string(value)
			}
			return ""
		})
	}
	return x.Text()
}

// Escaped returns the character that a backslash and c stand for in a string.
func Escaped(c rune) (value byte, known bool) {
	const letters, values = `"\/nrtbf`, "\"\\/\n\r\t\b\f"
	if i := strings.IndexRune(letters, c); i >= 0 {
		return values[i], true
	}
	return 0, false
}

// unescape replaces each backslash and the character after it, which is at the given offset.
func unescape(text string, replacement func(c rune, offset int) string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	var b strings.Builder
	escaped := false
	for i, c := range text {
		switch {
		case escaped:
			b.WriteString(replacement(c, i))
		case c != '\\':
			b.WriteRune(c)
		}
		escaped = !escaped && c == '\\'
	}
	return b.String()
}

// Incomplete reports whether text stops inside a string or brackets, or after
// an operator.
func Incomplete(text string) bool {
	s := scan.NewScanner(language, source.NewFile("", []byte(text)), new(source.Report))
	depth, last := 0, scan.Token{}
	for t := s.Next(); t.Kind != scan.EOF; last, t = t, s.Next() {
		switch t.Text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		}
	}
	if last.Kind == scan.Bad {
		return last.Text[0] == '"'
	}
	return depth > 0 || depth == 0 && last.Kind == scan.Symbol && !slices.Contains(enders, last.Text)
}

var enders = strings.Fields(") ] } ; true false null break continue return")
