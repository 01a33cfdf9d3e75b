package scan

import (
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

var toy = &Language{
	Keywords:      []string{"let"},
	Punctuation:   []string{"<", "<=", "=", "+", "-", "*", "(", ")", "{", "}", ",", ";"},
	BlockComments: true,
	NameRune:      func(r rune, _ bool) bool { return unicode.Is(unicode.Greek, r) },
	Literal: func(s *Scanner) Kind {
		switch {
		case s.Skip(IsDigit) > 0:
			return Int
		case s.Byte(0) == '"':
			return s.Quoted(String, 1, '"', true)
		}
		return EOF
	},
}

func TestTokens(t *testing.T) {
	kinds := map[Kind]string{Name: "name", Symbol: "symbol", Int: "int", String: "string", Bad: "bad"}
	for text, want := range map[string]string{
		"let letter _1 1x":       "symbol:let name:letter name:_1 int:1 name:x",
		"<<==":                   "symbol:< symbol:<= symbol:=",
		"#!whelk\na // \xE9\nb":  "name:a name:b",
		"a /* /* */ b /*/ c */":  "name:a name:b",
		`"a\"b" "`:               `string:"a\"b" bad:" errors:1`,
		`"a\`:                    `bad:"a\ errors:1`,
		"αβ1 слово a":            "name:αβ1 bad:слово name:a errors:1",
		"a /* never closed * / ": "name:a errors:1",
	} {
		var report source.Report
		var got []string
		s := NewScanner(toy, source.NewFile("t", []byte(text)), &report)
		for token := s.Next(); token.Kind != EOF; token = s.Next() {
			got = append(got, kinds[token.Kind]+":"+token.Span.Text())
		}
		if report.Failed() {
			got = append(got, fmt.Sprint("errors:", report.Errors()))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

// A toyParser reads blocks, lets and expressions, and writes each expression with all its brackets.
type toyParser struct {
	*Parser
	parsed []string
}

func parseToy(f *source.File, report *source.Report) []string {
	p := &toyParser{Parser: NewParser(toy, f, report)}
	for p.Tok.Kind != EOF {
		p.Recover([]string{"let"}, p.statement)
	}
	return p.parsed
}

func (p *toyParser) statement() {
	if p.Accept("{") {
		p.Nest()
		for p.Until("}") {
			p.Recover([]string{"let"}, p.statement)
		}
		p.Expect("}")
		p.Unnest()
		return
	}
	if p.Accept("let") {
		p.ExpectName("a name")
		p.Expect("=")
	}
	p.parsed = append(p.parsed, p.expr())
	p.Expect(";")
}

func (p *toyParser) expr() string {
	return Binary(p.Parser, [][]string{{"<"}, {"+", "-"}, {"*"}}, p.operand, func(op Token, x, y string) string {
		return "(" + x[:min(len(x), 40)] + op.Text + y + ")"
	})
}

func (p *toyParser) operand() string {
	if p.Tok.Kind != Name || !p.Peek(1).Is("(") {
		return p.ExpectName("an operand").Text
	}
	call := p.Next().Text + p.Next().Text
	p.Nest()
	p.List(")", func() { call += p.expr() + "." })
	p.Unnest()
	return call + ")"
}

func TestPrecedence(t *testing.T) {
	got := parseToy(source.NewFile("t", []byte("a-b-c; a<b+c*d-e; f()*g(a+b,c);")), new(source.Report))
	if want := "((a-b)-c) (a<((b+(c*d))-e)) (f()*g((a+b).c.))"; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRecovery(t *testing.T) {
	const text = `
a + ;               // ### SYNTAX_ERROR Expected an operand, found ';'
a                   // ### SYNTAX_ERROR at the end of this statement
f(a, );             // ### SYNTAX_ERROR found ')'
;                   // ### SYNTAX_ERROR found ';'
a b { c; d; }       // ### SYNTAX_ERROR found 'b'
a * let = b;        // ### SYNTAX_ERROR found 'let' ### SYNTAX_ERROR Expected a name
{ a + } b c;        // ### SYNTAX_ERROR found '}' ### SYNTAX_ERROR found 'c'
a @ b;              // ### SYNTAX_ERROR Unexpected character
}                   // ### SYNTAX_ERROR found '}'
---
{ { a;              // ### SYNTAX_ERROR Expected '}', but the file ends
---
{ a + "open; }      // ### SYNTAX_ERROR never closed
`
	for _, mismatch := range sourcetest.Compare("t", text, func(f *source.File, r *source.Report) { parseToy(f, r) }) {
		t.Error(mismatch)
	}
}

func TestLimits(t *testing.T) {
	for name, test := range map[string]struct {
		text   string
		errors int
	}{
		"deepest nesting":  {strings.Repeat("{", MaxNesting) + strings.Repeat("}", MaxNesting), 0},
		"too deep":         {strings.Repeat("{", MaxNesting+1), 1},
		"longest chains":   {strings.Repeat(strings.Repeat("a+", MaxChain)+"a;", 2), 0},
		"too long a chain": {strings.Repeat("a+", MaxChain+1) + "a; +", 1},
		"endless errors":   {strings.Repeat("+;", 10*source.MaxDiagnostics), source.MaxDiagnostics + 1},
	} {
		var report source.Report
		parseToy(source.NewFile("t", []byte(test.text)), &report)
		all := report.Diagnostics()
		if len(all) != test.errors || len(all) > 0 && all[len(all)-1].Kind != source.LimitExceeded {
			t.Errorf("%s: got %d diagnostics, want %d that end with a limit", name, len(all), test.errors)
		}
	}
}
