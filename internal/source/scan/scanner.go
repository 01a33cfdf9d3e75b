// Package scan is the scanner and the parsing kit of the curly-brace languages.
//
// A language describes its words, punctuation and comments in a Language, and
// scans its own literals. Its parser embeds a Parser, which holds the current
// token, bounds nesting, and recovers from a syntax error at the next statement
// so that one run reports all independent errors. A parser never sees a comment;
// a tool gets them from Tokens.
package scan

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/source"
)

// A Kind is a class of tokens.
type Kind uint8

// The token kinds.
const (
	EOF Kind = iota
	Name
	Symbol // a keyword or punctuation
	Int
	Float
	String
	Regex
	Comment // with its marks, but not the end of its line
	Bad     // text that has already been reported
)

// A Token is one word of a program. Text is exactly as written.
type Token struct {
	Kind Kind
	Text string
	Span source.Span
}

// A Language describes a lexical grammar. Blanks are space, tab and LF, and
// "//" starts a comment.
type Language struct {
	Keywords []string
	// Punctuation is matched longest first, whatever its order here.
	Punctuation   []string
	BlockComments bool
	// NameRune admits characters to names beyond ASCII letters, '_' and,
	// after the first, digits. It may be nil.
	NameRune func(r rune, first bool) bool
	// Literal scans a number, string or the like if one starts at s.Offset:
	// it advances s past it and returns its kind. Otherwise it returns EOF.
	Literal func(s *Scanner) Kind
}

// A Scanner cuts a file into tokens.
type Scanner struct {
	File   *source.File
	Report *source.Report
	Offset int
	lang   *Language
}

// NewScanner returns a scanner at the start of f.
func NewScanner(lang *Language, f *source.File, report *source.Report) *Scanner {
	return &Scanner{File: f, Report: report, Offset: f.Start, lang: lang}
}

// Rest returns the text that has not been scanned.
func (s *Scanner) Rest() string { return s.File.Text[s.Offset:] }

// Byte returns the byte n places ahead, or 0 past the end.
func (s *Scanner) Byte(n int) byte {
	if s.Offset+n < len(s.File.Text) {
		return s.File.Text[s.Offset+n]
	}
	return 0
}

// Skip advances over the bytes that satisfy in, and returns how many it passed.
func (s *Scanner) Skip(in func(byte) bool) int {
	start := s.Offset
	for s.Offset < len(s.File.Text) && in(s.File.Text[s.Offset]) {
		s.Offset++
	}
	return s.Offset - start
}

// From returns the span from start to the scanner's offset.
func (s *Scanner) From(start int) source.Span { return s.File.Span(start, s.Offset) }

// Quoted advances over a literal that opens with the given number of bytes and
// runs to the byte end. With escapes, a backslash protects the byte after it.
// It returns kind, or Bad after reporting that the literal is not closed.
func (s *Scanner) Quoted(kind Kind, opening int, end byte, escapes bool) Kind {
	start, text := s.Offset, s.File.Text
	for i := start + opening; i < len(text); i++ {
		if text[i] == end {
			s.Offset = i + 1
			return kind
		}
		if escapes && text[i] == '\\' {
			i++
		}
	}
	s.Offset = len(text)
	s.Report.Errorf(s.File.Span(start, start+opening), source.SyntaxError, "This literal is never closed with %c", end)
	return Bad
}

// Tokens returns all the tokens of f, with its comments and its "#!" line.
// It reports nothing: that is the parser's job.
func Tokens(lang *Language, f *source.File) (all []Token) {
	if f.Start > 0 {
		all = append(all, Token{Comment, f.Text[:f.Start], f.Span(0, f.Start)})
	}
	s := NewScanner(lang, f, new(source.Report))
	for t := s.token(); t.Kind != EOF; t = s.token() {
		all = append(all, t)
		*s.Report = source.Report{} // a full one would end the scan
	}
	return all
}

// Next returns the next token that is not a comment. Once the report is full
// that is always EOF.
func (s *Scanner) Next() Token {
	for {
		if t := s.token(); t.Kind != Comment {
			return t
		}
	}
}

func (s *Scanner) token() Token {
	s.Skip(func(c byte) bool { return c == ' ' || c == '\t' || c == '\n' })
	start := s.Offset
	kind := s.scan()
	return Token{kind, s.File.Text[start:s.Offset], s.From(start)}
}

func (s *Scanner) scan() Kind {
	start := s.Offset
	if s.comment() {
		return Comment
	}
	if start == len(s.File.Text) || s.Report.Full() {
		return EOF
	}
	if s.name() {
		if slices.Contains(s.lang.Keywords, s.File.Text[start:s.Offset]) {
			return Symbol
		}
		return Name
	}
	if kind := s.lang.Literal(s); kind != EOF {
		return kind
	}
	longest, rest := 0, s.Rest()
	for _, p := range s.lang.Punctuation {
		if p[0] == rest[0] && len(p) > longest && strings.HasPrefix(rest, p) {
			longest = len(p)
		}
	}
	if longest > 0 {
		s.Offset += longest
		return Symbol
	}
	s.Offset += s.Report.Stray(s.File, start)
	s.Skip(func(c byte) bool { return c >= utf8.RuneSelf }) // one message for a whole foreign word
	return Bad
}

func (s *Scanner) name() bool {
	start := s.Offset
	for s.Offset < len(s.File.Text) {
		c, first := s.File.Text[s.Offset], s.Offset == start
		if IsLetter(c) || !first && IsDigit(c) {
			s.Offset++
			continue
		}
		if s.lang.NameRune == nil {
			break
		}
		r, size := utf8.DecodeRuneInString(s.Rest())
		if !s.lang.NameRune(r, first) {
			break
		}
		s.Offset += size
	}
	return s.Offset > start
}

func (s *Scanner) comment() bool {
	switch rest := s.Rest(); {
	case strings.HasPrefix(rest, "//"):
		s.Skip(func(c byte) bool { return c != '\n' })
	case s.lang.BlockComments && strings.HasPrefix(rest, "/*"):
		_, after, closed := strings.Cut(rest[2:], "*/")
		if !closed {
			s.Report.Errorf(s.File.Span(s.Offset, s.Offset+2), source.SyntaxError, "This comment is never closed with */")
		}
		s.Offset += len(rest) - len(after)
	default:
		return false
	}
	return true
}

// IsLetter reports whether c is an ASCII letter or an underscore.
func IsLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' }

// IsDigit reports whether c is a decimal digit.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsHexDigit reports whether c is a hexadecimal digit.
func IsHexDigit(c byte) bool { return IsDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }
