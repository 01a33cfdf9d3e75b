package ast

import (
	"strings"

	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// Node numbers an expression that runs from start to the last token consumed.
func (p *Parser) Node(start source.Span) ExprNode {
	p.Exprs++
	return ExprNode{p.Extent(start), p.Exprs - 1}
}

// Operators parses operands and the prefix and infix operators that join them.
func (p *Parser) Operators() Expr { return p.infix(0) }

// infix is precedence climbing. An operator's right operand may hold only the
// levels that bind more tightly, which makes every operator group to the left.
func (p *Parser) infix(loosest int) Expr {
	x := p.prefix()
	for p.Tok.Kind == scan.Symbol {
		level, isInfix := p.grammar.levels.Find(p.Tok.Text)
		if !isInfix || level < loosest {
			break
		}
		p.Chain()
		op := p.Next()
		y := p.infix(level + 1)
		if mistake, found := p.grammar.Mistakes[op.Text]; found {
			p.Report.Errorf(op.Span, source.UnknownOperator, "%s", mistake.Message).WithHint("%s", mistake.Hint)
			op.Text = mistake.Meant
		}
		b := p.binaries.New()
		b.ExprNode, b.Op, b.OpAt, b.X, b.Y = p.Node(x.Span()), op.Text, op.Span, x, y
		x = b
	}
	return x
}

func (p *Parser) prefix() Expr {
	if !p.IsAny(p.grammar.Prefix) {
		return p.Operand()
	}
	op := p.Next()
	p.LastPrefix = op
	p.Nest()
	x := p.prefix()
	p.Unnest()
	return &Unary{p.Node(op.Span), op.Text, x}
}

// Nested parses an expression that is part of another.
func (p *Parser) Nested() Expr {
	p.Nest()
	x := p.Expr()
	p.Unnest()
	return x
}

// Enclosed parses an expression between two brackets, and returns it without them.
func (p *Parser) Enclosed(opener, closer string) Expr {
	p.Expect(opener)
	x := p.Nested()
	p.Expect(closer)
	return x
}

// Paren parses an expression in round brackets.
func (p *Parser) Paren() *Paren {
	start := p.Tok.Span
	x := p.Enclosed("(", ")")
	return &Paren{p.Node(start), x}
}

// Name parses a name, or fails saying what the name was to be.
func (p *Parser) Name(what string) *Name {
	n := p.names.New()
	n.ExprNode = p.Node(p.ExpectName(what).Span)
	return n
}

// Literal makes a literal of the current token.
func (p *Parser) Literal() *Literal {
	p.Next()
	return p.lastLiteral()
}

func (p *Parser) lastLiteral() *Literal {
	l := p.literals.New()
	l.ExprNode, l.Kind = p.Node(p.Prev.Span), p.Prev.Kind
	return l
}

// Array parses an array literal, from the current token to the closer.
func (p *Parser) Array(closer string) *Array {
	start := p.Next().Span
	elems := p.exprs(closer)
	return &Array{p.Node(start), elems}
}

func (p *Parser) exprs(closer string) []Expr {
	return p.Collect(func() { p.List(closer, func() { p.Add(p.Nested()) }) })
}

// Collect returns the expressions that parse gives to Add.
func (p *Parser) Collect(parse func()) []Expr {
	first := len(p.exprStack)
	defer func() { p.exprStack = p.exprStack[:first] }()
	parse()
	return p.exprLists.Clone(p.exprStack[first:])
}

// Add adds an expression to the innermost list that is being collected.
func (p *Parser) Add(x Expr) { p.exprStack = seq.Push(p.exprStack, x) }

// Call parses the arguments of a call, if any follow x.
func (p *Parser) Call(x Expr) Expr {
	if !p.Accept("(") {
		return x
	}
	args := p.exprs(")")
	return &Call{p.Node(x.Span()), x, args}
}

// Indexes parses the indexes that follow x, if any do.
func (p *Parser) Indexes(x Expr) Expr {
	for p.Accept("[") {
		p.Chain()
		index := p.Nested()
		p.Expect("]")
		x = &Index{p.Node(x.Span()), x, index}
	}
	return x
}

// Word parses a name that is not to be looked up, or fails saying what it was to be.
func (p *Parser) Word(what string) *Literal {
	p.ExpectName(what)
	return p.lastLiteral()
}

// Assign parses the assignment operator that follows target, and the value.
func (p *Parser) Assign(target Expr) *Assign {
	op := p.Next()
	value := p.Nested()
	a := p.assigns.New()
	a.ExprNode, a.Op, a.OpAt, a.Target, a.Value = p.Node(target.Span()), strings.TrimRight(op.Text, ":="), op.Span, target, value
	return a
}
