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

func TestTokensKeepTheComments(t *testing.T) {
	strays := strings.Repeat("@", 2*source.MaxDiagnostics)
	var comments []string
	for _, token := range Tokens(toy, source.NewFile("t", []byte("#!whelk\na // one\n\"//\" /* two\n */ "+strays+"/* open"))) {
		if token.Kind == Comment {
			comments = append(comments, token.Text)
		}
	}
	if got, want := strings.Join(comments, "|"), "#!whelk|// one|/* two\n */|/* open"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// A toyParser reads blocks, lets and expressions.
type toyParser struct{ *Parser }

func parseToy(f *source.File, report *source.Report) {
	p := &toyParser{NewParser(toy, f, report)}
	for p.Tok.Kind != EOF {
		p.Recover([]string{"let"}, p.statement)
	}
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
	p.expr()
	p.Expect(";")
}

func (p *toyParser) expr() {
	for p.operand(); p.IsAny([]string{"+", "*"}); p.operand() {
		p.Chain()
		p.Next()
	}
}

func (p *toyParser) operand() {
	p.ExpectName("an operand")
	if p.Accept("(") {
		p.Nest()
		p.List(")", p.expr)
		p.Unnest()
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
	for _, mismatch := range sourcetest.Compare("t", text, parseToy) {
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
