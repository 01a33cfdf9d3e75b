package listing

import (
	"iter"
	"maps"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// A TokenKind is a class of tokens in a listing.
type TokenKind uint8

// The token kinds.
const (
	End    TokenKind = iota // past the last token of the line
	Word                    // a name; a directive keeps its leading dot
	Number                  // starts with a digit; has no sign
	String
	Punct // one of , : + - = ( ) [ ]
)

// A Token is one word of a line. The Text of a String is its value.
type Token struct {
	Kind TokenKind
	Text string
	Span source.Span
}

// A Statement is one line, and a cursor over its operands. Its methods report
// only the line's first fault, and return zero values after it.
type Statement struct {
	Label Token // or End, if the line has none
	Head  Token // the mnemonic or directive, or End

	rest   []Token
	end    source.Span
	report *source.Report
	failed bool
}

// Parse yields the lines of f that hold a label, an instruction or a directive.
func Parse(f *source.File, report *source.Report) iter.Seq[*Statement] {
	return func(yield func(*Statement) bool) {
		offset := f.Start
		for line := range strings.Lines(f.Text[f.Start:]) {
			report.Cancel.Check()
			s := &Statement{report: report}
			s.scan(f, offset, offset+len(strings.TrimSuffix(line, "\n")))
			offset += len(line)
			if len(s.rest) >= 2 && s.rest[0].Kind == Word && s.rest[1].Kind == Punct && s.rest[1].Text == ":" {
				s.Label, s.rest = s.rest[0], s.rest[2:]
			}
			if s.More() {
				s.Head = s.take(Word, "an instruction or a directive")
			}
			if report.Full() || (s.Label.Kind != End || s.Head.Kind != End) && !yield(s) {
				return
			}
		}
	}
}

// Directives gives, for each directive of a format, the function that reads its operands.
type Directives map[string]func(*Statement)

// Read parses a listing. Each line goes to code, for its label and its
// instruction, and then, if it holds a directive, to that directive's function.
func Read(f *source.File, report *source.Report, directives Directives, code func(*Statement)) {
	for s := range Parse(f, report) {
		code(s)
		if read := directives[s.Directive()]; read != nil {
			read(s)
		} else if s.Directive() != "" {
			s.Failf(s.Head.Span, "Unknown directive: %s", s.Head.Text).Suggest(s.Directive(), maps.Keys(directives))
		}
		s.Done()
	}
}

// FormatOf returns the name in the ".format" line that f starts with, or an End token.
func FormatOf(f *source.File) Token {
	for s := range Parse(f, new(source.Report)) {
		if s.Directive() == ".format" {
			return s.take(Word, "")
		}
		break
	}
	return Token{}
}

func (s *Statement) scan(f *source.File, i, end int) {
	s.end = f.Span(i, i)
	for i < end && f.Text[i] != ';' {
		t, size := Token{Kind: Punct}, 1
		switch c := f.Text[i]; {
		case c == ' ' || c == '\t':
			i++
			continue
		case c == '"':
			var problem string
			t.Text, size, problem = unquote(f.Text[i:end])
			if problem != "" {
				s.Failf(f.Span(i+size, i+size+1), "%s", problem)
				return
			}
			t.Kind = String
		case scan.IsDigit(c):
			t.Kind, size = Number, wordLength(f.Text[i:end], true)
		case scan.IsLetter(c) || c == '.':
			t.Kind, size = Word, wordLength(f.Text[i:end], false)
		case !strings.ContainsRune(",:+-=()[]", rune(c)):
			s.report.Stray(f, i)
			s.failed = true
			return
		}
		t.Span = f.Span(i, i+size)
		if t.Kind != String {
			t.Text = t.Span.Text()
		}
		i += size
		s.rest, s.end = append(s.rest, t), f.Span(i, i)
	}
}

// wordLength measures a name, or a number with its point and exponent.
func wordLength(text string, number bool) int {
	decimal := number && !strings.HasPrefix(text, "0x") && !strings.HasPrefix(text, "0X")
	for i := 1; i < len(text); i++ {
		c := text[i]
		inFloat := decimal && (c == '.' || (c == '+' || c == '-') && text[i-1]|0x20 == 'e')
		if !scan.IsLetter(c) && !scan.IsDigit(c) && !inFloat {
			return i
		}
	}
	return len(text)
}

// Directive returns the head in lower case if it is a directive, else "".
func (s *Statement) Directive() string {
	if strings.HasPrefix(s.Head.Text, ".") {
		return strings.ToLower(s.Head.Text)
	}
	return ""
}

// IsInstruction reports whether the line has a mnemonic.
func (s *Statement) IsInstruction() bool { return s.Head.Kind != End && s.Directive() == "" }

// RefuseCode reports the line's label or instruction, if it has one, as coming before what opens a unit of code.
func (s *Statement) RefuseCode(opener string) {
	if s.Label.Kind != End {
		s.Failf(s.Label.Span, "A label must follow %s", opener)
	} else if s.IsInstruction() {
		s.Failf(s.Head.Span, "An instruction must follow %s", opener)
	}
}

// Failf reports a fault in this line, unless it has one already.
func (s *Statement) Failf(at source.Span, format string, args ...any) *source.Diagnostic {
	if s.failed {
		return new(source.Diagnostic)
	}
	s.failed = true
	return s.report.Errorf(at, source.SyntaxError, format, args...)
}

// OK reports whether the line has had no fault.
func (s *Statement) OK() bool { return !s.failed }

// More reports whether any tokens are left.
func (s *Statement) More() bool { return s.OK() && len(s.rest) > 0 }

// Peek returns the next token without consuming it.
func (s *Statement) Peek() Token {
	if !s.More() {
		return Token{Span: s.end}
	}
	return s.rest[0]
}

// Accept consumes the next token if it is the given punctuation or word.
func (s *Statement) Accept(text string) bool {
	t := s.Peek()
	found := (t.Kind == Punct || t.Kind == Word) && t.Text == text
	if found {
		s.rest = s.rest[1:]
	}
	return found
}

// Expect consumes the given punctuation or word.
func (s *Statement) Expect(text string) {
	if !s.Accept(text) {
		s.Failf(s.Peek().Span, "Expected '%s'", text)
	}
}

func (s *Statement) take(kind TokenKind, what string) Token {
	t := s.Peek()
	if t.Kind != kind {
		s.Failf(t.Span, "Expected %s", what)
		return Token{Span: t.Span}
	}
	s.rest = s.rest[1:]
	return t
}

// Word consumes a name; what describes it, for the error.
func (s *Statement) Word(what string) Token { return s.take(Word, what) }

// Quoted consumes a string and returns its value.
func (s *Statement) Quoted() string { return s.take(String, "a string in double quotes").Text }

// Int consumes an integer from lo to hi: an optional minus sign, then decimal
// digits, or 0x or 0b and digits.
func (s *Statement) Int(lo, hi int64) int64 {
	start, sign := s.Peek().Span, ""
	if s.Accept("-") {
		sign = "-"
	}
	t := s.take(Number, "a number")
	digits, base := strings.ToLower(t.Text), 10
	if rest, found := strings.CutPrefix(digits, "0x"); found {
		digits, base = rest, 16
	} else if rest, found := strings.CutPrefix(digits, "0b"); found {
		digits, base = rest, 2
	}
	n, err := strconv.ParseInt(sign+digits, base, 64)
	if err != nil || n < lo || n > hi {
		s.Failf(start.To(t.Span), "Expected an integer from %d to %d", lo, hi)
		return 0
	}
	return n
}

// IntAfter consumes the given punctuation or word, and then an integer from lo to hi.
func (s *Statement) IntAfter(text string, lo, hi int64) int {
	s.Expect(text)
	return int(s.Int(lo, hi))
}

// Each calls read for each of one or more items between commas.
func (s *Statement) Each(read func(*Statement)) {
	for read(s); s.Accept(","); {
		read(s)
	}
}

// Done reports anything left on the line.
func (s *Statement) Done() {
	if s.More() {
		s.Failf(s.Peek().Span, "Expected the end of the line")
	}
}

// Skip consumes the rest of the line.
func (s *Statement) Skip() { s.rest = nil }
