package syntax

import (
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// starters are the keywords at which parsing resumes after an error.
var starters = strings.Fields("let const func return if while foreach")

type parser struct{ *ast.Parser }

// Parse reads f, reporting every syntax error that it can tell apart.
func Parse(f *source.File, report *source.Report) *ast.File {
	p := &parser{ast.NewParser(grammar, f, report)}
	p.Operand = p.operand
	p.Item = func() ast.Stmt { return p.Statement(starters, p.statement) }
	p.Condition = func() ast.Expr { return p.Enclosed("(", ")") }
	return p.File(func() ast.Stmt {
		if p.Is("func") {
			return p.Statement(starters, p.function)
		}
		return p.Item()
	})
}

func (p *parser) function() ast.Stmt {
	f := p.Func("a name for the function", "a name for the parameter", p.arrayMark)
	if p.Accept(":=") {
		value := p.Nested()
		f.Body = &ast.Return{Extent: p.Semicolon(value.Span()), Value: value}
	} else {
		p.Body(&f.Body)
	}
	p.Extend(f)
	f.Broken = false
	return f
}

func (p *parser) arrayMark() ast.Node {
	start := p.Tok.Span
	if !p.Accept("[") {
		return nil
	}
	p.Expect("]")
	return &ArrayMark{p.Extent(start)}
}

func (p *parser) statement() ast.Stmt {
	start := p.Tok.Span
	switch {
	case p.Is("{"):
		return p.Block()
	case p.Is("func"):
		p.Failf(start, source.SyntaxError, "A function can only be defined at the top level")
	case p.Is("let") || p.Is("const"):
		return p.let()
	case p.Is("if"):
		return p.If(p.branch)
	case p.Is("while"):
		return p.While(p.Block)
	case p.Is("foreach"):
		return p.foreach()
	case p.Accept("return"):
		value := p.Nested()
		return &ast.Return{Extent: p.Semicolon(start), Value: value}
	case p.Tok.Text == "print" || p.Tok.Text == "println":
		name := p.Name("a name")
		value := p.Paren()
		return &Print{p.Semicolon(start), name, value}
	}
	x := p.Nested()
	if p.Is(":=") {
		x = p.Assign(x)
	}
	return &ast.ExprStmt{Extent: p.Semicolon(start), X: x}
}

func (p *parser) let() *ast.Let {
	s := &ast.Let{Extent: p.Extent(p.Next().Span), Broken: true}
	s.Name = p.Name("a name for the variable")
	p.Keep(s)
	s.Type = p.arrayMark()
	p.Expect(":=")
	s.Value = p.Nested()
	s.Extent = p.Semicolon(s.At)
	s.Broken = false
	return s
}

// branch parses a block of an "if". An "else if" after it is read as usual, but is an error.
func (p *parser) branch() ast.Stmt {
	last := p.Prev.Is("else")
	b := p.Block()
	if !last && p.Is("else") && p.Peek(1).Is("if") {
		p.Report.Errorf(p.Tok.Span.To(p.Peek(1).Span), source.SyntaxError, "ZManLang has no 'else if'").
			WithHint("write else { if (...) { ... } }")
	}
	return b
}

func (p *parser) foreach() *Foreach {
	s := &Foreach{Extent: p.Extent(p.Next().Span)}
	p.Expect("(")
	s.Element = p.Name("a name for the element")
	p.Expect(",")
	s.Array = p.Nested()
	p.Expect(")")
	s.Head = p.Since(s.At)
	s.Body = p.Block()
	p.Extend(s)
	return s
}
