package syntax

import (
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var starters = strings.Fields("let const func return if while foreach")

type parser struct {
	*scan.Parser
	// blocks is how many blocks are open.
	blocks int
}

// Parse returns the functions and top-level statements of f, in order.
func Parse(f *source.File, report *source.Report) []Stmt {
	p := &parser{Parser: scan.NewParser(language, f, report)}
	var program []Stmt
	for p.Tok.Kind != scan.EOF {
		program = append(program, p.recovering())
	}
	return program
}

func (p *parser) recovering() (s Stmt) {
	start, blocks := p.Tok.Span, p.blocks
	if p.Recover(starters, func() { s = p.statement() }) {
		return s
	}
	p.blocks = blocks
	return p.bad(start)
}

// bad describes the text that a failed statement took with it.
func (p *parser) bad(start source.Span) *Bad {
	const reach = 1 << 12 // bounds the cost of failures that nest
	s := &Bad{Node: p.node(start)}
	text := s.Span.Text()
	s.Names = strings.FieldsFunc(text[:min(len(text), reach)], func(r rune) bool {
		return r > 'z' || !scan.IsLetter(byte(r)) && !scan.IsDigit(byte(r))
	})
	return s
}

func (p *parser) node(start source.Span) Node { return Node{p.Since(start)} }

func (p *parser) statement() Stmt {
	start := p.Tok.Span
	switch {
	case p.Is("{"):
		body := p.block()
		return &Block{p.node(start), body}
	case p.Is("func"):
		return p.function()
	case p.Is("let") || p.Is("const"):
		return p.let()
	case p.Is("if"):
		return p.ifStatement()
	case p.Accept("while"):
		cond := p.parenthesised()
		return &While{p.node(start), cond, p.block()}
	case p.Accept("foreach"):
		p.Expect("(")
		element := p.name("a name for the element")
		p.Expect(",")
		array := p.expression()
		p.Expect(")")
		return &Foreach{p.node(start), element, array, p.block()}
	case p.Accept("return"):
		value := p.expression()
		return &Return{p.end(start), value}
	case p.Tok.Kind == scan.Name && (p.Tok.Text == "print" || p.Tok.Text == "println"):
		newline := p.Next().Text == "println"
		value := p.parenthesised()
		return &Print{p.end(start), value, newline}
	}
	value := p.expression()
	if p.Accept(":=") {
		target, value := value, p.expression()
		return &Assign{p.end(start), target, value}
	}
	return &Eval{p.end(start), value}
}

// end consumes the semicolon of the statement that began at start.
func (p *parser) end(start source.Span) Node {
	n := p.node(start)
	p.Expect(";")
	return n
}

func (p *parser) block() (body []Stmt) {
	p.Nest()
	p.Expect("{")
	p.blocks++
	for p.Until("}") {
		body = append(body, p.recovering())
	}
	p.blocks--
	p.Expect("}")
	p.Unnest()
	return body
}

func (p *parser) function() *Func {
	if p.blocks > 0 {
		p.Failf(p.Tok.Span, source.SyntaxError, "A function can only be defined at the top level")
	}
	start := p.Next().Span
	f := &Func{Name: p.name("a name for the function")}
	p.Expect("(")
	p.List(")", func() { f.Params = append(f.Params, p.binding("a name for the parameter")) })
	f.Node = p.node(start)
	if p.Accept(":=") {
		value := p.expression()
		f.Body = []Stmt{&Return{p.end(value.At()), value}}
	} else {
		f.Body = p.block()
	}
	return f
}

func (p *parser) let() *Let {
	keyword := p.Next()
	s := &Let{Const: keyword.Text == "const", Binding: p.binding("a name for the variable")}
	p.Expect(":=")
	s.Value = p.expression()
	s.Node = p.end(keyword.Span)
	return s
}

func (p *parser) ifStatement() *If {
	start := p.Next().Span
	s := &If{Cond: p.parenthesised()}
	s.Node = p.node(start)
	s.Then = p.block()
	if !p.Accept("else") {
		return s
	}
	if !p.Is("if") {
		s.Else = p.block()
		return s
	}
	p.Report.Errorf(p.Prev.Span.To(p.Tok.Span), source.SyntaxError, "ZManLang has no 'else if'").
		WithHint("write else { if (...) { ... } }")
	p.Nest()
	s.Else = []Stmt{p.ifStatement()}
	p.Unnest()
	return s
}

func (p *parser) binding(what string) Binding {
	b := Binding{Name: p.name(what)}
	b.Array = p.Accept("[")
	if b.Array {
		p.Expect("]")
	}
	return b
}

func (p *parser) name(what string) Name {
	t := p.ExpectName(what)
	return Name{Node{t.Span}, t.Text}
}

func (p *parser) parenthesised() Expr {
	p.Expect("(")
	e := p.expression()
	p.Expect(")")
	return e
}
