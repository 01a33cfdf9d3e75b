package compile

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/source/ast"
)

func (b *body) statements(list []ast.Stmt) (terminates bool) {
	for _, s := range list {
		terminates = b.statement(s)
	}
	return terminates
}

// statement emits s, which may be nil, and reports whether control cannot leave by its end.
func (b *body) statement(s ast.Stmt) (terminates bool) {
	switch s := s.(type) {
	case *ast.Block:
		scope := b.openScope()
		terminates = b.statements(s.Stmts)
		b.closeScope(scope)
	case *ast.Let:
		b.let(s)
	case *ast.If:
		return b.ifChain(s)
	case *ast.Loop:
		b.loop(s)
	case *ast.Break:
		b.JumpAt(s.At, bytecode.Jmp, b.loopEnd)
		return true
	case *ast.Return:
		if s.Value != nil {
			b.expr(s.Value)
		}
		b.EmitAt(s.At, bytecode.Ret)
		return true
	case *ast.ExprStmt:
		b.effects(s.X)
	}
	return terminates
}

func (b *body) let(s *ast.Let) {
	v := b.variable(s.Name)
	if v.push == nil { // a global has its slot already
		b.allocate(v)
	}
	b.At = s.At
	if s.Value == nil {
		b.storeZero(v)
	} else {
		b.expr(s.Value)
		b.At = s.At
		b.store(v)
	}
	v.from = b.Offset()
}

func (b *body) ifChain(s *ast.If) (terminates bool) {
	end := b.NewLabel()
	terminates = true
	for i, arm := range s.Arms {
		next := b.NewLabel()
		b.branch(arm.Cond, false, next)
		if !b.statement(arm.Body) {
			terminates = false
			if i+1 < len(s.Arms) || s.Else != nil {
				b.EmitTo(bytecode.Jmp, end)
			}
		}
		b.Bind(next)
	}
	terminates = b.statement(s.Else) && terminates
	b.Bind(end)
	return terminates
}

func (b *body) loop(s *ast.Loop) {
	scope, outerEnd := b.openScope(), b.loopEnd
	b.statement(s.Init)
	top := b.Here()
	b.loopEnd = b.NewLabel()
	b.branch(s.Cond, false, b.loopEnd)
	b.statement(s.Body)
	if s.Step != nil {
		b.effects(s.Step)
	}
	b.JumpAt(s.Head, bytecode.Jmp, top)
	b.Bind(b.loopEnd)
	b.loopEnd = outerEnd
	b.closeScope(scope)
}
