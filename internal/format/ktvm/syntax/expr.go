package syntax

import (
	"math"
	"strconv"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// precedence lists the infix operators, loosest first.
var precedence = [][]string{{"||"}, {"&&"}, {"==", "!="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "/", "%"}}

func (p *parser) expr() Expr {
	x := scan.Binary(p.Parser, precedence, p.unary, join)
	if !p.Accept("=") {
		return x
	}
	switch x.(type) {
	case *Name, *Index:
	default:
		p.Failf(x.Span(), source.InvalidAssignment, "Only a variable or an array element can be assigned to")
	}
	value := p.inner()
	return &Assign{p.from(x.Span()), x, value}
}

func join(op scan.Token, left, right Expr) Expr {
	return &Binary{Extent{left.Span().To(right.Span())}, op.Span, left, right}
}

// inner parses an expression that is part of another.
func (p *parser) inner() Expr {
	p.Nest()
	x := p.expr()
	p.Unnest()
	return x
}

// enclosed parses an expression and the bracket that closes it.
func (p *parser) enclosed(closer string) Expr {
	x := p.inner()
	p.Expect(closer)
	return x
}

func (p *parser) from(start source.Span) Extent { return Extent{p.Since(start)} }

func (p *parser) unary() Expr {
	start := p.Tok.Span
	if p.Is("!") || p.Is("-") || p.Is("+") {
		op := p.Next().Text
		p.Nest()
		x := p.unary()
		p.Unnest()
		return &Unary{p.from(start), op, x}
	}
	x := p.atom()
	for p.Accept("[") {
		p.Chain()
		index := p.enclosed("]")
		x = &Index{p.from(start), x, index}
	}
	return x
}

func (p *parser) atom() Expr {
	p.atoms++
	switch t := p.Tok; {
	case t.Kind == scan.Name:
		return p.nameOrCall()
	case t.Kind == scan.Int:
		return p.integer()
	case t.Kind == scan.Float:
		value, _ := strconv.ParseFloat(p.Next().Text, 64) // out of range is infinity, as it should be
		return &Float{Extent{t.Span}, value}
	case p.Accept("true") || p.Accept("false"):
		return &Bool{Extent{t.Span}, t.Text == "true"}
	case p.Accept("("):
		x := p.enclosed(")")
		return &Paren{p.from(t.Span), x}
	case p.isElementType():
		p.Next()
		if !p.Accept("[") {
			p.Unexpected("'[' and the size of a new array after '" + t.Text + "'")
		}
		size := p.enclosed("]")
		return &NewArray{p.from(t.Span), t.Text, size}
	}
	p.missingOperand()
	return nil
}

func (p *parser) nameOrCall() Expr {
	name := Name{Extent{p.Next().Span}}
	if !p.Accept("(") {
		return &Name{name.Extent}
	}
	call := &Call{Callee: name}
	p.List(")", func() { call.Args = append(call.Args, p.inner()) })
	call.Extent = p.from(name.At)
	return call
}

func (p *parser) integer() Expr {
	t := p.Next()
	value, err := strconv.ParseInt(t.Text, 10, 64)
	if err != nil {
		p.Report.Errorf(t.Span, source.SyntaxError, "This number is too large for an int").
			WithHint("the largest is %d; write the smallest as -%[1]d - 1", math.MaxInt64)
	}
	return &Int{Extent{t.Span}, value}
}

// missingOperand fails, naming the operator if it is one from another language.
func (p *parser) missingOperand() {
	text, op := p.Tok.Span.File.Text, p.Prev.Span
	if p.Is("=") && op.End == p.Tok.Span.Start {
		op.End++
	} else if op.Start > 0 && text[op.Start-1] == text[op.Start] {
		op.Start--
	}
	switch op.Text() {
	case "+=", "-=", "*=", "/=", "%=", "++", "--":
		p.Failf(op, source.UnknownOperator, "The language has no %s: write x = x %c 1", op.Text(), op.Text()[0])
	}
	p.Unexpected("an expression")
}
