package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// The keywords at which parsing resumes after an error.
var (
	declarationStarters = []string{"fn", "let"}
	statementStarters   = []string{"fn", "let", "if", "while", "for", "break", "return"}
)

type parser struct {
	*ast.Parser
	// inForHeading is still set after an error between the brackets of a "for".
	inForHeading bool
}

// Parse reads f, reporting every syntax error that it can tell apart.
func Parse(f *source.File, report *source.Report) *ast.File {
	p := &parser{Parser: ast.NewParser(grammar, f, report)}
	p.Expr = p.expr
	p.Operand = p.operand
	p.Item = p.item
	root := p.File(func() ast.Stmt { return p.Statement(declarationStarters, p.declaration) })
	if len(p.Funcs) == 0 && !report.Failed() {
		end := int(p.Prev.Span.End)
		report.Errorf(f.Span(end, end), source.SyntaxError, "A program needs at least one function").
			WithHint("add fn main() { }")
	}
	return root
}

func (p *parser) declaration() ast.Stmt {
	switch {
	case p.Is("fn"):
		return p.function()
	case !p.Is("let"):
		p.Unexpected("'fn' or 'let' at the top level")
	case len(p.Funcs) > 0:
		p.Report.Errorf(p.Tok.Span, source.SyntaxError, "A global variable cannot follow a function").
			WithHint("move it above fn %s", p.Funcs[0].Name.Text())
	}
	return p.let()
}

func (p *parser) function() *ast.Func {
	f := p.Func("a function name", "a parameter name", func() ast.Node {
		p.Expect(":")
		return p.typ()
	})
	if p.Accept("->") {
		f.Result = p.typ()
	}
	f.Broken = !p.Is("{") // a body that is never closed is still worth checking
	before := p.Exprs
	p.Body(&f.Body)
	f.Exprs = p.Exprs - before
	p.Extend(f)
	return f
}

func (p *parser) typ() *Type {
	if p.Tok.Kind == scan.Name || p.IsAny(TypeNames) {
		return &Type{Extent: p.Extent(p.Next().Span)}
	}
	if !p.Is("[") {
		p.Unexpected("a type")
	}
	p.Nest()
	start := p.Next().Span
	elem := p.typ()
	p.Expect(";")
	if p.Tok.Kind != scan.Int {
		p.Unexpected("the array's length, as a number")
	}
	length := p.number()
	p.Expect("]")
	p.Unnest()
	return &Type{p.Extent(start), elem, length}
}

// item parses a statement, and recovers from an error in it.
func (p *parser) item() ast.Stmt {
	s := p.Statement(statementStarters, p.statement)
	if !p.inForHeading {
		return s
	}
	// Drop what is left of a loop whose heading is faulty. Recovery has stopped
	// at a ";" in that heading, if it met one.
	p.inForHeading = false
	if p.Prev.Is(";") || p.Is("let") {
		for p.Until("{") && !p.Is("}") {
			p.Next()
		}
		if p.Is("{") {
			p.Block()
		}
	}
	p.Extend(s)
	return s
}

func (p *parser) statement() ast.Stmt {
	start := p.Tok.Span
	switch {
	case p.Is("let"):
		return p.let()
	case p.Is("if"):
		return p.If(p.Block)
	case p.Is("while"):
		return p.While(p.Block)
	case p.Is("for"):
		return p.forLoop()
	case p.Accept("break"):
		return &ast.Break{Extent: p.Semicolon(start)}
	case p.Is("return"):
		return p.Return()
	case p.Is("fn"):
		p.Report.Errorf(start, source.SemanticError, "A function cannot be declared inside another").
			WithHint("move it to the top level, or add the '}' that is missing above it")
		f := p.function()
		f.Broken = true
		return f
	}
	x := p.expr()
	return &ast.ExprStmt{Extent: p.Semicolon(start), X: x}
}

func (p *parser) let() *ast.Let {
	s := &ast.Let{Extent: p.Extent(p.Expect("let").Span), Broken: true}
	if p.Tok.Text == "mut" && p.Peek(1).Kind == scan.Name {
		p.Report.Errorf(p.Next().Span, source.SyntaxError, "Snail has no 'mut'").WithHint("every variable can be assigned")
	}
	s.Name = p.Name("a variable name")
	if !p.inForHeading {
		p.Keep(s)
	}
	if !p.Is(":") && !p.Is("=") {
		p.Unexpected("':' and a type, or '=' and a value")
	}
	if p.Accept(":") {
		s.Type = p.typ()
	}
	if p.Accept("=") {
		s.Value = p.expr()
	}
	s.Extent = p.Semicolon(s.At)
	s.Broken = false
	return s
}

func (p *parser) forLoop() *ast.Loop {
	s := &ast.Loop{Extent: p.Extent(p.Next().Span)}
	p.inForHeading = true
	p.Expect("(")
	s.Init = p.let()
	s.Cond = p.expr()
	p.Expect(";")
	s.Step = p.expr()
	p.Expect(")")
	p.inForHeading = false
	s.Head = p.Since(s.At)
	s.Body = p.Block()
	p.Extend(s)
	return s
}
