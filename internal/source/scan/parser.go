package scan

import (
	"slices"
	"strconv"

	"github.com/whelkvm/whelk/internal/source"
)

// These limits bound the depth of every syntax tree, so that code which walks
// one may recurse.
const (
	// MaxNesting is how deeply brackets, blocks and prefix operators may nest.
	MaxNesting = 10_000
	// MaxChain is how many infix and postfix operators one statement may hold.
	MaxChain = 200_000
)

// A Parser is the state that recursive-descent parsers share.
type Parser struct {
	Tok    Token // the next token to be consumed
	Prev   Token // the last one consumed
	Report *source.Report

	scanner    *Scanner
	ahead      []Token
	nesting    int
	chain      int // operators in the current statement
	innerChain int // the longest chain among the statements inside it
	braces     int // opened less closed, among the tokens consumed
	lastError  source.Span
}

// abandon is the panic that carries a syntax error out to the nearest Recover.
type abandon struct{}

// NewParser returns a parser at the first token of f.
func NewParser(lang *Language, f *source.File, report *source.Report) *Parser {
	p := &Parser{Report: report, scanner: NewScanner(lang, f, report)}
	p.Next()
	return p
}

// Next consumes the current token and returns it.
func (p *Parser) Next() Token {
	p.advance()
	return p.Prev
}

func (p *Parser) advance() {
	if p.Is("{") {
		p.braces++
	} else if p.Is("}") {
		p.braces--
	}
	p.Prev = p.Tok
	if len(p.ahead) > 0 {
		p.Tok = p.ahead[0]
		p.ahead = slices.Delete(p.ahead, 0, 1)
	} else {
		p.scanner.next(&p.Tok)
	}
}

// Peek returns the token n places after the current one, for n of 1 or more.
func (p *Parser) Peek(n int) Token {
	for len(p.ahead) < n {
		p.ahead = append(p.ahead, p.scanner.Next())
	}
	return p.ahead[n-1]
}

// Is reports whether t is the given keyword or punctuation.
func (t Token) Is(symbol string) bool { return t.Kind == Symbol && t.Text == symbol }

// Is reports whether the current token is the given keyword or punctuation.
func (p *Parser) Is(symbol string) bool { return p.Tok.Kind == Symbol && p.Tok.Text == symbol }

// IsAny reports whether the current token is one of the given symbols.
func (p *Parser) IsAny(symbols []string) bool {
	if p.Tok.Kind != Symbol {
		return false
	}
	for _, symbol := range symbols {
		if symbol[0] == p.Tok.Text[0] && symbol == p.Tok.Text {
			return true
		}
	}
	return false
}

// Until reports whether there is more to parse before the given closer.
func (p *Parser) Until(closer string) bool { return p.Tok.Kind != EOF && !p.Is(closer) }

// Accept consumes the current token if it is the given symbol.
func (p *Parser) Accept(symbol string) bool {
	if !p.Is(symbol) {
		return false
	}
	p.advance()
	return true
}

// Expect consumes the given symbol, or fails. A semicolon that is missing at
// the end of a line is reported there, and parsing goes on as if it were not.
func (p *Parser) Expect(symbol string) Token {
	if p.Is(symbol) {
		return p.Next()
	}
	if symbol == ";" && p.Tok.Kind != Bad && (p.Is("}") || p.Tok.Span.Line() > p.afterPrev().Line()) {
		p.errorAt(p.afterPrev(), source.SyntaxError, "Expected ';' at the end of this statement")
		return p.Prev
	}
	p.Unexpected("'" + symbol + "'")
	return Token{}
}

// ExpectName consumes a name, or fails saying what the name was to be.
func (p *Parser) ExpectName(what string) Token {
	if p.Tok.Kind != Name {
		p.Unexpected(what)
	}
	return p.Next()
}

// Since returns the span from start to the end of the last token consumed.
func (p *Parser) Since(start source.Span) source.Span { return start.To(p.Prev.Span) }

func (p *Parser) afterPrev() source.Span {
	return p.scanner.File.Span(int(p.Prev.Span.End), int(p.Prev.Span.End))
}

// Unexpected fails at the current token, saying what was wanted in its place.
func (p *Parser) Unexpected(wanted string) {
	const longestQuote = 40
	switch t := p.Tok; {
	case t.Kind == Bad:
		panic(abandon{})
	case t.Kind == EOF && (p.Prev.Kind == Bad || p.Report.Full()):
		panic(abandon{})
	case t.Kind == EOF:
		p.Failf(p.afterPrev(), source.SyntaxError, "Expected %s, but the file ends", wanted)
	case t.Kind == String || len(t.Text) > longestQuote:
		p.Failf(t.Span, source.SyntaxError, "Expected %s", wanted)
	default:
		p.Failf(t.Span, source.SyntaxError, "Expected %s, found '%s'", wanted, t.Text)
	}
}

// Failf reports an error and abandons the construct being parsed. It does not return.
func (p *Parser) Failf(at source.Span, kind source.Kind, format string, args ...any) {
	p.errorAt(at, kind, format, args...)
	panic(abandon{})
}

// errorAt reports at most one error at a place: every open block meets the same end of file.
func (p *Parser) errorAt(at source.Span, kind source.Kind, format string, args ...any) {
	if at != p.lastError {
		p.lastError = at
		p.Report.Errorf(at, kind, format, args...)
	}
}

// Nest enters a nested construct; Unnest leaves it. Every cycle in a parser's
// call graph must pass through Nest.
func (p *Parser) Nest() {
	p.nesting++
	if p.nesting > MaxNesting {
		p.giveUp("Nested more deeply than the limit of " + strconv.Itoa(MaxNesting) + " levels")
	}
}

// Unnest undoes Nest. There is no need to defer it.
func (p *Parser) Unnest() { p.nesting-- }

// Chain counts an operator that deepens the tree without deepening the parser.
func (p *Parser) Chain() {
	p.chain++
	if p.chain+p.innerChain > MaxChain {
		p.giveUp("More operators in one statement than the limit of " + strconv.Itoa(MaxChain))
	}
}

// giveUp fails and skips the rest of the file, whose brackets no longer match.
func (p *Parser) giveUp(message string) {
	p.errorAt(p.Tok.Span, source.LimitExceeded, "%s", message)
	p.scanner.Offset, p.ahead = len(p.scanner.File.Text), nil
	p.Prev, p.Tok = Token{Kind: Bad, Span: p.Tok.Span}, p.scanner.Next()
	panic(abandon{})
}

// Recover runs parse on one statement or declaration and reports whether it
// finished. If it fails, Recover skips to where the next one should start: past
// a ";" or a whole "{...}", or up to the enclosing "}" or one of the starters.
// It consumes at least one token unless the file has ended.
func (p *Parser) Recover(starters []string, parse func()) (finished bool) {
	// A statement can stand inside an expression, as in a function literal. Its
	// chain is counted apart from its siblings', but adds to the depth of the outer one.
	first, nesting, braces := p.Tok.Span, p.nesting, p.braces
	chain, inner := p.chain, p.innerChain
	p.chain, p.innerChain = 0, 0
	defer func() {
		p.chain, p.innerChain = chain, max(inner, p.chain+p.innerChain)
		if finished {
			return
		}
		if p.Report.Cancel.Stopped() {
			return // to recover and panic again at every level would take quadratic time
		}
		if r := recover(); r != (abandon{}) {
			panic(r)
		}
		p.nesting = nesting
		if p.Tok.Span == first && p.Tok.Kind != EOF && p.Next().Is(";") {
			return // a stray ";" is the whole statement
		}
		p.skipStatement(starters, braces)
	}()
	parse()
	return true
}

// skipStatement passes over any braces that the statement has opened, whatever
// is inside them. A "}" does not end it if something follows that continues it.
func (p *Parser) skipStatement(starters []string, braces int) {
	for p.Tok.Kind != EOF {
		if p.braces <= braces && (p.Is("}") || p.IsAny(starters)) {
			return
		}
		t := p.Next()
		if p.braces <= braces && (t.Is(";") || t.Is("}") && !p.Is("else") && !p.Is(";") && !p.Is(")")) {
			return
		}
	}
}

// List parses items between commas, then the closer. There may be none, and no
// comma may trail.
func (p *Parser) List(closer string, item func()) {
	if !p.Is(closer) {
		for item(); p.Accept(","); {
			item()
		}
	}
	p.Expect(closer)
}
