package compile

import (
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

func (c *compiler) statements(stmts []syntax.Stmt) {
	for _, s := range stmts {
		c.statement(s)
	}
}

func (c *compiler) statement(s syntax.Stmt) {
	c.enter()
	switch s := s.(type) {
	case *syntax.Declare:
		start, outer := c.code.Offset(), len(c.declaring)
		c.declaring = append(c.declaring, s.Names...)
		c.expr(s.Value)
		c.declaring = c.declaring[:outer]
		c.bind(&s.Pattern, start)
	case *syntax.Assign:
		c.assign(s)
	case *syntax.Evaluate:
		c.expr(s.Value)
		if s.Drop {
			c.emit(s.Span, bytecode.Pop, 0)
		}
	case *syntax.While:
		c.while(s)
	case *syntax.For:
		c.forLoop(s)
	case *syntax.Return:
		c.returnFrom(s)
	case *syntax.Break:
		if l := c.enclosingLoop(s.Span); l != nil {
			c.jump(s.Span, bytecode.Jump, l.end)
		}
	case *syntax.Continue:
		if l := c.enclosingLoop(s.Span); l != nil {
			c.jump(s.Span, bytecode.Jump, l.next)
		}
	case *syntax.Import:
		c.importFile(s)
	}
	c.depth--
}

func (c *compiler) assign(s *syntax.Assign) {
	switch target := s.Target.(type) {
	case *syntax.Name:
		start := c.code.Offset()
		if v, allowed := c.assignable(target); allowed {
			c.assignedValue(s, func() { c.load(target) })
			c.store(target, v, start)
			return
		}
	case *syntax.Index:
		errors := c.in.Report.Errors()
		c.expr(target.Target)
		c.expr(target.Key)
		c.assignedValue(s, func() {
			if c.in.Report.Errors() == errors {
				c.again(s.Span, func() { c.expr(target) })
			}
		})
		c.emit(target.Span, bytecode.StoreIndex, 0)
		return
	default:
		c.in.Report.Errorf(target.Where(), source.InvalidAssignment, "Only a variable, an element or a member can be assigned")
	}
	c.expr(s.Value)
}

func (c *compiler) assignedValue(s *syntax.Assign, loadOld func()) {
	if s.Op == "" {
		c.expr(s.Value)
		return
	}
	loadOld()
	c.expr(s.Value)
	c.emit(s.Span, binaryOpcodes[s.Op], 0)
}

func (c *compiler) while(s *syntax.While) {
	l := &loop{next: c.code.Here(), end: c.code.NewLabel()}
	c.expr(s.Cond)
	c.jump(s.Cond.Where(), bytecode.JumpFalse, l.end)
	c.loopBody(s.Span, l, s.Body)
}

func (c *compiler) forLoop(s *syntax.For) {
	c.expr(s.Subject)
	c.callMember(s.Span, "Iterator", 0)
	iterator := c.hide(s.Span)

	l := &loop{next: c.code.Here(), end: c.code.NewLabel()}
	c.emit(s.Span, bytecode.Load, iterator)
	c.callMember(s.Span, "hasNext", 0)
	c.jump(s.Span, bytecode.JumpFalse, l.end)
	c.emit(s.Span, bytecode.Load, iterator)
	c.callMember(s.Span, "next", 0)

	c.names.Open()
	if s.Pattern != nil {
		c.bind(s.Pattern, c.code.Offset())
	} else {
		c.emit(s.Span, bytecode.Pop, 0)
	}
	c.loopBody(s.Span, l, s.Body)
	c.names.Close()
}

func (c *compiler) loopBody(at source.Span, l *loop, body *syntax.Block) {
	outer := c.function.loop
	c.function.loop = l
	c.expr(body)
	c.function.loop = outer
	c.jump(at, bytecode.Jump, l.next)
	c.code.Bind(l.end)
}

func (c *compiler) enclosingLoop(keyword source.Span) *loop {
	if c.function.loop == nil {
		d := c.in.Report.Errorf(keyword, source.SemanticError, "%s is outside any loop", keyword.Text())
		if c.function.inside {
			d.WithHint("only the loops of its own function count")
		}
	}
	return c.function.loop
}

func (c *compiler) returnFrom(s *syntax.Return) {
	if !c.function.inside {
		c.in.Report.Errorf(s.Span, source.SemanticError, "return is outside any function").
			WithHint("Sys.exit(0) ends the program")
	}
	if s.Value != nil {
		c.expr(s.Value)
	}
	c.emit(s.Span, bytecode.Return, 0)
}
