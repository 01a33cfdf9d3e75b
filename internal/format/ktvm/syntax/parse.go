package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var (
	// starters are the keywords at which parsing resumes after an error.
	starters     = []string{"let", "func", "if", "for", "return"}
	elementTypes = []string{"int", "float", "bool"}
)

type parser struct{ *ast.Parser }

// Parse reads f, reporting every syntax error that it can tell apart.
func Parse(f *source.File, report *source.Report) *ast.File {
	p := &parser{ast.NewParser(grammar, f, report)}
	p.Expr = p.expr
	p.Operand = p.operand
	p.Item = p.item
	return p.File(func() ast.Stmt {
		if p.Is("func") {
			return p.function(false)
		}
		return p.item()
	})
}

func (p *parser) function(nested bool) ast.Stmt {
	return p.Statement([]string{"func"}, func() ast.Stmt {
		f := p.Func("the function's name", "a parameter's name", func() ast.Node { return p.annotation("the parameter's type") })
		f.Result = p.annotation("the result type")
		body := p.OpenBlock()
		f.Body = body
		p.block(body)
		p.Extend(f)
		f.Exprs = p.Exprs - body.ID()
		f.Broken = nested
		return f
	})
}

// annotation parses a colon and a type.
func (p *parser) annotation(what string) *Type {
	if !p.Accept(":") {
		p.Unexpected("':' and " + what)
	}
	if p.Tok.Kind == scan.Name {
		p.Failf(p.Tok.Span, source.UnknownType, "Unknown type: %s; there are int, float, bool and their arrays", p.Tok.Text)
	}
	if !p.IsAny(elementTypes) && !p.Is("void") {
		p.Unexpected(what)
	}
	base := p.Next()
	rank := 0
	for ; p.Accept("["); rank++ {
		p.Expect("]")
	}
	return &Type{p.Extent(base.Span), base.Text, rank}
}

// block parses the rest of a block that has been opened.
func (p *parser) block(b *ast.Block) *ast.Block {
	p.Nest()
	p.CloseBlock(b)
	p.Unnest()
	return b
}

// item parses a declaration or a statement, and recovers from an error in it.
func (p *parser) item() ast.Stmt {
	if p.Is("func") {
		p.Report.Errorf(p.Tok.Span, source.SyntaxError, "A function cannot be declared inside a block").
			WithHint("move it to the top level, or look for a missing '}' above it")
		return p.function(true)
	}
	return p.Statement(starters, func() ast.Stmt {
		if !p.Is("let") {
			return p.statement()
		}
		s := p.let(p.Keep)
		s.Extent = p.Semicolon(s.At)
		return s
	})
}

// let hands the declaration to keep as soon as it has a name, since the rest may fail.
func (p *parser) let(keep func(ast.Stmt)) *ast.Let {
	s := &ast.Let{Extent: p.Extent(p.Next().Span), Broken: true}
	defer p.Extend(s)
	s.Name = p.Name("the variable's name")
	keep(s)
	s.Type = p.annotation("the variable's type")
	if !p.Accept("=") {
		p.Unexpected("'=' and the variable's first value")
	}
	s.Value = p.expr()
	s.Broken = false
	return s
}

func (p *parser) statement() ast.Stmt {
	switch {
	case p.Is("{"):
		return p.block(p.OpenBlock())
	case p.Is("if"):
		return p.If(p.body)
	case p.Is("for"):
		return p.forLoop()
	case p.Is("return"):
		return p.Return()
	}
	x := p.expr()
	if call, ok := x.(*ast.Call); ok && call.Name().Text() == "while" && p.Is("{") {
		p.Failf(call.Name().At, source.SyntaxError, "The language has no while loop: write for (; condition;)")
	}
	return &ast.ExprStmt{Extent: p.Semicolon(x.Span()), X: x}
}

// body parses the statement that an "if", "else" or "for" governs.
func (p *parser) body() ast.Stmt {
	switch {
	case p.Is("{"):
		return p.statement()
	case p.Is("let"):
		p.Report.Errorf(p.Tok.Span, source.SyntaxError, "A declaration cannot be the whole body of an if or a for").
			WithHint("put it between braces")
		return &ast.Bad{ExprNode: p.Node(p.item().Span())}
	}
	p.Nest()
	s := p.statement()
	p.Unnest()
	return s
}

// forLoop keeps what it can of a faulty header, and then the body if that is a block.
func (p *parser) forLoop() *ast.Loop {
	s := &ast.Loop{Extent: ast.Extent{At: p.Tok.Span}}
	defer p.Extend(s)
	whole := p.Recover([]string{"{"}, func() { p.forHeader(s) })
	// Recovery stops at a semicolon, and the header may have more of them.
	for !whole && p.Until("{") && !p.Is("}") && p.Tok.Span.Line() == p.Prev.Span.Line() {
		p.Next()
	}
	s.Head = p.Since(s.At)
	if whole || p.Is("{") {
		s.Body = p.body()
	}
	return s
}

func (p *parser) forHeader(s *ast.Loop) {
	p.Next()
	p.Expect("(")
	if p.Is("let") {
		p.let(func(let ast.Stmt) { s.Init = let })
	} else if !p.Is(";") {
		x := p.expr()
		s.Init = &ast.ExprStmt{Extent: p.Extent(x.Span()), X: x}
	}
	if p.Is(")") {
		p.Failf(p.Tok.Span, source.SyntaxError, "A for header needs both its semicolons, as in for (; condition;)")
	}
	p.Expect(";")
	if !p.Is(";") {
		s.Cond = p.expr()
	}
	p.Expect(";")
	if !p.Is(")") {
		s.Step = p.expr()
	}
	p.Expect(")")
}
