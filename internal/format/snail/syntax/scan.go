package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// TypeNames are the keywords that name types.
var TypeNames = []string{"i32", "usize", "bool", "string", "void"}

var language = &scan.Language{
	Keywords: append([]string{"let", "if", "fn", "for", "while", "else", "break", "return", "true", "false"}, TypeNames...),
	Punctuation: []string{
		"(", ")", "{", "}", "[", "]", ",", ";", ":", "->",
		"=", "+=", "-=", "*=", "/=",
		"==", "!=", "<", "<=", ">", ">=", "&&", "||", "!", "+", "-", "*", "/", "%",
		"%%", "%=", // not in the language, but scanned whole for the sake of the message
	},
	BlockComments: true,
	Literal:       literal,
}

// Tokens returns all the tokens of f, with its comments.
func Tokens(f *source.File) []scan.Token { return scan.Tokens(language, f) }

func literal(s *scan.Scanner) scan.Kind {
	switch {
	case s.Skip(scan.IsDigit) > 0:
		return scan.Int
	case s.Byte(0) == '"':
		return s.Quoted(scan.String, 1, '"', false)
	}
	return scan.EOF
}
