package syntax

import (
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var (
	// starters are the keywords at which parsing resumes after an error.
	starters    = strings.Fields("let mut while for return break continue import")
	assignments = strings.Fields("= += -= *= /= %= &= |= ^= <<= >>=")
)

type parser struct {
	*ast.Parser
	// interactive lets the last statement of the file go without a semicolon.
	interactive bool
	// pieces holds what the statements being parsed will keep if they turn out Faulty.
	pieces []ast.Node
}

// Parse reads f, reporting every syntax error that it can tell apart. If f was
// typed at a prompt, its last semicolon may be left out.
func Parse(f *source.File, report *source.Report, interactive bool) *ast.File {
	p := &parser{Parser: ast.NewParser(grammar, f, report), interactive: interactive}
	p.Operand = p.unary
	p.Item = p.item
	p.Condition = p.Nested
	return p.File(func() ast.Stmt {
		if !p.Is("}") {
			return p.item()
		}
		if !report.Failed() { // or an earlier error may have skipped its partner
			report.Errorf(p.Tok.Span, source.SyntaxError, "This '}' closes nothing")
		}
		return &Faulty{Extent: p.Extent(p.Next().Span)}
	})
}

// item parses a declaration or a statement, and recovers from an error in it.
func (p *parser) item() (s ast.Stmt) {
	start, outer := p.Tok.Span, len(p.pieces)
	var let *Let
	whole := p.Recover(starters, func() {
		if !p.Is("let") && !p.Is("mut") {
			s = p.statement()
			return
		}
		pattern := p.pattern()
		let = &Let{Extent: pattern.Extent, Pattern: pattern}
		p.Expect("=")
		let.Value = p.Nested()
		p.Extend(let)
		p.pieces = p.pieces[:outer] // they are in the value
		let.Extent = p.end(start)
		s = let
	})
	if !whole {
		s = &Faulty{p.Extent(start), let, slices.Clone(p.pieces[outer:])}
	}
	p.pieces = p.pieces[:outer]
	return s
}

// closePiece ends a block, a loop or a function, which takes the place of the pieces
// inside it. It is deferred, so that it also ends one that an error cuts short.
func (p *parser) closePiece(n ast.Node, outer int) {
	p.Extend(n)
	p.pieces = append(p.pieces[:outer], n)
}

// end consumes the semicolon of the statement that began at start, and returns its extent.
func (p *parser) end(start source.Span) ast.Extent {
	if p.lastOfEntry() {
		return p.Extent(start)
	}
	return p.Semicolon(start)
}

func (p *parser) lastOfEntry() bool { return p.interactive && p.Tok.Kind == scan.EOF }

func (p *parser) statement() ast.Stmt {
	start := p.Tok.Span
	switch {
	case p.Tok.Kind != scan.Symbol:
	case p.Is("if"), p.Is("when"), p.Is("{") && !p.atHash():
		p.Nest()
		x := p.primary()
		p.Unnest()
		return x
	case p.Is("while"):
		return p.While(p.blockStatement)
	case p.Is("for"):
		return p.forLoop()
	case p.Accept("return"):
		s := new(ast.Return)
		if !p.Is(";") {
			s.Value = p.Nested()
		}
		s.Extent = p.end(start)
		return s
	case p.Accept("break"):
		return &ast.Break{Extent: p.end(start)}
	case p.Accept("continue"):
		return &Continue{p.end(start)}
	case p.Accept("import"):
		if p.Tok.Kind != scan.String {
			p.Unexpected("the path to import, in double quotes")
		}
		path := p.stringLiteral()
		return &Import{p.end(start), path}
	case p.Is(";"):
		p.Failf(start, source.SyntaxError, "This ';' ends nothing: none follows a block, if, when, while or for")
	}
	return p.simpleStatement()
}

func (p *parser) simpleStatement() ast.Stmt {
	start := p.Tok.Span
	switch x := p.Nested(); {
	case p.IsAny(assignments):
		s := p.Assign(x)
		s.Extent = p.end(start)
		return s
	case p.Is("}") || p.lastOfEntry():
		return x
	default:
		return &Discard{ast.ExprStmt{Extent: p.end(start), X: x}, start}
	}
}

func (p *parser) forLoop() *For {
	s := &For{Extent: p.Extent(p.Next().Span)}
	defer p.closePiece(s, len(p.pieces))
	if p.Is("let") || p.Is("mut") {
		s.Pattern = p.pattern()
		p.Expect("in")
	} else if p.Tok.Kind == scan.Name && p.Peek(1).Is("in") {
		p.Failf(p.Tok.Span, source.SyntaxError, "Expected 'let' or 'mut' before the loop's variable")
	}
	s.Subject = p.Nested()
	p.body(&s.Body)
	return s
}

// pattern parses let or mut and the names after it.
func (p *parser) pattern() *Pattern {
	pattern := &Pattern{Extent: p.Extent(p.Tok.Span), Mutable: p.Is("mut")}
	name := func() { pattern.Names = append(pattern.Names, p.Name("a variable name")) }
	p.Next()
	switch {
	case p.Accept("["):
		pattern.Kind = Elements
		p.trailingList("]", name)
	case p.Accept("{"):
		pattern.Kind = Members
		p.trailingList("}", name)
	default:
		name()
	}
	p.Extend(pattern)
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

func (p *parser) block() (b *ast.Block) {
	p.body(&b)
	return b
}

func (p *parser) blockStatement() ast.Stmt { return p.block() }

// body parses a block, and stores it at once, so that its owner has it even if it is never closed.
func (p *parser) body(b **ast.Block) {
	p.Nest()
	*b = p.OpenBlock()
	defer p.closePiece(*b, len(p.pieces))
	p.CloseBlock(*b)
	p.Unnest()
}

func (p *parser) ifChain() *Conditional {
	start, x := p.Tok.Span, new(Conditional)
	for more := true; more; {
		x.Arms = append(x.Arms, p.Arm(p.blockStatement))
		more = p.Accept("else")
		if more && !p.Is("if") {
			x.Else = p.block()
			break
		}
	}
	x.ExprNode = p.Node(start)
	return x
}

func (p *parser) when() *Conditional {
	start, x := p.Next().Span, new(Conditional)
	if !p.Is("{") {
		x.Subject = p.Nested()
	}
	p.Expect("{")
	for p.Until("}") && !p.Is("else") {
		cond := p.Nested()
		body := p.whenArm()
		x.Arms = append(x.Arms, &ast.Arm{Extent: p.Extent(cond.Span()), Head: cond.Span(), Cond: cond, Body: body})
	}
	if p.Accept("else") {
		x.Else = p.whenArm()
	}
	p.Expect("}")
	x.ExprNode = p.Node(start)
	return x
}

func (p *parser) whenArm() ast.Stmt {
	arrow := p.Expect("=>").Span
	var x ast.Expr
	if p.Is("{") {
		x = p.block()
	} else {
		x = p.Nested()
	}
	switch {
	case p.IsAny(assignments):
		p.Failf(p.Tok.Span, source.SyntaxError, "An assignment in an arm of when needs braces around it")
	case p.Is(","):
		p.Failf(p.Tok.Span, source.SyntaxError, "No comma comes between the arms of when")
	case p.Accept(";"):
		return &Discard{ast.ExprStmt{Extent: p.Extent(x.Span()), X: x}, arrow}
	}
	return x
}
