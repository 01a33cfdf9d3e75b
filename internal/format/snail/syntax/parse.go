package syntax

import (
	"slices"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// The keywords at which parsing resumes after an error.
var (
	declarationStarters = []string{"fn", "let"}
	statementStarters   = []string{"fn", "let", "if", "while", "for", "break", "return"}
)

type parser struct {
	*scan.Parser
	file *File
	// inForHeading is still set after an error between the brackets of a "for".
	inForHeading bool
}

// Parse reads a program and reports its syntax errors.
func Parse(f *source.File, report *source.Report) *File {
	errorsBefore := report.Errors()
	p := &parser{Parser: scan.NewParser(language, f, report), file: new(File)}
	for p.Tok.Kind != scan.EOF {
		p.Recover(declarationStarters, p.declaration)
	}
	if len(p.file.Funcs) == 0 && report.Errors() == errorsBefore {
		end := int(p.Prev.Span.End)
		report.Errorf(f.Span(end, end), source.SyntaxError, "A program needs at least one function").
			WithHint("add fn main() { }")
	}
	return p.file
}

func (p *parser) declaration() {
	switch {
	case p.Is("fn"):
		p.function()
	case p.Is("let"):
		if len(p.file.Funcs) > 0 {
			p.Report.Errorf(p.Tok.Span, source.SyntaxError, "A global variable cannot follow a function").
				WithHint("move it above fn %s", p.file.Funcs[0].Name.Text)
		}
		p.let(func(let *Let) { p.file.Globals = append(p.file.Globals, let) })
	default:
		p.Unexpected("'fn' or 'let' at the top level")
	}
}

func (p *parser) function() *Func {
	p.Expect("fn")
	fn := &Func{Name: p.ident("a function name"), Broken: true}
	p.file.Funcs = append(p.file.Funcs, fn)
	p.Expect("(")
	p.List(")", func() {
		name := p.ident("a parameter name")
		p.Expect(":")
		fn.Params = append(fn.Params, Param{name, p.typ()})
	})
	if p.Accept("->") {
		fn.Result = p.typ()
	}
	fn.Broken = !p.Is("{")
	before := p.file.Exprs
	p.block(&fn.Body)
	fn.Exprs = p.file.Exprs - before
	return fn
}

func (p *parser) ident(what string) Ident {
	t := p.ExpectName(what)
	return Ident{t.Text, t.Span}
}

func (p *parser) typ() *Type {
	if p.Tok.Kind == scan.Name || p.Tok.Kind == scan.Symbol && slices.Contains(TypeNames, p.Tok.Text) {
		t := p.Next()
		return &Type{At: t.Span, Name: t.Text}
	}
	if !p.Is("[") {
		p.Unexpected("a type")
	}
	p.Nest()
	start := p.Next().Span
	t := &Type{Elem: p.typ()}
	p.Expect(";")
	if p.Tok.Kind != scan.Int {
		p.Unexpected("the array's length, as a number")
	}
	t.Len = p.number()
	p.Expect("]")
	p.Unnest()
	t.At = p.Since(start)
	return t
}

// block fills in b as it goes, so that an unclosed block keeps its statements.
func (p *parser) block(b *Block) {
	p.Nest()
	b.Open = p.Expect("{").Span
	for p.Until("}") {
		if !p.Recover(statementStarters, func() { p.statement(b) }) && p.inForHeading {
			p.skipRestOfFor()
		}
	}
	b.Close = p.Expect("}").Span
	p.Unnest()
}

// skipRestOfFor drops what is left of a loop whose heading is faulty. Recovery
// has stopped at a ";" in that heading, if it met one.
func (p *parser) skipRestOfFor() {
	p.inForHeading = false
	if !p.Prev.Is(";") && !p.Is("let") {
		return
	}
	for p.Until("{") && !p.Is("}") {
		p.Next()
	}
	if p.Is("{") {
		p.block(new(Block))
	}
}

func (p *parser) statement(b *Block) {
	start := p.Tok.Span
	switch {
	case p.Is("let"):
		p.let(func(let *Let) { b.Stmts = append(b.Stmts, let) })
	case p.Is("if"):
		b.Stmts = append(b.Stmts, p.ifChain())
	case p.Is("while"), p.Is("for"):
		b.Stmts = append(b.Stmts, p.loop())
	case p.Accept("break"):
		b.Stmts = append(b.Stmts, &Break{p.endStatement(start)})
	case p.Accept("return"):
		var value Expr
		if !p.Is(";") && !p.Is("}") {
			value = p.expr()
		}
		b.Stmts = append(b.Stmts, &Return{p.endStatement(start), value})
	case p.Is("fn"):
		p.Report.Errorf(start, source.SemanticError, "A function cannot be declared inside another").
			WithHint("move it to the top level, or add the '}' that is missing above it")
		p.function().Broken = true
	default:
		x := p.expr()
		b.Stmts = append(b.Stmts, &ExprStmt{p.endStatement(start), x})
	}
}

func (p *parser) endStatement(start source.Span) stmtNode {
	p.Expect(";")
	return stmtNode{p.Since(start)}
}

// let hands the declaration to keep as soon as it has a name.
func (p *parser) let(keep func(*Let)) {
	start := p.Expect("let").Span
	if p.Tok.Text == "mut" && p.Peek(1).Kind == scan.Name {
		p.Report.Errorf(p.Next().Span, source.SyntaxError, "Snail has no 'mut'").WithHint("every variable can be assigned")
	}
	name := p.ExpectName("a variable name")
	let := &Let{stmtNode: stmtNode{p.Since(start)}, Var: &Name{p.node(name.Span), name.Text}, Broken: true}
	keep(let)
	if !p.Is(":") && !p.Is("=") {
		p.Unexpected("':' and a type, or '=' and a value")
	}
	if p.Accept(":") {
		let.Type = p.typ()
	}
	if p.Accept("=") {
		let.Value = p.expr()
	}
	let.stmtNode, let.Broken = p.endStatement(start), false
}

func (p *parser) ifChain() *If {
	s := new(If)
	for {
		start := p.Expect("if").Span
		arm := Arm{Cond: p.condition()}
		if s.Arms == nil {
			s.at = p.Since(start)
		}
		p.block(&arm.Body)
		s.Arms = append(s.Arms, arm)
		if !p.Accept("else") {
			return s
		}
		if !p.Is("if") {
			s.Else = new(Block)
			p.block(s.Else)
			return s
		}
	}
}

func (p *parser) condition() Expr {
	p.Expect("(")
	cond := p.expr()
	p.Expect(")")
	return cond
}

func (p *parser) loop() *Loop {
	s, keyword := new(Loop), p.Next()
	if keyword.Is("while") {
		s.Cond = p.condition()
	} else {
		p.inForHeading = true
		p.Expect("(")
		p.let(func(let *Let) { s.Init = let })
		s.Cond = p.expr()
		p.Expect(";")
		s.Step = p.expr()
		p.Expect(")")
		p.inForHeading = false
	}
	s.at = p.Since(keyword.Span)
	p.block(&s.Body)
	return s
}
