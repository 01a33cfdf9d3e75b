package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// statement compiles s, which may be nil, and leaves the stack as empty as it found it.
func (b *body) statement(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.Let:
		b.expr(s.Value)
		slot := b.newSlot()
		b.EmitAt(s.Name.At, bytecode.StoreLocal, slot)
		b.bind(s.Name, slot)
	case *ast.Block:
		b.scoped(func() {
			for _, inner := range s.Stmts {
				b.statement(inner)
			}
		})
	case *ast.If:
		b.ifChain(s)
	case *ast.Loop:
		b.scoped(func() { b.loop(s) })
	case *ast.Return:
		op := bytecode.ReturnVoid
		if s.Value != nil {
			b.expr(s.Value)
			op = bytecode.Return
		}
		b.EmitAt(ast.Keyword(s), op)
	case *ast.ExprStmt:
		b.discard(s.X)
	}
}

func (b *body) ifChain(s *ast.If) {
	end := b.NewLabel()
	jumpsToEnd := false
	for i, arm := range s.Arms {
		otherwise := b.NewLabel()
		b.jumpUnless(arm.Cond, otherwise)
		b.statement(arm.Body)
		if more := i+1 < len(s.Arms) || s.Else != nil; more && b.continues() {
			b.EmitTo(bytecode.Jump, end)
			jumpsToEnd = true
		}
		b.land(otherwise)
	}
	b.statement(s.Else)
	if jumpsToEnd {
		b.land(end)
	}
}

func (b *body) loop(s *ast.Loop) {
	b.statement(s.Init)
	top, end := b.Here(), b.NewLabel()
	if s.Cond != nil {
		b.jumpUnless(s.Cond, end)
	}
	b.statement(s.Body)
	if s.Step != nil {
		b.discard(s.Step)
	}
	b.JumpAt(ast.Keyword(s), bytecode.Jump, top)
	b.land(end)
}

func (b *body) jumpUnless(cond ast.Expr, to isa.Label) {
	b.expr(cond)
	b.JumpAt(cond.Span(), bytecode.JumpIfFalse, to)
}

// discard compiles x for its effects.
func (b *body) discard(x ast.Expr) {
	x = ast.Unparen(x)
	if assign, isAssign := x.(*ast.Assign); isAssign {
		b.assign(assign, false)
		return
	}
	b.expr(x)
	if b.Types[x.ID()] != bytecode.Void {
		b.EmitAt(x.Span(), bytecode.Pop)
	}
}
