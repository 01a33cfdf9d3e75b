package syntax

import (
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var (
	starters    = strings.Fields("let mut while for return break continue import")
	assignments = strings.Fields("= += -= *= /= %= &= |= ^= <<= >>=")
)

type parser struct {
	*scan.Parser
	// interactive lets the last expression of the file go without a semicolon.
	interactive bool
}

// Parse returns the statements of a file.
func Parse(f *source.File, report *source.Report) []Stmt {
	return (&parser{Parser: scan.NewParser(language, f, report)}).file()
}

// ParseEntry is Parse for what was typed at a prompt, where the last semicolon
// may be left out.
func ParseEntry(f *source.File, report *source.Report) []Stmt {
	return (&parser{Parser: scan.NewParser(language, f, report), interactive: true}).file()
}

func (p *parser) file() []Stmt {
	stmts := p.statements()
	for p.Is("}") {
		if !p.Report.Failed() {
			p.Report.Errorf(p.Tok.Span, source.SyntaxError, "This '}' closes nothing")
		}
		p.Next()
		stmts = append(stmts, p.statements()...)
	}
	return stmts
}

func (p *parser) statements() []Stmt {
	var stmts []Stmt
	for p.Until("}") {
		p.Recover(starters, func() {
			if p.Is("let") || p.Is("mut") {
				d := &Declare{Pattern: p.pattern(), Value: &Bad{}}
				stmts = append(stmts, d)
				p.Expect("=")
				d.Value = p.expr()
				p.end()
				return
			}
			stmts = append(stmts, p.statement())
		})
	}
	return stmts
}

// end consumes the semicolon that ends a statement.
func (p *parser) end() {
	if !p.lastOfEntry() {
		p.Expect(";")
	}
}

func (p *parser) lastOfEntry() bool { return p.interactive && p.Tok.Kind == scan.EOF }

func (p *parser) statement() Stmt {
	at := At{p.Tok.Span}
	switch {
	case p.Tok.Kind != scan.Symbol:
	case p.Is("if"), p.Is("when"), p.Is("{") && !p.atHash():
		return &Evaluate{At: at, Value: p.nested(p.primary)}
	case p.Accept("while"):
		return &While{at, p.expr(), p.block()}
	case p.Accept("for"):
		return p.forLoop(at)
	case p.Accept("return"):
		s := &Return{At: at}
		if !p.Is(";") {
			s.Value = p.expr()
		}
		p.end()
		return s
	case p.Accept("break"):
		p.end()
		return &Break{at}
	case p.Accept("continue"):
		p.end()
		return &Continue{at}
	case p.Accept("import"):
		if p.Tok.Kind != scan.String {
			p.Unexpected("the path to import, in double quotes")
		}
		path := p.stringLiteral()
		p.end()
		return &Import{path.At, path.Value}
	case p.Is(";"):
		p.Failf(at.Span, source.SyntaxError, "This ';' ends nothing: none follows a block, if, when, while or for")
	}
	return p.simpleStatement(at)
}

func (p *parser) simpleStatement(at At) Stmt {
	e := p.expr()
	if p.atAssignment() {
		op := p.Next()
		s := &Assign{At{op.Span}, e, strings.TrimSuffix(op.Text, "="), p.expr()}
		p.end()
		return s
	}
	if p.Is("}") || p.lastOfEntry() {
		return &Evaluate{At: at, Value: e}
	}
	p.Expect(";")
	return &Evaluate{At: at, Value: e, Drop: true}
}

func (p *parser) atAssignment() bool {
	return p.Tok.Kind == scan.Symbol && slices.Contains(assignments, p.Tok.Text)
}

func (p *parser) forLoop(at At) Stmt {
	s := &For{At: at}
	if p.Is("let") || p.Is("mut") {
		pattern := p.pattern()
		s.Pattern = &pattern
		p.Expect("in")
	} else if p.Tok.Kind == scan.Name && p.Peek(1).Is("in") {
		p.Failf(p.Tok.Span, source.SyntaxError, "Expected 'let' or 'mut' before the loop's variable")
	}
	s.Subject, s.Body = p.expr(), p.block()
	return s
}

// pattern parses let or mut and the names after it.
func (p *parser) pattern() Pattern {
	keyword := p.Next()
	pattern := Pattern{At: At{keyword.Span}, Mutable: keyword.Text == "mut"}
	closer := "]"
	switch {
	case p.Accept("["):
		pattern.Shape = Elements
	case p.Accept("{"):
		pattern.Shape, closer = Members, "}"
	default:
		pattern.Names = []*Name{p.name("a variable name")}
		return pattern
	}
	p.trailingList(closer, func() { pattern.Names = append(pattern.Names, p.name("a variable name")) })
	return pattern
}

// trailingList parses items between commas, of which one may trail, then the closer.
func (p *parser) trailingList(closer string, item func()) {
	for !p.Is(closer) {
		item()
		if !p.Accept(",") {
			break
		}
	}
	p.Expect(closer)
}

func (p *parser) name(what string) *Name {
	t := p.ExpectName(what)
	return &Name{At{t.Span}, t.Text}
}

func (p *parser) block() *Block {
	p.Nest()
	b := &Block{At{p.Expect("{").Span}, p.statements(), p.Expect("}").Span}
	p.Unnest()
	return b
}

func (p *parser) blockArm() *Evaluate {
	b := p.block()
	return &Evaluate{At: b.At, Value: b}
}

func (p *parser) ifChain(at At) Expr {
	c := &Choice{At: at}
	for {
		c.Arms = append(c.Arms, Arm{p.expr(), p.blockArm()})
		if !p.Accept("else") {
			return c
		}
		if !p.Accept("if") {
			c.Else = p.blockArm()
			return c
		}
	}
}

func (p *parser) when(at At) Expr {
	c := &Choice{At: at}
	if !p.Is("{") {
		c.Subject = p.expr()
	}
	p.Expect("{")
	for p.Until("}") && !p.Is("else") {
		c.Arms = append(c.Arms, Arm{p.expr(), p.whenArm()})
	}
	if p.Accept("else") {
		c.Else = p.whenArm()
	}
	p.Expect("}")
	return c
}

func (p *parser) whenArm() *Evaluate {
	arm := &Evaluate{At: At{p.Expect("=>").Span}}
	if p.Is("{") {
		arm.Value = p.block()
	} else {
		arm.Value = p.expr()
	}
	if p.atAssignment() {
		p.Failf(p.Tok.Span, source.SyntaxError, "An assignment in an arm of when needs braces around it")
	}
	if p.Is(",") {
		p.Failf(p.Tok.Span, source.SyntaxError, "No comma comes between the arms of when")
	}
	arm.Drop = p.Accept(";")
	return arm
}
