package syntax

import (
	"unicode"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var language = &scan.Language{
	Keywords: []string{"let", "func", "if", "else", "for", "return", "true", "false", "int", "float", "bool", "void"},
	Punctuation: []string{
		"+", "-", "*", "/", "%", "!", "=", "==", "!=", "<", "<=", ">", ">=", "&&", "||",
		"(", ")", "{", "}", "[", "]", ";", ":", ",",
	},
	NameRune: continuesName,
	Literal:  literal,
}

// Tokens returns all the tokens of f, with its comments.
func Tokens(f *source.File) []scan.Token { return scan.Tokens(language, f) }

// continuesName admits the letters and digits of the Basic Multilingual Plane,
// but not at the start of a name.
func continuesName(r rune, first bool) bool {
	return !first && r > unicode.MaxASCII && r <= 0xFFFF && (unicode.IsLetter(r) || unicode.IsDigit(r))
}

// literal scans a number, and explains the tokens of kindred languages that
// this one lacks.
func literal(s *scan.Scanner) scan.Kind {
	start := s.Offset
	switch c := s.Byte(0); {
	case scan.IsDigit(c) || c == '.' && scan.IsDigit(s.Byte(1)):
		return number(s)
	case (c == '&' || c == '|') && s.Byte(1) != c:
		s.Offset++
		s.Report.Errorf(s.From(start), source.UnknownOperator, "Unknown operator: %c", c).
			WithHint("there are no bitwise operators; for bools write %c%c", c, c)
	case c == '"':
		s.Offset++
		s.Skip(func(c byte) bool { return c != '"' && c != '\n' })
		if s.Byte(0) == '"' {
			s.Offset++
		}
		s.Report.Errorf(s.From(start), source.SyntaxError, "The language has no strings")
	default:
		return scan.EOF
	}
	return scan.Bad
}

func number(s *scan.Scanner) scan.Kind {
	start, kind := s.Offset, scan.Int
	complete := s.Skip(scan.IsDigit) > 0
	if s.Byte(0) == '.' {
		s.Offset++
		kind, complete = scan.Float, s.Skip(scan.IsDigit) > 0 && complete
	}
	if s.Byte(0)|0x20 == 'e' {
		s.Offset++
		if s.Byte(0) == '+' || s.Byte(0) == '-' {
			s.Offset++
		}
		kind, complete = scan.Float, s.Skip(scan.IsDigit) > 0 && complete
	}
	trailing := s.Skip(func(c byte) bool { return scan.IsLetter(c) || scan.IsDigit(c) || c == '.' })
	if !complete || trailing > 0 {
		s.Report.Errorf(s.From(start), source.SyntaxError, "Malformed number").
			WithHint("numbers are decimal, with digits on both sides of a point: 12, 0.5, 1.0, 2e-3")
		return scan.Bad
	}
	return kind
}
