package syntax

import (
	"math"
	"strconv"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var (
	grammar = &ast.Grammar{
		Language: language,
		Prefix:   []string{"-", "!"},
		Infix:    [][]string{{"||"}, {"&&"}, {"==", "!="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "/", "%", "%%"}},
		Mistakes: map[string]ast.Mistake{"%%": {Meant: "%", Message: "Unknown operator: %%", Hint: "the remainder operator is %"}},
	}
	assignments = []string{"=", "+=", "-=", "*=", "/=", "%="}
)

func (p *parser) expr() ast.Expr {
	x := p.Operators()
	if p.Is("%=") {
		p.Report.Errorf(p.Tok.Span, source.SyntaxError, "Snail has no %%= operator").WithHint("write x = x %% y")
	}
	if p.IsAny(assignments) {
		return p.Assign(x)
	}
	return x
}

func (p *parser) operand() ast.Expr {
	switch t := p.Tok; {
	case t.Kind == scan.Name:
		name := p.Name("a name")
		if p.Is("(") {
			return p.notIndexed(p.Call(name))
		}
		return p.Indexes(name)
	case t.Kind == scan.Int:
		return p.number()
	case t.Kind == scan.String || t.Is("true") || t.Is("false"):
		x := p.Literal()
		p.Report.RequireUTF8(x.At)
		return x
	case t.Is("("):
		return p.notIndexed(p.Paren())
	case t.Is("["):
		return p.array()
	case t.Is("+") && p.Prev.Is("+") && p.Prev.Span.End == t.Span.Start:
		p.Report.Errorf(p.Prev.Span.To(t.Span), source.SyntaxError, "Snail has no ++ operator").WithHint("write += 1")
		return &ast.Bad{ExprNode: p.Node(p.Next().Span)}
	}
	p.Unexpected("an expression")
	return nil
}

func (p *parser) number() *ast.Literal {
	x := p.Literal()
	if _, err := strconv.ParseUint(x.Text(), 10, 32); err != nil {
		p.Report.Errorf(x.At, source.SyntaxError, "This number is too large: the limit is %d", uint32(math.MaxUint32))
	}
	return x
}

// Number returns the value of x modulo 2^32, if x is a bare number: one with no sign and no brackets.
func Number(x ast.Expr) (n int32, isBare bool) {
	literal, isLiteral := x.(*ast.Literal)
	if !isLiteral || literal.Kind != scan.Int {
		return 0, false
	}
	value, _ := strconv.ParseUint(literal.Text(), 10, 32)
	return int32(value), true
}

// notIndexed returns x, which is not a name, and so must not be followed by an index.
func (p *parser) notIndexed(x ast.Expr) ast.Expr {
	if p.Is("[") {
		p.Failf(p.Tok.Span, source.SyntaxError, "Only a variable can be indexed: store this value in one first")
	}
	return x
}

func (p *parser) array() ast.Expr {
	start := p.Next().Span
	isFirst := true
	element := func() {
		x := p.expr()
		if isFirst && p.Is(";") && p.Peek(1).Kind == scan.Int && p.Peek(2).Is("]") {
			x = p.repetition(x)
		}
		isFirst = false
		p.Add(x)
	}
	p.Nest()
	elems := p.Collect(func() { p.List("]", element) })
	p.Unnest()
	if len(elems) == 1 {
		if bad, isBad := elems[0].(*ast.Bad); isBad { // its length is unknown too
			return bad
		}
	}
	return p.notIndexed(&ast.Array{ExprNode: p.Node(start), Elems: elems})
}

// repetition reports the rest of "[value; count]", which other languages have.
func (p *parser) repetition(value ast.Expr) ast.Expr {
	p.Next()
	count := p.Next()
	p.Report.Errorf(p.Since(value.Span()), source.SyntaxError, "An array literal lists all its elements").
		WithHint("for an array of zeros, give a type and no value: let a: [i32; %s];", count.Text)
	return &ast.Bad{ExprNode: p.Node(value.Span())}
}
