package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/check"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var operators = map[string]*isa.Op{
	"+": bytecode.Add, "-": bytecode.Sub, "*": bytecode.Mul, "/": bytecode.Div, "%": bytecode.Mod,
	"==": bytecode.Eq, "!=": bytecode.Neq, "<": bytecode.Lt, "<=": bytecode.Le, ">": bytecode.Gt, ">=": bytecode.Gte,
}

// jumpIf gives the instruction that jumps on each truth value.
var jumpIf = map[bool]*isa.Op{true: bytecode.JmpIfTrue, false: bytecode.JmpIfFalse}

// effects evaluates e and leaves nothing on the stack.
func (b *body) effects(e ast.Expr) {
	if assign, isAssign := e.(*ast.Assign); isAssign {
		b.assign(assign, false)
		return
	}
	b.expr(e)
	b.discard(b.Types[e.ID()])
}

func (b *body) discard(t *check.Type) {
	if t != check.Void {
		b.Emit(bytecode.Pop)
	}
}

// expr pushes the value of e, if it has one.
func (b *body) expr(e ast.Expr) {
	b.cancel.Check()
	b.At = e.Span()
	switch e := e.(type) {
	case *ast.Literal:
		b.literal(e)
	case *ast.Array:
		b.array(e)
	case *ast.Name:
		b.load(b.variable(e))
	case *ast.Index:
		b.expr(e.X)
		b.expr(e.Index)
		b.EmitAt(e.Span(), bytecode.GetArray)
	case *ast.Call:
		b.call(e)
	case *ast.Paren:
		b.expr(e.X)
	case *ast.Unary:
		b.unary(e)
	case *ast.Binary:
		b.binary(e)
	case *ast.Assign:
		b.assign(e, true)
	}
}

func (b *body) literal(e *ast.Literal) {
	switch text := e.Text(); {
	case e.Kind == scan.String:
		b.text(text[1 : len(text)-1])
	case text == "true":
		b.number(1)
	default:
		n, _ := syntax.Number(e) // 0 for false
		b.number(n)
	}
}

func (b *body) number(n int32) {
	b.Emit(bytecode.PushConst, b.constants.Index(bytecode.Constant{Type: bytecode.I32, Bits: uint32(n)}))
}

func (b *body) text(s string) {
	b.Emit(bytecode.PushConst, b.constants.Index(bytecode.Constant{Type: bytecode.String, Text: s}))
}

// array ends even an empty literal with INIT_ARRAY: a NEW_ARRAY just before the
// INIT_ARRAY of an outer literal would mark the file as one in the older style.
func (b *body) array(e *ast.Array) {
	t := b.Types[e.ID()]
	if len(e.Elems) == 0 && t.Elem.IsArray() {
		b.zero(t) // only code that makes a row can tell a loader what type a row has
		return
	}
	b.Emit(bytecode.NewArray, len(e.Elems), elementByte(t))
	for _, x := range slices.Backward(e.Elems) {
		b.expr(x)
	}
	b.EmitAt(e.Span(), bytecode.InitArray, len(e.Elems))
}

func (b *body) call(e *ast.Call) {
	for _, arg := range e.Args {
		b.expr(arg)
	}
	if f := b.Callees[e]; f.Tree == nil {
		b.EmitAt(e.Span(), bytecode.IntrinsicCall, f.Index)
	} else {
		b.EmitAt(e.Span(), bytecode.Call, f.Index)
	}
}

func (b *body) unary(e *ast.Unary) {
	switch n, isNumber := syntax.Number(e.X); {
	case e.Op == "!":
		b.expr(e.X)
		b.EmitAt(e.Span(), bytecode.Not)
	case isNumber:
		b.number(-n)
	default:
		b.number(0)
		b.expr(e.X)
		b.EmitAt(e.Span(), bytecode.Sub)
	}
}

func (b *body) binary(e *ast.Binary) {
	b.expr(e.X)
	if op := operators[e.Op]; op != nil {
		b.expr(e.Y)
		b.EmitAt(e.Span(), op)
		return
	}
	// The result of && and || is the operand that decides it.
	end := b.NewLabel()
	b.Emit(bytecode.Dup)
	b.EmitTo(jumpIf[e.Op == "||"], end)
	b.Emit(bytecode.Pop)
	b.expr(e.Y)
	b.Bind(end)
}

// branch jumps to target if the truth of cond is as given, and else goes on.
func (b *body) branch(cond ast.Expr, truth bool, target isa.Label) {
	switch e := cond.(type) {
	case *ast.Paren:
		b.branch(e.X, truth, target)
		return
	case *ast.Unary:
		if e.Op == "!" {
			b.branch(e.X, !truth, target)
			return
		}
	case *ast.Binary:
		if operators[e.Op] == nil {
			isa.ShortCircuit(b.Emitter, e.X, e.Y, e.Op == "||", truth, target, b.branch)
			return
		}
	}
	b.expr(cond)
	b.JumpAt(cond.Span(), jumpIf[truth], target)
}

// assign leaves the stored value on the stack if it is needed.
func (b *body) assign(e *ast.Assign, needed bool) {
	if element, isElement := e.Target.(*ast.Index); isElement {
		b.assignElement(e, element, needed)
		return
	}
	if e.Op != "" {
		b.expr(e.Target)
	}
	b.newValue(e)
	if needed {
		b.Emit(bytecode.Dup)
	}
	b.store(b.variable(e.Target))
}

// newValue pushes what e stores. For a compound assignment it takes the old value from the stack.
func (b *body) newValue(e *ast.Assign) {
	b.expr(e.Value)
	b.At = e.Span()
	if e.Op != "" {
		b.Emit(operators[e.Op])
	}
}

// assignElement needs temporaries because the machine cannot reach below the top of its stack.
func (b *body) assignElement(e *ast.Assign, place *ast.Index, needed bool) {
	scope := b.openScope()
	var index, value *variable
	b.expr(place.X)
	if e.Op != "" {
		b.Emit(bytecode.Dup)
		b.expr(place.Index)
		index = b.stash(check.I32)
		b.EmitAt(place.Span(), bytecode.GetArray)
	}
	b.newValue(e)
	if needed {
		value = b.stash(b.Types[e.ID()])
	}
	if index != nil {
		b.load(index)
	} else {
		b.expr(place.Index)
	}
	b.EmitAt(place.Span(), bytecode.SetArray)
	if needed {
		b.load(value)
	}
	b.closeScope(scope)
}
