package syntax

import (
	"strings"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// UnknownEscape is the kind of the warning about a backslash that a string drops.
const UnknownEscape source.Kind = "UNKNOWN_ESCAPE"

var precedence = [][]string{
	{"||"},
	{"&&"},
	{"|"},
	{"^"},
	{"&"},
	{"==", "!=", "<", "<=", ">", ">="},
	{"..", "..."},
	{"<<", ">>"},
	{"+", "-", "><"},
	{"*", "/", "%"},
}

func (p *parser) nested(parse func() Expr) Expr {
	p.Nest()
	e := parse()
	p.Unnest()
	return e
}

func (p *parser) expr() Expr { return p.nested(p.binary) }

func (p *parser) binary() Expr {
	return scan.Binary(p.Parser, precedence, p.unary, func(op scan.Token, left, right Expr) Expr {
		return &Binary{At{op.Span}, op.Text, left, right}
	})
}

func (p *parser) atPrefix() bool { return p.Is("-") || p.Is("!") || p.Is("~") }

func (p *parser) unary() Expr {
	if !p.atPrefix() {
		return p.postfix()
	}
	op := p.Next()
	if p.atPrefix() {
		p.Failf(p.Tok.Span, source.SyntaxError, "A second prefix operator needs brackets around it and its operand")
	}
	return &Unary{At{op.Span}, op.Text, p.postfix()}
}

func (p *parser) postfix() Expr {
	e := p.primary()
	for {
		last := p.Prev.Span
		switch {
		case p.Accept("("):
			args := p.exprs(")")
			e = &Call{At{p.Since(last)}, e, args}
		case p.Accept("["):
			key := p.expr()
			p.Expect("]")
			e = &Index{At{p.Since(last)}, e, key}
		case p.Accept("."):
			member := p.name("a member name")
			e = &Index{member.At, e, &String{member.At, member.Text}}
		default:
			return e
		}
		p.Chain()
	}
}

func (p *parser) exprs(closer string) []Expr {
	var list []Expr
	p.List(closer, func() { list = append(list, p.expr()) })
	return list
}

func (p *parser) primary() Expr {
	at := At{p.Tok.Span}
	switch p.Tok.Kind {
	case scan.Name:
		return &Name{at, p.Next().Text}
	case scan.Int, scan.Float:
		return &Number{at, numberValue(p.Next())}
	case scan.String:
		return p.stringLiteral()
	case scan.Regex:
		return p.regex()
	}
	switch {
	case p.Accept("("):
		e := p.expr()
		p.Expect(")")
		return e
	case p.Accept("["):
		return &Array{at, p.exprs("]")}
	case p.Is("{") && p.atHash():
		return p.hash()
	case p.Is("{"):
		return p.block()
	case p.Is("true"), p.Is("false"):
		return &Boolean{at, p.Next().Text == "true"}
	case p.Accept("null"):
		return &Null{at}
	case p.Accept("func"):
		return p.function(at)
	case p.Accept("if"):
		return p.ifChain(at)
	case p.Accept("when"):
		return p.when(at)
	}
	p.Unexpected("an expression")
	return nil
}

// atHash reports whether the current "{" opens a hash and not a block.
func (p *parser) atHash() bool {
	first := p.Peek(1)
	return first.Is("}") || (first.Kind == scan.Name || first.Kind == scan.String) && p.Peek(2).Is(":")
}

func (p *parser) hash() Expr {
	h := &Hash{At: At{p.Next().Span}}
	p.trailingList("}", func() {
		var key *String
		if p.Tok.Kind == scan.String {
			key = p.stringLiteral()
		} else {
			name := p.name("a name or a string as the key")
			key = &String{name.At, name.Text}
		}
		p.Expect(":")
		h.Entries = append(h.Entries, Entry{key, p.expr()})
	})
	return h
}

func (p *parser) function(at At) Expr {
	f := &Func{At: at}
	if p.Tok.Kind == scan.Name {
		p.Failf(p.Tok.Span, source.SyntaxError, "A function has no name of its own: write let %s = func(...) {...};", p.Tok.Text)
	}
	p.Expect("(")
	p.List(")", func() {
		mutable := p.Accept("mut")
		name := p.name("a parameter name")
		f.Params = append(f.Params, Pattern{At: name.At, Mutable: mutable, Names: []*Name{name}})
	})
	f.Body = p.block()
	return f
}

func (p *parser) stringLiteral() *String {
	t := p.Next()
	p.Report.RequireUTF8(t.Span)
	return &String{At{t.Span}, unescape(t.Text[1:len(t.Text)-1], func(b *strings.Builder, c rune, offset int) {
		if value, known := Escaped(c); known {
			b.WriteByte(value)
			return
		}
		_, size := utf8.DecodeRuneInString(t.Text[1+offset:])
		backslash := int(t.Span.Start) + offset
		p.Report.Warnf(t.Span.File.Span(backslash, backslash+1+size), UnknownEscape, "Unknown escape: both characters are dropped").
			WithHint(`the escapes are \" \\ \/ \n \r \t \b and \f`)
	})}
}

func (p *parser) regex() Expr {
	t := p.Next()
	p.Report.RequireUTF8(t.Span)
	r := &Regex{Pattern: unescape(t.Text[2:len(t.Text)-1], func(b *strings.Builder, c rune, _ int) { b.WriteRune(c) })}
	if p.Tok.Kind == scan.Name {
		r.Flags = p.Next().Text
	}
	r.Span = p.Since(t.Span)
	return r
}
