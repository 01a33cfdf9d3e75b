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
	scan.Scanner
	// unfinished is set when the file ends inside a string or a form.
	unfinished bool
}

func newScanner(f *source.File, report *source.Report) scanner {
	return scanner{Scanner: scan.Scanner{File: f, Report: report}} // a "#!" line is a comment like any other
}

var tokenKinds = [...]scan.Kind{
	Number: scan.Float, String: scan.String, Name: scan.Name, Keyword: scan.Symbol, Capture: scan.Name, Spread: scan.Name, Field: scan.Name, Bad: scan.Bad,
}

// Tokens returns all the tokens of f, with its comments. It reports nothing: that is the reader's job.
func Tokens(f *source.File) (all []scan.Token) {
	s := newScanner(f, new(source.Report))
	for s.Skip(isBlank); s.Rest() != ""; s.Skip(isBlank) {
		start, kind := s.Offset, scan.Symbol
		switch rest := s.Rest(); {
		case rest[0] == '#':
			kind = scan.Comment
			s.Skip(func(c byte) bool { return c != '\n' })
		case strings.IndexByte("()[]{}'", rest[0]) >= 0 || startsMacro(rest):
			s.Offset++
		default:
			var n Node
			s.atom(&n)
			kind = tokenKinds[n.Kind]
		}
		all = append(all, scan.Token{Kind: kind, Text: f.Text[start:s.Offset], Span: s.From(start)})
	}
	return all
}

func startsMacro(text string) bool { return text[0] == '!' && !strings.HasPrefix(text, "!=") }

// atom scans a string or a word into n.
func (s *scanner) atom(n *Node) {
	if s.Byte(0) == '"' {
		s.quoted(n)
	} else {
		s.word(n)
	}
}

// more skips blanks and comments, and reports whether anything follows them.
func (s *scanner) more() bool {
	text := s.File.Text
	for i := s.Offset; i < len(text); i++ {
		if text[i] == '#' {
			comment, _, _ := strings.Cut(text[i:], "\n")
			i += len(comment) - 1
		} else if !isBlank(text[i]) {
			s.Offset = i
			return !s.Report.Full()
		}
	}
	s.Offset = len(text)
	return false
}

func isBlank(c byte) bool { return c == ' ' || '\t' <= c && c <= '\f' }

// wordLength measures the word that text starts with.
func wordLength(text string) int {
	takesDots := scan.IsDigit(text[0]) || text[0] == '+' || text[0] == '-'
	onlyDots := text[0] == '.'
	for i := 1; i < len(text); i++ {
		c := text[i]
		if 'a' <= c && c <= 'z' { // as most are
			onlyDots = false
			continue
		}
		switch c {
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
	start, text := s.Offset, s.Rest()
	text = text[:wordLength(text)]
	s.Offset += len(text)
	n.At, n.Text = s.From(start), text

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
		s.Report.Errorf(n.At, source.SyntaxError, "Expected a name straight after '%s'", text)
		n.Kind = Bad
	} else if stray := strayIn(text); stray >= 0 {
		s.Report.Stray(s.File, start+stray)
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
	start := s.Offset
	s.Offset++
	var unescaped []byte
	for {
		plain := strings.IndexAny(s.Rest(), "\"\\\x00")
		if plain < 0 || s.Rest()[plain:] == `\` {
			s.Report.Errorf(s.File.Span(start, start+1), source.SyntaxError, "This string is never closed")
			s.Offset, s.unfinished = len(s.File.Text), true
			n.Kind, n.At = Bad, s.From(start)
			return
		}
		n.Text = s.Rest()[:plain]
		s.Offset += plain
		switch s.Rest()[0] {
		case '\\':
			unescaped = s.escape(append(unescaped, n.Text...))
		case 0:
			s.Offset += s.Report.Stray(s.File, s.Offset)
		default:
			s.Offset++
			n.Kind, n.Text, n.At = String, string(unescaped)+n.Text, s.From(start)
			if !utf8.ValidString(n.At.Text()) {
				s.Report.Warnf(n.At, source.EncodingError, "This string is not UTF-8, and its bytes are kept as they are").
					WithHint("if the file is in a legacy encoding, save it as UTF-8")
			}
			return
		}
	}
}

// escape scans an escape sequence and appends what it stands for.
func (s *scanner) escape(text []byte) []byte {
	const letters, meanings = `"\ntrabf`, "\"\\\n\t\r\a\b\f"
	start := s.Offset
	letter, size := utf8.DecodeRuneInString(s.Rest()[1:])
	s.Offset += 1 + size
	switch letter {
	case 'x':
		s.Skip(scan.IsHexDigit)
		return text
	case 'u':
		return s.codePoint(text, start, 4)
	case 'U':
		return s.codePoint(text, start, 8)
	}
	if i := strings.IndexRune(letters, letter); i >= 0 {
		return append(text, meanings[i])
	}
	s.Report.Errorf(s.From(start), source.SyntaxError, "Unknown escape %s", s.From(start).Text()).
		WithHint(`there are \" \\ \n \t \r \a \b \f \uXXXX and \UXXXXXXXX`)
	return text
}

func (s *scanner) codePoint(text []byte, start, length int) []byte {
	first := s.Offset
	s.Skip(func(c byte) bool { return s.Offset < first+length && scan.IsHexDigit(c) })
	digits := s.From(first).Text()
	c, _ := strconv.ParseUint(digits, 16, 32)
	switch {
	case len(digits) < length:
		s.Report.Errorf(s.From(start), source.SyntaxError, "This escape needs exactly %d hexadecimal digits", length)
	case c == 0 || c > unicode.MaxRune:
		s.Report.Errorf(s.From(start), source.SyntaxError, "A string can hold only the code points from 1 to 10FFFF")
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
