package syntax

import (
	"math"
	"strconv"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// levels lists the infix operators, loosest first.
var levels = [][]string{
	{"or", "||"},
	{"and", "&&"},
	{"=", "!=", "=="},
	{"<", "<=", ">", ">="},
	{"+", "-"},
	{"*", "/", "%"},
}

// spellings gives ZManLang's form of other languages' operators.
var spellings = map[string]string{"==": "=", "&&": "and", "||": "or"}

func (p *parser) expression() Expr { return scan.Binary(p.Parser, levels, p.unary, p.join) }

func (p *parser) join(op scan.Token, left, right Expr) Expr {
	if proper, foreign := spellings[op.Text]; foreign {
		p.Report.Errorf(op.Span, source.UnknownOperator, "ZManLang has no operator %s", op.Text).WithHint("write %s", proper)
		op.Text = proper
	}
	return &Binary{Node{left.At().To(right.At())}, op.Text, op.Span, left, right}
}

func (p *parser) unary() Expr {
	p.Nest()
	defer p.Unnest()
	if !p.Is("-") && !p.Is("!") && !p.Is("not") {
		return p.postfix()
	}
	op := p.Next()
	if op.Text == "-" && p.Tok.Kind == scan.Int && magnitude(p.Tok) == -math.MinInt32 {
		p.Next()
		return &Int{p.node(op.Span), math.MinInt32}
	}
	operand := p.unary()
	return &Unary{p.node(op.Span), op.Text, operand}
}

func (p *parser) postfix() Expr {
	start := p.Tok.Span
	e := p.primary()
	for p.Accept("[") {
		p.Chain()
		index := p.expression()
		p.Expect("]")
		e = &Index{p.node(start), e, index}
	}
	return e
}

func (p *parser) primary() Expr {
	start := p.Tok.Span
	switch {
	case p.Tok.Kind == scan.Name:
		return p.nameOrCall()
	case p.Tok.Kind == scan.Int:
		n := magnitude(p.Next())
		if n > math.MaxInt32 {
			p.Report.Errorf(start, source.SyntaxError, "This integer is greater than %d", math.MaxInt32)
		}
		return &Int{Node{start}, int32(n)}
	case p.Tok.Kind == scan.String:
		return &String{Node{start}, unquote(p.Next().Text)}
	case p.Is("true") || p.Is("false"):
		return &Bool{Node{start}, p.Next().Text == "true"}
	case p.Is("("):
		return p.parenthesised()
	case p.Accept("["):
		length := p.expression()
		p.Expect("]")
		return &NewArray{p.node(start), length}
	case p.Accept("{"):
		elements := p.expressions("}")
		return &ArrayLiteral{p.node(start), elements}
	}
	p.Unexpected("an expression")
	return nil
}

func (p *parser) nameOrCall() Expr {
	name := p.name("a name")
	if !p.Accept("(") {
		return &name
	}
	args := p.expressions(")")
	return &Call{p.node(name.Span), name, args}
}

func (p *parser) expressions(closer string) (list []Expr) {
	p.List(closer, func() { list = append(list, p.expression()) })
	return list
}

// magnitude returns the value of an integer token, or the greatest int64.
func magnitude(t scan.Token) int64 {
	n, _ := strconv.ParseInt(t.Text, 10, 64)
	return n
}
