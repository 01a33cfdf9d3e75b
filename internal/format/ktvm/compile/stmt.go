package compile

import (
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

func (b *body) statements(stmts []syntax.Stmt) {
	for _, s := range stmts {
		b.statement(s)
	}
}

// statement compiles s, which leaves the stack as empty as it found it.
func (b *body) statement(s syntax.Stmt) {
	switch s := s.(type) {
	case *syntax.Let:
		b.let(s)
	case *syntax.Block:
		b.scoped(func() { b.statements(s.Stmts) })
	case *syntax.If:
		b.ifChain(s)
	case *syntax.For:
		b.scoped(func() { b.forLoop(s) })
	case *syntax.Return:
		b.returnStatement(s)
	case *syntax.Discard:
		b.discard(s.X)
	}
}

func (b *body) let(s *syntax.Let) {
	typ := b.valueType(s.Type)
	if s.Value != nil {
		b.exprOfType(s.Value, typ, "The value of ", s.Name.Text())
	}
	slot := b.newSlot()
	b.emit(s.Name.At, bytecode.StoreLocal, slot)
	b.bind(s.Name, slot, typ)
}

func (b *body) ifChain(s *syntax.If) {
	end, jumpsToEnd := b.code.NewLabel(), false
	for i, arm := range s.Arms {
		otherwise := b.code.NewLabel()
		b.condition(arm.Cond)
		b.jump(arm.Cond.Span(), bytecode.JumpIfFalse, otherwise)
		b.statement(arm.Then)
		if more := i+1 < len(s.Arms) || s.Else != nil; more && b.continues() {
			b.jump(b.code.At, bytecode.Jump, end)
			jumpsToEnd = true
		}
		b.land(otherwise)
	}
	b.statement(s.Else)
	if jumpsToEnd {
		b.land(end)
	}
}

func (b *body) forLoop(s *syntax.For) {
	b.statement(s.Init)
	top, end := b.code.Here(), b.code.NewLabel()
	if s.Cond != nil {
		b.condition(s.Cond)
		b.jump(s.Cond.Span(), bytecode.JumpIfFalse, end)
	}
	b.statement(s.Body)
	if s.Step != nil {
		b.discard(s.Step)
	}
	b.jump(s.Keyword, bytecode.Jump, top)
	b.land(end)
}

func (b *body) condition(x syntax.Expr) { b.exprOfType(x, bytecode.Bool, "A condition", "") }

func (b *body) returnStatement(s *syntax.Return) {
	switch {
	case b.fn == nil:
		b.report.Errorf(s.Keyword, source.SemanticError, "There is no function here to return from")
	case s.Value == nil:
		if !suits(bytecode.Void, b.fn.Result) {
			b.report.Errorf(s.Keyword, source.TypeMismatch, "%s must return a value of type %s", b.fn.Name, b.fn.Result)
		}
		b.emit(s.Keyword, bytecode.ReturnVoid)
	case b.fn.Result == bytecode.Void:
		b.expr(s.Value)
		b.report.Errorf(s.Value.Span(), source.TypeMismatch, "%s is void, so it cannot return a value", b.fn.Name)
	default:
		b.exprOfType(s.Value, b.fn.Result, "The result of ", b.fn.Name)
		b.emit(s.Keyword, bytecode.Return)
	}
}

// discard compiles x for its effects.
func (b *body) discard(x syntax.Expr) {
	switch x := x.(type) {
	case *syntax.Paren:
		b.discard(x.X)
	case *syntax.Assign:
		b.assign(x, false)
	default:
		if b.expr(x) != bytecode.Void {
			b.emit(x.Span(), bytecode.Pop)
		}
	}
}
