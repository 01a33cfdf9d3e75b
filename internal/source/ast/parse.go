package ast

import (
	"sync"

	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// A Grammar describes the tokens and operators of an infix language.
type Grammar struct {
	Language *scan.Language
	Prefix   []string
	// Infix lists the operators of each precedence, loosest first.
	Infix [][]string
	// Mistakes holds those of Infix that are there only to be explained.
	Mistakes map[string]Mistake

	once   sync.Once
	levels scan.Index[int] // in Infix
}

// A Mistake is another language's way to write an operator.
type Mistake struct{ Meant, Message, Hint string }

// A Parser parses the constructs that the infix languages have in common. A
// language's own parser embeds one, sets Operand and Item, and may replace the other functions.
type Parser struct {
	*scan.Parser
	// Expr parses a whole expression. It is Operators, unless the language adds to that.
	Expr func() Expr
	// Operand parses what an operator applies to: a primary expression and its suffixes.
	Operand func() Expr
	// Item parses a statement of a block, and recovers from an error in it.
	Item func() Stmt
	// Condition parses an expression in any brackets that a statement requires.
	Condition func() Expr
	// LastPrefix is the latest prefix operator.
	LastPrefix scan.Token
	// Funcs holds the functions so far, and Exprs counts the expressions.
	Funcs []*Func
	Exprs int

	grammar    *Grammar
	blockCount int
	kept       Stmt // what the current statement leaves in the tree if it fails

	// The commonest nodes come from slabs. So do lists, whose items wait on a stack until they are all known.
	names     seq.Slab[Name]
	literals  seq.Slab[Literal]
	binaries  seq.Slab[Binary]
	assigns   seq.Slab[Assign]
	blocks    seq.Slab[Block]
	exprLists seq.Slab[Expr]
	stmtLists seq.Slab[Stmt]
	exprStack []Expr
	stmtStack []Stmt
}

// NewParser returns a parser at the first token of f.
func NewParser(g *Grammar, f *source.File, report *source.Report) *Parser {
	g.once.Do(func() {
		for level, operators := range g.Infix {
			for _, op := range operators {
				g.levels.Add(op, level)
			}
		}
	})
	p := &Parser{Parser: scan.NewParser(g.Language, f, report), grammar: g}
	p.Expr = p.Operators
	p.Condition = p.condition
	return p
}

// Extent runs from start to the last token consumed.
func (p *Parser) Extent(start source.Span) Extent { return Extent{p.Since(start)} }

// Extend makes n, which embeds an Extent, run on to the last token consumed.
// Deferring it keeps the span of a node whole when a syntax error cuts it short.
func (p *Parser) Extend(n Node) {
	e := n.(interface{ extent() *Extent }).extent()
	e.At = p.Since(e.At)
}

func (e *Extent) extent() *Extent { return e }

// File parses statements up to the end of the file.
func (p *Parser) File(statement func() Stmt) *File {
	f := p.Tok.Span.File
	root := &File{Extent: Extent{f.Span(0, len(f.Text))}}
	for p.Tok.Kind != scan.EOF {
		root.Stmts = append(root.Stmts, statement())
	}
	root.Funcs = p.Funcs
	root.Exprs = p.Exprs
	root.Blocks = p.blockCount
	return root
}

// Statement runs parse, and recovers from a syntax error in it as Recover does.
// It then returns what parse gave to Keep, or else a Bad, with the skipped text in its span.
func (p *Parser) Statement(starters []string, parse func() Stmt) (s Stmt) {
	start, outer := p.Tok.Span, p.kept
	p.kept = nil
	switch {
	case p.Recover(starters, func() { s = parse() }):
	case p.kept == nil:
		s = &Bad{p.Node(start)}
	default:
		s = p.kept
		p.Extend(s)
	}
	p.kept = outer
	return s
}

// Keep says that s, which is still being parsed, stays in the tree even if the rest of it is faulty.
func (p *Parser) Keep(s Stmt) { p.kept = s }

// Func parses a function's keyword, name and parameters, each of which is a name
// and what typ parses. It keeps the function, which is Broken until its caller
// has finished it. The two strings say what is wanted if a name is missing.
func (p *Parser) Func(name, parameter string, typ func() Node) *Func {
	f := &Func{Extent: p.Extent(p.Next().Span), Broken: true}
	f.Name = p.Name(name)
	p.Keep(f)
	p.Funcs = append(p.Funcs, f)
	p.Expect("(")
	p.List(")", func() {
		param := &Param{Name: p.Name(parameter), Type: typ()}
		param.Extent = p.Extent(param.Name.At)
		f.Params = append(f.Params, param)
	})
	return f
}

// OpenBlock parses the brace that starts a block.
func (p *Parser) OpenBlock() *Block {
	p.blockCount++
	b := p.blocks.New()
	b.ExprNode = p.Node(p.Expect("{").Span)
	return b
}

// CloseBlock parses the rest of b. If the file ends first, b keeps its statements.
func (p *Parser) CloseBlock(b *Block) {
	first := len(p.stmtStack)
	defer func() {
		b.At = p.Since(b.At)
		b.Stmts = p.stmtLists.Clone(p.stmtStack[first:])
		p.stmtStack = p.stmtStack[:first]
	}()
	for p.Until("}") {
		s := p.Item()
		p.stmtStack = seq.Push(p.stmtStack, s)
	}
	p.Expect("}")
}

// Block parses a whole block.
func (p *Parser) Block() (b Stmt) {
	p.Body(&b)
	return b
}

// Body is Block, but stores the block before it is closed, for the sake of a node that is kept.
func (p *Parser) Body(into *Stmt) {
	p.Nest()
	b := p.OpenBlock()
	*into = b
	p.CloseBlock(b)
	p.Unnest()
}

func (p *Parser) condition() Expr {
	p.Expect("(")
	x := p.Expr()
	p.Expect(")")
	return x
}

// Arm parses a keyword such as "if", a condition and a body.
func (p *Parser) Arm(body func() Stmt) *Arm {
	arm := &Arm{Extent: p.Extent(p.Next().Span)}
	arm.Cond = p.Condition()
	arm.Head = p.Since(arm.At)
	arm.Body = body()
	p.Extend(arm)
	return arm
}

// While parses "while", a condition and a body.
func (p *Parser) While(body func() Stmt) *Loop {
	arm := p.Arm(body)
	return &Loop{Extent: arm.Extent, Head: arm.Head, Cond: arm.Cond, Body: arm.Body}
}

// If parses a chain of "if", "else if" and "else".
func (p *Parser) If(body func() Stmt) *If {
	s := &If{Extent: Extent{p.Tok.Span}}
	defer p.Extend(s)
	for p.Is("if") {
		s.Arms = append(s.Arms, p.Arm(body))
		if !p.Accept("else") {
			return s
		}
	}
	s.Else = body()
	return s
}

// Return parses "return", perhaps a value, and a semicolon.
func (p *Parser) Return() *Return {
	start := p.Next().Span
	var value Expr
	if !p.Is(";") && !p.Is("}") {
		value = p.Expr()
	}
	return &Return{p.Semicolon(start), value}
}

// Semicolon ends the statement that began at start, and returns its extent.
func (p *Parser) Semicolon(start source.Span) Extent {
	p.Expect(";")
	return p.Extent(start)
}
