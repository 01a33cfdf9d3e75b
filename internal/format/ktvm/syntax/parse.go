package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// starters are the keywords at which parsing resumes after an error.
var starters = []string{"let", "func", "if", "for", "return"}

type parser struct {
	*scan.Parser
	program Program
	atoms   int // in the current function
}

// Parse reads f, reporting every syntax error that it can tell apart.
func Parse(f *source.File, report *source.Report) *Program {
	p := &parser{Parser: scan.NewParser(language, f, report)}
	for p.Tok.Kind != scan.EOF {
		if p.Is("func") {
			p.function()
		} else if s := p.item(); s != nil {
			p.program.Loose = append(p.program.Loose, s)
		}
	}
	return &p.program
}

// function parses a declaration and adds it to the program, if it has a name.
func (p *parser) function() *Func {
	f := new(Func)
	p.Recover([]string{"func"}, func() {
		p.Next()
		f.Name = p.name("the function's name")
		p.program.Funcs = append(p.program.Funcs, f)
		p.Expect("(")
		p.List(")", func() {
			f.Params = append(f.Params, Param{p.name("a parameter's name"), p.annotation("the parameter's type")})
		})
		f.Result = p.annotation("the result type")
		p.atoms = 0
		f.Body = p.block()
		f.Atoms = p.atoms
	})
	return f
}

func (p *parser) name(what string) Name { return Name{Extent{p.ExpectName(what).Span}} }

// annotation parses a colon and a type.
func (p *parser) annotation(what string) Type {
	if !p.Accept(":") {
		p.Unexpected("':' and " + what)
	}
	if p.Tok.Kind == scan.Name {
		p.Failf(p.Tok.Span, source.UnknownType, "Unknown type: %s; there are int, float, bool and their arrays", p.Tok.Text)
	}
	if !p.isElementType() && !p.Is("void") {
		p.Unexpected(what)
	}
	base, rank := p.Next(), 0
	for ; p.Accept("["); rank++ {
		p.Expect("]")
	}
	return Type{p.Since(base.Span), base.Text, rank}
}

func (p *parser) isElementType() bool { return p.Is("int") || p.Is("float") || p.Is("bool") }

func (p *parser) block() *Block {
	b := new(Block)
	p.Expect("{")
	p.Nest()
	for p.Until("}") {
		if p.Is("func") {
			p.Report.Errorf(p.Tok.Span, source.SyntaxError, "A function cannot be declared inside a block").
				WithHint("move it to the top level, or look for a missing '}' above it")
			p.function().Body = nil
		} else if s := p.item(); s != nil {
			b.Stmts = append(b.Stmts, s)
		}
	}
	p.Unnest()
	b.Close = p.Expect("}").Span
	return b
}

// item parses a declaration or a statement. It returns nil if there is nothing
// worth keeping after an error.
func (p *parser) item() (s Stmt) {
	p.Recover(starters, func() {
		if p.Is("let") {
			p.let(&s)
			p.Expect(";")
		} else {
			s = p.statement()
		}
	})
	return s
}

// let stores the declaration as soon as it has a name, since the rest may fail.
func (p *parser) let(into *Stmt) {
	p.Next()
	l := &Let{Name: p.name("the variable's name")}
	*into = l
	l.Type = p.annotation("the variable's type")
	if !p.Accept("=") {
		p.Unexpected("'=' and the variable's first value")
	}
	l.Value = p.expr()
}

func (p *parser) statement() Stmt {
	switch {
	case p.Is("{"):
		return p.block()
	case p.Is("if"):
		return p.ifChain()
	case p.Is("for"):
		return p.forLoop()
	case p.Is("return"):
		return p.returnStatement()
	}
	x := p.expr()
	if call, ok := x.(*Call); ok && call.Callee.Text() == "while" && p.Is("{") {
		p.Failf(call.Callee.At, source.SyntaxError, "The language has no while loop: write for (; condition;)")
	}
	p.Expect(";")
	return &Discard{x}
}

// body parses the statement that an "if", "else" or "for" governs.
func (p *parser) body() Stmt {
	switch {
	case p.Is("{"):
		return p.block()
	case p.Is("let"):
		p.Report.Errorf(p.Tok.Span, source.SyntaxError, "A declaration cannot be the whole body of an if or a for").
			WithHint("put it between braces")
		p.item()
		return new(Block)
	}
	p.Nest()
	s := p.statement()
	p.Unnest()
	return s
}

func (p *parser) ifChain() *If {
	s := new(If)
	for p.Accept("if") {
		p.Expect("(")
		cond := p.expr()
		p.Expect(")")
		s.Arms = append(s.Arms, Arm{cond, p.body()})
		if !p.Accept("else") {
			return s
		}
	}
	s.Else = p.body()
	return s
}

func (p *parser) forLoop() *For {
	s := &For{Keyword: p.Tok.Span}
	if !p.Recover([]string{"{"}, func() { p.forHeader(s) }) {
		// Recovery stops at a semicolon, and the header may have more of them.
		for line := p.Prev.Span.Line(); p.Until("{") && !p.Is("}") && p.Tok.Span.Line() == line; {
			p.Next()
		}
		if !p.Is("{") {
			s.Body = new(Block)
			return s
		}
	}
	s.Body = p.body()
	return s
}

func (p *parser) forHeader(s *For) {
	p.Next()
	p.Expect("(")
	if p.Is("let") {
		p.let(&s.Init)
	} else if !p.Is(";") {
		s.Init = &Discard{p.expr()}
	}
	if p.Is(")") {
		p.Failf(p.Tok.Span, source.SyntaxError, "A for header needs both its semicolons, as in for (; condition;)")
	}
	p.Expect(";")
	if !p.Is(";") {
		s.Cond = p.expr()
	}
	p.Expect(";")
	if !p.Is(")") {
		s.Step = p.expr()
	}
	p.Expect(")")
}

func (p *parser) returnStatement() *Return {
	s := &Return{Keyword: p.Next().Span}
	if !p.Is(";") && !p.Is("}") {
		s.Value = p.expr()
	}
	p.Expect(";")
	return s
}
