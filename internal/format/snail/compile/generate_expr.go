package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
)

var operators = map[string]*isa.Op{
	"+": bytecode.Add, "-": bytecode.Sub, "*": bytecode.Mul, "/": bytecode.Div, "%": bytecode.Mod,
	"==": bytecode.Eq, "!=": bytecode.Neq, "<": bytecode.Lt, "<=": bytecode.Le, ">": bytecode.Gt, ">=": bytecode.Gte,
}

// jumpIf gives the instruction that jumps on each truth value.
func jumpIf(truth bool) *isa.Op {
	if truth {
		return bytecode.JmpIfTrue
	}
	return bytecode.JmpIfFalse
}

// effects evaluates e and leaves nothing on the stack.
func (b *body) effects(e syntax.Expr) {
	if assign, isAssign := e.(*syntax.Assign); isAssign {
		b.assign(assign, false)
		return
	}
	b.expr(e)
	b.discard(b.types[e.ID()])
}

func (b *body) discard(t *typ) {
	if t != voidType {
		b.Emit(bytecode.Pop)
	}
}

// expr pushes the value of e, if it has one.
func (b *body) expr(e syntax.Expr) {
	b.At = e.Span()
	switch e := e.(type) {
	case *syntax.Number:
		b.number(e.Value)
	case *syntax.String:
		b.text(e.Value)
	case *syntax.Bool:
		if e.Value {
			b.number(1)
		} else {
			b.number(0)
		}
	case *syntax.Array:
		b.array(e)
	case *syntax.Name:
		b.load(b.variables[e.ID()])
	case *syntax.Index:
		b.expr(e.X)
		b.expr(e.Index)
		b.emit(e.Span(), bytecode.GetArray)
	case *syntax.Call:
		b.call(e)
	case *syntax.Paren:
		b.expr(e.X)
	case *syntax.Unary:
		b.unary(e)
	case *syntax.Binary:
		b.binary(e)
	case *syntax.Assign:
		b.assign(e, true)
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
func (b *body) array(e *syntax.Array) {
	t := b.types[e.ID()]
	if len(e.Elems) == 0 && t.elem.isArray() {
		b.zero(t) // only code that makes a row can tell a loader what type a row has
		return
	}
	b.Emit(bytecode.NewArray, len(e.Elems), elementByte(t))
	for _, x := range slices.Backward(e.Elems) {
		b.expr(x)
	}
	b.emit(e.Span(), bytecode.InitArray, len(e.Elems))
}

func (b *body) call(e *syntax.Call) {
	for _, arg := range e.Args {
		b.expr(arg)
	}
	if fn := b.callees[e.Func.Text]; fn.decl == nil {
		b.emit(e.Span(), bytecode.IntrinsicCall, fn.index)
	} else {
		b.emit(e.Span(), bytecode.Call, fn.index)
	}
}

func (b *body) unary(e *syntax.Unary) {
	switch n, isNumber := e.X.(*syntax.Number); {
	case e.Op == "!":
		b.expr(e.X)
		b.emit(e.Span(), bytecode.Not)
	case isNumber:
		b.number(-n.Value)
	default:
		b.number(0)
		b.expr(e.X)
		b.emit(e.Span(), bytecode.Sub)
	}
}

func (b *body) binary(e *syntax.Binary) {
	b.expr(e.X)
	if op := operators[e.Op]; op != nil {
		b.expr(e.Y)
		b.emit(e.Span(), op)
		return
	}
	end := b.NewLabel()
	b.Emit(bytecode.Dup)
	b.EmitTo(jumpIf(e.Op == "||"), end)
	b.Emit(bytecode.Pop)
	b.expr(e.Y)
	b.Bind(end)
}

// branch jumps to target if the truth of cond is as given, and else goes on.
func (b *body) branch(cond syntax.Expr, truth bool, target isa.Label) {
	switch e := cond.(type) {
	case *syntax.Paren:
		b.branch(e.X, truth, target)
		return
	case *syntax.Unary:
		if e.Op == "!" {
			b.branch(e.X, !truth, target)
			return
		}
	case *syntax.Binary:
		if operators[e.Op] == nil {
			b.branchOnLogic(e, truth, target)
			return
		}
	}
	b.expr(cond)
	b.At = cond.Span()
	b.EmitTo(jumpIf(truth), target)
}

func (b *body) branchOnLogic(e *syntax.Binary, truth bool, target isa.Label) {
	// When the left side has the deciding value, so has the whole.
	deciding, end := e.Op == "||", b.NewLabel()
	if deciding == truth {
		b.branch(e.X, deciding, target)
	} else {
		b.branch(e.X, deciding, end)
	}
	b.branch(e.Y, truth, target)
	b.Bind(end)
}

// assign leaves the stored value on the stack if it is needed.
func (b *body) assign(e *syntax.Assign, needed bool) {
	if element, isElement := e.Place.(*syntax.Index); isElement {
		b.assignElement(e, element, needed)
		return
	}
	if e.Op != "" {
		b.expr(e.Place)
	}
	b.newValue(e)
	if needed {
		b.Emit(bytecode.Dup)
	}
	b.store(b.variables[e.Place.ID()])
}

// newValue pushes what e stores. For a compound assignment it takes the old value from the stack.
func (b *body) newValue(e *syntax.Assign) {
	b.expr(e.Value)
	b.At = e.Span()
	if e.Op != "" {
		b.Emit(operators[e.Op])
	}
}

// assignElement needs temporaries because the machine cannot reach below the top of its stack.
func (b *body) assignElement(e *syntax.Assign, place *syntax.Index, needed bool) {
	scope := b.openScope()
	var index, value *variable
	b.expr(place.X)
	if e.Op != "" {
		b.Emit(bytecode.Dup)
		b.expr(place.Index)
		index = b.remember(i32Type)
		b.emit(place.Span(), bytecode.GetArray)
	}
	b.newValue(e)
	if needed {
		value = b.remember(b.types[e.ID()])
	}
	if index != nil {
		b.load(index)
	} else {
		b.expr(place.Index)
	}
	b.emit(place.Span(), bytecode.SetArray)
	if needed {
		b.load(value)
	}
	b.closeScope(scope)
}
