package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// A scanner cuts atoms out of a file. Brackets are left to the reader.
type scanner struct {
	file   *source.File
	report *source.Report
	offset int
	// unfinished is set when the file ends inside a string or a form.
	unfinished bool
}

func (s *scanner) rest() string { return s.file.Text[s.offset:] }

func (s *scanner) from(start int) source.Span { return s.file.Span(start, s.offset) }

// more skips blanks and comments, and reports whether anything follows them.
func (s *scanner) more() bool {
	for text := s.file.Text; s.offset < len(text); s.offset++ {
		if text[s.offset] == '#' {
			comment, _, _ := strings.Cut(s.rest(), "\n")
			s.offset += len(comment) - 1
		} else if !isBlank(text[s.offset]) {
			return !s.report.Full()
		}
	}
	return false
}

func isBlank(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\v' || c == '\f' }

// wordLength measures the word that text starts with.
func wordLength(text string) int {
	takesDots := scan.IsDigit(text[0]) || text[0] == '+' || text[0] == '-'
	onlyDots := text[0] == '.'
	for i := 1; i < len(text); i++ {
		switch c := text[i]; c {
		case '(', ')', '[', ']', '{', '}', '\'', '"', '#', '&':
			return i
		case '.':
			if !takesDots && !onlyDots {
				return i
			}
		default:
			if isBlank(c) {
				return i
			}
			onlyDots = false
		}
	}
	return len(text)
}

// word scans a number, keyword, name, capture, spread or field into n.
func (s *scanner) word(n *Node) {
	start, text := s.offset, s.rest()
	text = text[:wordLength(text)]
	s.offset += len(text)
	n.At, n.Text = s.from(start), text

	var isNumber bool
	n.Number, isNumber = number.Parse(text)
	if isNumber {
		n.Kind = Number
		return
	}
	n.Number = 0
	switch {
	case text[0] == '&':
		n.Kind, n.Text = Capture, text[1:]
	case strings.HasPrefix(text, "..."):
		n.Kind, n.Text = Spread, text[3:]
	case text[0] == '.':
		n.Kind, n.Text = Field, text[1:]
	default:
		n.Kind = wordKind(text)
	}
	if n.Text == "" {
		s.report.Errorf(n.At, source.SyntaxError, "Expected a name straight after '%s'", text)
		n.Kind = Bad
	} else if stray := strayIn(text); stray >= 0 {
		s.report.Stray(s.file, start+stray)
		n.Kind = Bad
	}
}

// strayIn returns the offset of a character that no one means to put in a name, or -1.
func strayIn(word string) int {
	for i, c := range word {
		switch {
		case c == 0:
			return i
		case c < utf8.RuneSelf:
		case c == utf8.RuneError && !strings.HasPrefix(word[i:], string(utf8.RuneError)),
			unicode.IsSpace(c), strings.ContainsRune("“”„‘’\u200b\ufeff", c):
			return i
		}
	}
	return -1
}

// quoted scans a string into n.
func (s *scanner) quoted(n *Node) {
	start := s.offset
	s.offset++
	var unescaped []byte
	for {
		plain := strings.IndexAny(s.rest(), "\"\\\x00")
		if plain < 0 || s.rest()[plain:] == `\` {
			s.report.Errorf(s.file.Span(start, start+1), source.SyntaxError, "This string is never closed")
			s.offset, s.unfinished = len(s.file.Text), true
			n.Kind, n.At = Bad, s.from(start)
			return
		}
		n.Text = s.rest()[:plain]
		s.offset += plain
		switch s.rest()[0] {
		case '\\':
			unescaped = s.escape(append(unescaped, n.Text...))
		case 0:
			s.offset += s.report.Stray(s.file, s.offset)
		default:
			s.offset++
			n.Kind, n.Text, n.At = String, string(unescaped)+n.Text, s.from(start)
			if !utf8.ValidString(n.At.Text()) {
				s.report.Warnf(n.At, source.EncodingError, "This string is not UTF-8, and its bytes are kept as they are").
					WithHint("if the file is in a legacy encoding, save it as UTF-8")
			}
			return
		}
	}
}

// escape scans an escape sequence and appends what it stands for.
func (s *scanner) escape(text []byte) []byte {
	const letters, meanings = `"\ntrabf`, "\"\\\n\t\r\a\b\f"
	start := s.offset
	letter, size := utf8.DecodeRuneInString(s.rest()[1:])
	s.offset += 1 + size
	switch letter {
	case 'x':
		s.hexDigits(len(s.rest()))
		return text
	case 'u':
		return s.codePoint(text, start, 4)
	case 'U':
		return s.codePoint(text, start, 8)
	}
	if i := strings.IndexRune(letters, letter); i >= 0 {
		return append(text, meanings[i])
	}
	s.report.Errorf(s.from(start), source.SyntaxError, "Unknown escape %s", s.from(start).Text()).
		WithHint(`there are \" \\ \n \t \r \a \b \f \uXXXX and \UXXXXXXXX`)
	return text
}

func (s *scanner) hexDigits(most int) string {
	rest, n := s.rest(), 0
	for n < min(most, len(rest)) && scan.IsHexDigit(rest[n]) {
		n++
	}
	s.offset += n
	return rest[:n]
}

func (s *scanner) codePoint(text []byte, start, length int) []byte {
	digits := s.hexDigits(length)
	c, _ := strconv.ParseUint(digits, 16, 32)
	switch {
	case len(digits) < length:
		s.report.Errorf(s.from(start), source.SyntaxError, "This escape needs exactly %d hexadecimal digits", length)
	case c == 0 || c > unicode.MaxRune:
		s.report.Errorf(s.from(start), source.SyntaxError, "A string can hold only the code points from 1 to 10FFFF")
	default:
		return AppendCodePoint(text, rune(c))
	}
	return text
}

// AppendCodePoint appends c in UTF-8, giving a surrogate its three bytes too.
func AppendCodePoint(text []byte, c rune) []byte {
	if utf8.ValidRune(c) {
		return utf8.AppendRune(text, c)
	}
	return append(text, 0xE0|byte(c>>12), 0x80|byte(c>>6)&0x3F, 0x80|byte(c)&0x3F)
}
