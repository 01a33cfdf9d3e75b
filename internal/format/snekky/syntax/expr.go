package syntax

import (
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// UnknownEscape is the kind of the warning about a backslash that a string drops.
const UnknownEscape source.Kind = "UNKNOWN_ESCAPE"

var grammar = &ast.Grammar{
	Language: language,
	Infix: [][]string{
		{"||"}, {"&&"}, {"|"}, {"^"}, {"&"}, {"==", "!=", "<", "<=", ">", ">="}, {"..", "..."}, {"<<", ">>"}, {"+", "-", "><"}, {"*", "/", "%"},
	},
}

// prefixes are not in the grammar, because here one may not follow another.
var prefixes = []string{"-", "!", "~"}

func (p *parser) unary() ast.Expr {
	if !p.IsAny(prefixes) {
		return p.postfix()
	}
	op := p.Next()
	if p.IsAny(prefixes) {
		p.Failf(p.Tok.Span, source.SyntaxError, "A second prefix operator needs brackets around it and its operand")
	}
	x := p.postfix()
	return &ast.Unary{ExprNode: p.Node(op.Span), Op: op.Text, X: x}
}

func (p *parser) postfix() ast.Expr {
	for x := p.primary(); ; p.Chain() {
		switch {
		case p.Is("("):
			x = p.Call(x)
		case p.Is("["):
			index := p.Enclosed("[", "]")
			x = &ast.Index{ExprNode: p.Node(x.Span()), X: x, Index: index}
		case p.Accept("."):
			name := p.Word("a member name")
			x = &ast.Member{ExprNode: p.Node(x.Span()), X: x, Name: name}
		default:
			return x
		}
	}
}

func (p *parser) primary() ast.Expr {
	switch t := &p.Tok; {
	case t.Kind == scan.Name:
		return p.Name("a name")
	case t.Kind == scan.Int, t.Kind == scan.Float, t.Is("true"), t.Is("false"), t.Is("null"):
		return p.Literal()
	case t.Kind == scan.String:
		return p.stringLiteral()
	case t.Kind == scan.Regex:
		return p.regex()
	case t.Is("("):
		return p.Paren()
	case t.Is("["):
		return p.Array("]")
	case t.Is("{") && p.atHash():
		return p.hash()
	case t.Is("{"):
		return p.block()
	case t.Is("func"):
		return p.function()
	case t.Is("if"):
		return p.ifChain()
	case t.Is("when"):
		return p.when()
	}
	p.Unexpected("an expression")
	return nil
}

// atHash reports whether the current "{" opens a hash and not a block.
func (p *parser) atHash() bool {
	first := p.Peek(1)
	return first.Is("}") || (first.Kind == scan.Name || first.Kind == scan.String) && p.Peek(2).Is(":")
}

func (p *parser) hash() *Hash {
	start := p.Next().Span
	pairs := p.Collect(func() { p.trailingList("}", p.pair) })
	return &Hash{p.Node(start), pairs}
}

func (p *parser) pair() {
	if p.Tok.Kind == scan.String {
		p.Add(p.stringLiteral())
	} else {
		p.Add(p.Word("a name or a string as the key"))
	}
	p.Expect(":")
	p.Add(p.Nested())
}

func (p *parser) function() *Func {
	f := &Func{ExprNode: p.Node(p.Next().Span)}
	defer p.closePiece(f, len(p.pieces))
	if p.Tok.Kind == scan.Name {
		p.Failf(p.Tok.Span, source.SyntaxError, "A function has no name of its own: write let %s = func(...) {...};", p.Tok.Text)
	}
	p.Expect("(")
	p.List(")", func() {
		start := p.Tok.Span
		mutable := p.Accept("mut")
		name := p.Name("a parameter name")
		f.Params = append(f.Params, &Pattern{p.Extent(start), mutable, Whole, []*ast.Name{name}})
	})
	p.body(&f.Body)
	return f
}

func (p *parser) stringLiteral() *ast.Literal {
	x := p.Literal()
	p.Report.RequireUTF8(x.At)
	unescape(x.Text(), func(c rune, offset int) string {
		if _, known := Escaped(c); !known {
			_, size := utf8.DecodeRuneInString(x.Text()[offset:])
			start := int(x.At.Start) + offset
			p.Report.Warnf(x.At.File.Span(start-1, start+size), UnknownEscape, "Unknown escape: both characters are dropped").
				WithHint(`the escapes are \" \\ \/ \n \r \t \b and \f`)
		}
		return ""
	})
	return x
}

func (p *parser) regex() *Regex {
	x := &Regex{Pattern: p.Literal()}
	p.Report.RequireUTF8(x.Pattern.At)
	if p.Tok.Kind == scan.Name {
		x.Flags = p.Literal()
	}
	x.ExprNode = p.Node(x.Pattern.At)
	return x
}
