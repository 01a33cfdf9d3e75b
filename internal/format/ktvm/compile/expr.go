package compile

import (
	"strconv"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// An overloads holds an operation's opcode for each scalar type that has one.
type overloads [bytecode.Bool + 1]*isa.Op

var (
	infix = map[string]*overloads{
		"+":  {bytecode.Int: bytecode.AddInt, bytecode.Float: bytecode.AddFloat},
		"-":  {bytecode.Int: bytecode.SubInt, bytecode.Float: bytecode.SubFloat},
		"*":  {bytecode.Int: bytecode.MulInt, bytecode.Float: bytecode.MulFloat},
		"/":  {bytecode.Int: bytecode.DivInt, bytecode.Float: bytecode.DivFloat},
		"%":  {bytecode.Int: bytecode.ModInt},
		"==": {bytecode.Int: bytecode.EqInt, bytecode.Float: bytecode.EqFloat},
		"!=": {bytecode.Int: bytecode.NeInt, bytecode.Float: bytecode.NeFloat},
		"<":  {bytecode.Int: bytecode.LtInt, bytecode.Float: bytecode.LtFloat},
		"<=": {bytecode.Int: bytecode.LeInt, bytecode.Float: bytecode.LeFloat},
		">":  {bytecode.Int: bytecode.GtInt, bytecode.Float: bytecode.GtFloat},
		">=": {bytecode.Int: bytecode.GeInt, bytecode.Float: bytecode.GeFloat},
		"&&": {bytecode.Bool: bytecode.And},
		"||": {bytecode.Bool: bytecode.Or},
	}
	negations = overloads{bytecode.Int: bytecode.NegInt, bytecode.Float: bytecode.NegFloat, bytecode.Bool: bytecode.Not}
	newArrays = overloads{bytecode.Int: bytecode.NewIntArray, bytecode.Float: bytecode.NewFloatArray, bytecode.Bool: bytecode.NewBoolArray}
	builtins  = map[string]*isa.Op{"print": bytecode.Print, "printArray": bytecode.PrintArray}
)

// expr compiles x to push its value, unless that is void.
func (b *body) expr(x ast.Expr) {
	b.cancel.Check()
	switch x := x.(type) {
	case *ast.Literal:
		b.literal(x)
	case *ast.Name:
		b.EmitAt(x.At, bytecode.LoadLocal, b.slot(x))
	case *ast.Paren:
		b.expr(x.X)
	case *ast.Unary:
		b.expr(x.X)
		if x.Op != "+" {
			b.EmitAt(x.At, negations[b.Types[x.ID()]])
		}
	case *ast.Binary:
		b.binary(x)
	case *ast.Assign:
		b.assign(x, true)
	case *ast.Call:
		b.call(x)
	case *ast.Index:
		b.expr(x.X)
		b.expr(x.Index)
		b.EmitAt(x.At, bytecode.ArrayLoad)
	case *syntax.NewArray:
		b.expr(x.Size)
		b.EmitAt(x.At, newArrays[b.Types[x.ID()].Element()])
	}
}

func (b *body) literal(x *ast.Literal) {
	switch text := x.Text(); {
	case x.Kind == scan.Int:
		n, _ := strconv.ParseInt(text, 10, 64) // the parser has checked the range
		b.EmitAt(x.At, bytecode.PushInt, b.ints.Index(n))
	case x.Kind == scan.Float:
		f, _ := strconv.ParseFloat(text, 64) // out of range is infinity, as it should be
		b.EmitAt(x.At, bytecode.PushFloat, b.floats.Index(f))
	case text == "true":
		b.EmitAt(x.At, bytecode.PushBool, 1)
	default:
		b.EmitAt(x.At, bytecode.PushBool, 0)
	}
}

func (b *body) binary(x *ast.Binary) {
	b.expr(x.X)
	b.expr(x.Y)
	if op := infix[x.Op][b.Types[x.X.ID()]]; op != nil {
		b.EmitAt(x.OpAt, op)
		return
	}
	// No opcode compares two bools. They are equal if the left one is true,
	// when the right one is true, and otherwise if the left one is false.
	const overOne = 2
	b.EmitAt(x.OpAt, bytecode.JumpIfTrue, overOne)
	b.EmitAt(x.OpAt, bytecode.Not)
	if x.Op == "!=" {
		b.EmitAt(x.OpAt, bytecode.Not)
	}
}

// assign compiles x, and pushes the stored value if it is wanted. The machine
// cannot copy the top of its stack, so that value comes back out of a slot.
func (b *body) assign(x *ast.Assign, wanted bool) {
	var slot int
	switch target := x.Target.(type) {
	case *ast.Name:
		slot = b.slot(target)
		b.expr(x.Value)
		b.EmitAt(target.At, bytecode.StoreLocal, slot)
	case *ast.Index:
		b.expr(target.X)
		b.expr(target.Index)
		b.expr(x.Value)
		if wanted {
			slot = b.newSlot()
			b.EmitAt(x.At, bytecode.StoreLocal, slot)
			b.EmitAt(x.At, bytecode.LoadLocal, slot)
		}
		b.EmitAt(target.At, bytecode.ArrayStore)
	}
	if wanted {
		b.EmitAt(x.At, bytecode.LoadLocal, slot)
	}
}

func (b *body) call(x *ast.Call) {
	for _, arg := range x.Args {
		b.expr(arg)
	}
	if f := b.Callees[x]; f.Heading == nil {
		b.EmitAt(x.At, builtins[f.Name])
	} else {
		b.EmitAt(x.At, bytecode.Call, b.funcs.Index(f.Heading))
	}
}
