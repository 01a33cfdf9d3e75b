package syntax

import (
	"math"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// node numbers an expression that runs from start to the last token consumed.
func (p *parser) node(start source.Span) exprNode {
	p.file.Exprs++
	return exprNode{p.Since(start), p.file.Exprs - 1}
}

func (p *parser) expr() Expr {
	x := scan.Binary(p.Parser, binaryLevels, p.unary, p.binary)
	switch p.Tok.Text {
	case "%=":
		p.Report.Errorf(p.Tok.Span, source.SyntaxError, "Snail has no %%= operator").WithHint("write x = x %% y")
	case "=", "+=", "-=", "*=", "/=":
	default:
		return x
	}
	op := strings.TrimSuffix(p.Next().Text, "=")
	p.Nest()
	value := p.expr()
	p.Unnest()
	return &Assign{p.node(x.Span()), op, x, value}
}

func (p *parser) binary(op scan.Token, x, y Expr) Expr {
	if op.Text == "%%" {
		p.Report.Errorf(op.Span, source.UnknownOperator, "Unknown operator: %s", op.Text).WithHint("the remainder operator is %%")
		op.Text = "%"
	}
	return &Binary{p.node(x.Span()), op.Text, x, y}
}

func (p *parser) unary() Expr {
	if !p.Is("-") && !p.Is("!") {
		return p.primary()
	}
	op := p.Next()
	p.Nest()
	x := p.unary()
	p.Unnest()
	return &Unary{p.node(op.Span), op.Text, x}
}

func (p *parser) primary() Expr {
	t := p.Tok
	switch {
	case t.Kind == scan.Name:
		return p.placeOrCall()
	case t.Kind == scan.Int:
		value := p.number()
		return &Number{p.node(t.Span), int32(value)}
	case t.Kind == scan.String:
		p.Report.RequireUTF8(p.Next().Span)
		return &String{p.node(t.Span), t.Text[1 : len(t.Text)-1]}
	case p.Accept("true"), p.Accept("false"):
		return &Bool{p.node(t.Span), t.Text == "true"}
	case p.Accept("("):
		x := p.nested(")")
		return p.notIndexed(&Paren{p.node(t.Span), x})
	case p.Accept("["):
		elems := p.list("]")
		if len(elems) == 1 && isBad(elems[0]) { // its length is unknown too
			return elems[0]
		}
		return p.notIndexed(&Array{p.node(t.Span), elems})
	case t.Is("+") && p.Prev.Is("+") && p.Prev.Span.End == t.Span.Start:
		p.Report.Errorf(p.Prev.Span.To(t.Span), source.SyntaxError, "Snail has no ++ operator").WithHint("write += 1")
		return &Bad{p.node(p.Next().Span)}
	}
	p.Unexpected("an expression")
	return nil
}

func (p *parser) number() uint32 {
	t := p.Next()
	n, err := strconv.ParseUint(t.Text, 10, 32)
	if err != nil {
		p.Report.Errorf(t.Span, source.SyntaxError, "This number is too large: the limit is %d", uint32(math.MaxUint32))
	}
	return uint32(n)
}

func (p *parser) placeOrCall() Expr {
	name := p.Next()
	if p.Accept("(") {
		args := p.list(")")
		return p.notIndexed(&Call{p.node(name.Span), Ident{name.Text, name.Span}, args})
	}
	var x Expr = &Name{p.node(name.Span), name.Text}
	for p.Accept("[") {
		p.Chain()
		index := p.nested("]")
		x = &Index{p.node(name.Span), x, index}
	}
	return x
}

// notIndexed returns x, which is not a name, and so must not be followed by an index.
func (p *parser) notIndexed(x Expr) Expr {
	if p.Is("[") {
		p.Failf(p.Tok.Span, source.SyntaxError, "Only a variable can be indexed: store this value in one first")
	}
	return x
}

func (p *parser) nested(closer string) Expr {
	p.Nest()
	x := p.expr()
	p.Expect(closer)
	p.Unnest()
	return x
}

func (p *parser) list(closer string) (items []Expr) {
	p.Nest()
	p.List(closer, func() {
		item := p.expr()
		if closer == "]" && items == nil && p.Is(";") && p.Peek(1).Kind == scan.Int && p.Peek(2).Is("]") {
			item = p.repetition(item)
		}
		items = append(items, item)
	})
	p.Unnest()
	return items
}

// repetition reports the rest of "[value; count]", which other languages have.
func (p *parser) repetition(value Expr) Expr {
	p.Next()
	count := p.Next()
	p.Report.Errorf(p.Since(value.Span()), source.SyntaxError, "An array literal lists all its elements").
		WithHint("for an array of zeros, give a type and no value: let a: [i32; %s];", count.Text)
	return &Bad{p.node(value.Span())}
}

func isBad(e Expr) bool {
	_, bad := e.(*Bad)
	return bad
}
