package syntax

import (
	"math"
	"strconv"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var grammar = &ast.Grammar{
	Language: language,
	Prefix:   []string{"!", "-", "+"},
	Infix:    [][]string{{"||"}, {"&&"}, {"==", "!="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "/", "%"}},
}

func (p *parser) expr() ast.Expr {
	x := p.Operators()
	if !p.Is("=") {
		return x
	}
	switch x.(type) {
	case *ast.Name, *ast.Index:
	default:
		p.Next()
		p.Failf(x.Span(), source.InvalidAssignment, "Only a variable or an array element can be assigned to")
	}
	return p.Assign(x)
}

func (p *parser) operand() ast.Expr { return p.Indexes(p.primary()) }

func (p *parser) primary() ast.Expr {
	switch t := p.Tok; {
	case t.Kind == scan.Name:
		return p.Call(p.Name("a name"))
	case t.Kind == scan.Int:
		return p.integer()
	case t.Kind == scan.Float || t.Is("true") || t.Is("false"):
		return p.Literal()
	case t.Is("("):
		return p.Paren()
	case p.IsAny(elementTypes):
		p.Next()
		if !p.Is("[") {
			p.Unexpected("'[' and the size of a new array after '" + t.Text + "'")
		}
		size := p.Enclosed("[", "]")
		return &NewArray{p.Node(t.Span), t.Text, size}
	}
	p.missingOperand()
	return nil
}

func (p *parser) integer() *ast.Literal {
	x := p.Literal()
	if _, err := strconv.ParseInt(x.Text(), 10, 64); err != nil {
		p.Report.Errorf(x.At, source.SyntaxError, "This number is too large for an int").
			WithHint("the largest is %d; write the smallest as -%[1]d - 1", math.MaxInt64)
	}
	return x
}

// missingOperand fails, naming the operator if it is one from another language.
func (p *parser) missingOperand() {
	// Such an operator is scanned as two, and the parser has consumed one or both.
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
