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
	"sync"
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

	once    sync.Once
	symbols Index[struct{}]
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
	lang.once.Do(func() {
		for _, symbol := range slices.Concat(lang.Keywords, lang.Punctuation) {
			lang.symbols.Add(symbol, struct{}{})
		}
	})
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
	for {
		var t Token
		s.token(&t)
		if t.Kind == EOF {
			return all
		}
		all = append(all, t)
		*s.Report = source.Report{} // a full one would end the scan
	}
}

// Next returns the next token that is not a comment. Once the report is full
// that is always EOF.
func (s *Scanner) Next() (t Token) {
	s.next(&t)
	return t
}

// next and token fill in a token where it is to stay, since copying one costs nearly as much as scanning it.
func (s *Scanner) next(t *Token) {
	for s.token(t); t.Kind == Comment; {
		s.token(t)
	}
}

func (s *Scanner) token(t *Token) {
	s.Report.Cancel.Check()
	text, start := s.File.Text, s.Offset
	for start < len(text) && classes[text[start]] == blank {
		start++
	}
	s.Offset = start
	t.Kind = s.scan()
	t.Text = text[start:s.Offset]
	t.Span.File, t.Span.Start, t.Span.End = s.File, int32(start), int32(s.Offset)
}

// The classes of bytes. Those that a name may have come last.
const (
	other = iota
	blank
	separator // never the start of a name, a literal or a comment
	digit
	letter
)

var classes = func() (all [256]uint8) {
	for c := range byte(utf8.RuneSelf) {
		switch {
		case IsLetter(c):
			all[c] = letter
		case IsDigit(c):
			all[c] = digit
		case strings.IndexByte(" \t\n", c) >= 0:
			all[c] = blank
		case strings.IndexByte("()[]{},;:=+*", c) >= 0:
			all[c] = separator
		}
	}
	return all
}()

func (s *Scanner) scan() Kind {
	text, start := s.File.Text, s.Offset
	switch {
	case start == len(text):
		return EOF
	case text[start] == '/' && s.comment():
		return Comment
	case s.Report.Full():
		return EOF
	case classes[text[start]] == separator:
	case s.name():
		if _, isKeyword := s.lang.symbols.Find(text[start:s.Offset]); isKeyword {
			return Symbol
		}
		return Name
	default:
		if kind := s.lang.Literal(s); kind != EOF {
			return kind
		}
	}
	if length := s.lang.symbols.longestPrefix(text[start:]); length > 0 {
		s.Offset += length
		return Symbol
	}
	s.Offset += s.Report.Stray(s.File, start)
	s.Skip(func(c byte) bool { return c >= utf8.RuneSelf }) // one message for a whole foreign word
	return Bad
}

func (s *Scanner) name() bool {
	text, start := s.File.Text, s.Offset
	if classes[text[start]] == digit {
		return false
	}
	end := start
	for end < len(text) {
		if class := classes[text[end]]; class >= digit {
			end++
			continue
		} else if class != other || s.lang.NameRune == nil {
			break
		}
		r, size := utf8.DecodeRuneInString(text[end:])
		if !s.lang.NameRune(r, end == start) {
			break
		}
		end += size
	}
	s.Offset = end
	return end > start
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
