package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// A generator builds a module.
type generator struct {
	*program
	module    *bytecode.Module
	constants isa.Pool[bytecode.Constant]
	makers    map[maker]int // to function indexes
}

// A body builds one unit of code.
type body struct {
	*generator
	*isa.Emitter
	frame
	loopEnd isa.Label // of the innermost loop
}

func generate(p *program) *bytecode.Module {
	m := &bytecode.Module{Main: bytecode.NoMain, Intrinsics: p.intrinsics}
	g := &generator{program: p, module: m, makers: map[maker]int{}}
	for _, fn := range p.functions {
		m.Functions = append(m.Functions, heading(fn))
	}
	for _, let := range p.Globals {
		g.addGlobal(p.variables[let.Var.ID()])
	}
	g.globalCode()
	for _, fn := range p.functions {
		g.function(fn)
	}
	m.Constants = g.constants.Values
	return m
}

// heading returns fn without its code.
func heading(fn *function) *bytecode.Function {
	declared := &bytecode.Source{Result: &fn.result.runtime}
	for _, p := range fn.params {
		declared.Params = append(declared.Params, &p.typ.runtime)
	}
	return &bytecode.Function{
		Signature: bytecode.Signature{Name: fn.decl.Name.Text, Params: len(fn.params), Result: fn.result.id()},
		Source:    declared,
	}
}

func (g *generator) addGlobal(v *variable) {
	global := bytecode.Global{Name: v.name.Text, Type: v.typ.id()}
	if v.typ.isArray() {
		global.Elem, global.Len = v.typ.elem.id(), v.typ.length
	}
	v.global, v.slot = true, len(g.module.Globals)
	g.module.Globals = append(g.module.Globals, global)
}

// build gives fn the code that write emits.
func (g *generator) build(fn *bytecode.Function, write func(*body)) {
	b := &body{generator: g, Emitter: isa.NewEmitter(bytecode.Set), frame: frame{fn: fn, free: map[*typ][]int{}}}
	write(b)
	b.closeScope(0)
	fn.Code = b.Finish()
}

func (g *generator) globalCode() {
	g.module.Start = new(bytecode.Function)
	g.build(g.module.Start, func(b *body) {
		for _, let := range g.Globals {
			b.let(let)
		}
		if main := g.callees["main"]; main != nil && main.decl != nil {
			g.module.Main = main.index
			b.emit(main.decl.Name.At, bytecode.Call, main.index)
			b.discard(main.result)
		}
	})
}

func (g *generator) function(fn *function) {
	g.build(g.module.Functions[fn.index], func(b *body) {
		b.Grow(len(fn.params) + fn.decl.Exprs*3/2 + 2) // seldom too few
		b.At = fn.decl.Name.At
		for _, p := range fn.params {
			b.allocate(p)
		}
		for i := len(fn.params) - 1; i >= 0; i-- {
			b.store(fn.params[i])
		}
		if b.statements(fn.decl.Body.Stmts) {
			return
		}
		b.At = fn.decl.Body.Close
		if fn.result != voidType {
			b.zero(fn.result)
		}
		b.Emit(bytecode.Ret)
	})
}

func (b *body) emit(at source.Span, op *isa.Op, args ...int) {
	b.At = at
	b.Emit(op, args...)
}

// block emits a scope, and reports whether control cannot leave by its end.
func (b *body) block(block *syntax.Block) (terminates bool) {
	scope := b.openScope()
	terminates = b.statements(block.Stmts)
	b.closeScope(scope)
	return terminates
}

func (b *body) statements(list []syntax.Stmt) (terminates bool) {
	for _, s := range list {
		terminates = b.statement(s)
	}
	return terminates
}

func (b *body) statement(s syntax.Stmt) (terminates bool) {
	switch s := s.(type) {
	case *syntax.Let:
		b.let(s)
	case *syntax.If:
		return b.ifChain(s)
	case *syntax.Loop:
		b.loop(s)
	case *syntax.Break:
		b.At = s.Span()
		b.EmitTo(bytecode.Jmp, b.loopEnd)
		return true
	case *syntax.Return:
		if s.Value != nil {
			b.expr(s.Value)
		}
		b.emit(s.Span(), bytecode.Ret)
		return true
	case *syntax.ExprStmt:
		b.effects(s.X)
	}
	return false
}

func (b *body) let(s *syntax.Let) {
	v := b.variables[s.Var.ID()]
	if !v.global {
		b.allocate(v)
	}
	b.At = s.Span()
	if s.Value == nil {
		b.storeZero(v)
	} else {
		b.expr(s.Value)
		b.At = s.Span()
		b.store(v)
	}
	v.setAt = b.Offset()
}

func (b *body) ifChain(s *syntax.If) (terminates bool) {
	end := b.NewLabel()
	terminates = true
	for i := range s.Arms {
		arm, next := &s.Arms[i], b.NewLabel()
		b.branch(arm.Cond, false, next)
		if !b.block(&arm.Body) {
			terminates = false
			if i+1 < len(s.Arms) || s.Else != nil {
				b.EmitTo(bytecode.Jmp, end)
			}
		}
		b.Bind(next)
	}
	terminates = s.Else != nil && b.block(s.Else) && terminates
	b.Bind(end)
	return terminates
}

func (b *body) loop(s *syntax.Loop) {
	scope, outerEnd := b.openScope(), b.loopEnd
	if s.Init != nil {
		b.let(s.Init)
	}
	top := b.Here()
	b.loopEnd = b.NewLabel()
	b.branch(s.Cond, false, b.loopEnd)
	b.block(&s.Body)
	if s.Step != nil {
		b.effects(s.Step)
	}
	b.At = s.Span()
	b.EmitTo(bytecode.Jmp, top)
	b.Bind(b.loopEnd)
	b.loopEnd = outerEnd
	b.closeScope(scope)
}
