package compile

import (
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

func (c *compiler) statements(list []ast.Stmt) {
	for _, s := range list {
		c.statement(s)
	}
}

// statement compiles s, which may be nil.
func (c *compiler) statement(s ast.Stmt) {
	switch s := s.(type) {
	case *syntax.Let:
		start := c.code.Offset()
		c.expr(s.Value)
		c.bind(s.Pattern, start)
	case *ast.Assign:
		c.assign(s)
	case *syntax.Discard:
		c.expr(s.X)
		c.emit(s.Lead, bytecode.Pop, 0)
	case *ast.Loop:
		l := loop{next: c.code.Here(), end: c.code.NewLabel()}
		c.expr(s.Cond)
		c.jump(syntax.Focus(s.Cond), bytecode.JumpFalse, l.end)
		c.loopBody(ast.Keyword(s), l, s.Body)
	case *syntax.For:
		c.forLoop(s)
	case *ast.Return:
		c.expr(s.Value)
		c.emit(ast.Keyword(s), bytecode.Return, 0)
	case *ast.Break:
		c.jump(ast.Keyword(s), bytecode.Jump, c.loop.end)
	case *syntax.Continue:
		c.jump(ast.Keyword(s), bytecode.Jump, c.loop.next)
	case *syntax.Import:
		c.file(c.unit.Imports[s])
	case ast.Expr:
		c.expr(s)
	}
}

func (c *compiler) newSlot() int {
	c.slots++
	return c.slots - 1
}

// temporary pops a value into a new slot that no name stands for, and returns that.
func (c *compiler) temporary(at source.Span) int {
	slot := c.newSlot()
	c.emit(at, bytecode.Store, slot)
	return slot
}

// bind pops a value, whose code began at start, into the names of a pattern.
func (c *compiler) bind(p *syntax.Pattern, start int) {
	if p.Kind == syntax.Whole {
		c.declare(p.Names[0], start)
		return
	}
	whole := c.temporary(ast.Keyword(p))
	for i, name := range p.Names {
		start, key := c.code.Offset(), bytecode.StringConstant(name.Text())
		if p.Kind == syntax.Elements {
			key = bytecode.NumberConstant(float64(i))
		}
		c.emit(name.At, bytecode.Load, whole)
		c.index(name.At, key)
		c.declare(name, start)
	}
}

func (c *compiler) declare(name *ast.Name, start int) {
	c.unit.Variables[name.ID()].Slot = c.newSlot()
	c.store(name, start)
}

func (c *compiler) store(name *ast.Name, start int) {
	v := c.unit.Variables[name.ID()]
	c.emit(name.At, bytecode.Store, v.Slot)
	c.variables = seq.Push(c.variables, bytecode.Variable{Slot: v.Slot, Start: start, End: c.code.Offset(), Name: v.Name})
}

// assign evaluates the parts of an indexed target twice if it has an operator, as the original does.
func (c *compiler) assign(s *ast.Assign) {
	start, target := c.code.Offset(), ast.Unparen(s.Target)
	syntax.Operands(target, c.statement)
	if s.Op == "" {
		c.expr(s.Value)
	} else {
		c.expr(target)
		c.expr(s.Value)
		c.emit(s.OpAt, binaryOpcodes[s.Op], 0)
	}
	if name, isName := target.(*ast.Name); isName {
		c.store(name, start)
	} else {
		c.emit(syntax.Focus(target), bytecode.StoreIndex, 0)
	}
}

func (c *compiler) forLoop(s *syntax.For) {
	at := ast.Keyword(s)
	c.expr(s.Subject)
	c.callMember(at, "Iterator", 0)
	iterator := c.temporary(at)

	l := loop{next: c.code.Here(), end: c.code.NewLabel()}
	c.emit(at, bytecode.Load, iterator)
	c.callMember(at, "hasNext", 0)
	c.jump(at, bytecode.JumpFalse, l.end)
	c.emit(at, bytecode.Load, iterator)
	c.callMember(at, "next", 0)
	if s.Pattern != nil {
		c.bind(s.Pattern, c.code.Offset())
	} else {
		c.emit(at, bytecode.Pop, 0)
	}
	c.loopBody(at, l, s.Body)
}

func (c *compiler) loopBody(at source.Span, l loop, body ast.Stmt) {
	outer := c.loop
	c.loop = l
	c.statement(body)
	c.loop = outer
	c.jump(at, bytecode.Jump, l.next)
	c.code.Bind(l.end)
}
