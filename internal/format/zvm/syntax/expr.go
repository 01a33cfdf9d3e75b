package syntax

import (
	"math"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var grammar = &ast.Grammar{
	Language: language,
	Prefix:   []string{"-", "!", "not"},
	Infix:    [][]string{{"or", "||"}, {"and", "&&"}, {"=", "!=", "=="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "/", "%"}},
	Mistakes: map[string]ast.Mistake{
		"==": {Meant: "=", Message: "ZManLang has no operator ==", Hint: "write ="},
		"&&": {Meant: "and", Message: "ZManLang has no operator &&", Hint: "write and"},
		"||": {Meant: "or", Message: "ZManLang has no operator ||", Hint: "write or"},
	},
}

func (p *parser) operand() ast.Expr {
	if p.Tok.Kind == scan.Int && Magnitude(p.Tok.Text) > math.MaxInt32 {
		// The least int has no positive counterpart, so it is allowed only straight after its sign.
		signed := p.Prev.Is("-") && p.Prev == p.LastPrefix
		if signed && Magnitude(p.Tok.Text) == -math.MinInt32 {
			return p.Literal()
		}
		p.Report.Errorf(p.Tok.Span, source.SyntaxError, "This integer is greater than %d", math.MaxInt32)
	}
	return p.Indexes(p.primary())
}

func (p *parser) primary() ast.Expr {
	switch t := p.Tok; {
	case t.Kind == scan.Name:
		return p.Call(p.Name("a name"))
	case t.Kind == scan.Int || t.Kind == scan.String || t.Is("true") || t.Is("false"):
		return p.Literal()
	case t.Is("("):
		return p.Paren()
	case t.Is("["):
		length := p.Enclosed("[", "]")
		return &NewArray{p.Node(t.Span), length}
	case t.Is("{"):
		return p.Array("}")
	}
	p.Unexpected("an expression")
	return nil
}
