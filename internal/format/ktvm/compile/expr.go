package compile

import (
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

var newArrayOps = [...]*isa.Op{
	bytecode.Int: bytecode.NewIntArray, bytecode.Float: bytecode.NewFloatArray, bytecode.Bool: bytecode.NewBoolArray,
}

// expr compiles x to push its value, unless that is void, and returns its type.
func (b *body) expr(x syntax.Expr) bytecode.Type {
	switch x := x.(type) {
	case *syntax.Int:
		b.emit(x.At, bytecode.PushInt, b.ints.Index(x.Value))
		return bytecode.Int
	case *syntax.Float:
		b.emit(x.At, bytecode.PushFloat, b.floats.Index(x.Value))
		return bytecode.Float
	case *syntax.Bool:
		operand := 0
		if x.Value {
			operand = 1
		}
		b.emit(x.At, bytecode.PushBool, operand)
		return bytecode.Bool
	case *syntax.Name:
		v := b.lookup(x)
		b.emit(x.At, bytecode.LoadLocal, v.slot)
		return v.typ
	case *syntax.Paren:
		return b.expr(x.X)
	case *syntax.Unary:
		return b.unary(x)
	case *syntax.Binary:
		return b.binary(x)
	case *syntax.Assign:
		return b.assign(x, true)
	case *syntax.Call:
		return b.call(x)
	case *syntax.NewArray:
		element := bytecode.TypeNamed(x.Element)
		b.exprOfType(x.Size, bytecode.Int, "The size of an array", "")
		b.emit(x.At, newArrayOps[element])
		return element.Array()
	case *syntax.Index:
		element := b.element(x)
		b.emit(x.At, bytecode.ArrayLoad)
		return element
	}
	return unknown
}

func suits(got, want bytecode.Type) bool { return got == want || got == unknown || want == unknown }

// exprOfType compiles x, which must have the wanted type. The role and the name
// say what x is; they are apart so that only an error pays for joining them.
func (b *body) exprOfType(x syntax.Expr, want bytecode.Type, role, name string) {
	if got := b.expr(x); !suits(got, want) {
		d := b.report.Errorf(x.Span(), source.TypeMismatch, "%s%s must be %s, but this is %s", role, name, want, got)
		explainMixture(d, got, want)
	}
}

// explainMixture adds a hint if one type is int and the other float.
func explainMixture(d *source.Diagnostic, s, t bytecode.Type) {
	if min(s, t) == bytecode.Int && max(s, t) == bytecode.Float {
		d.WithHint("nothing converts between int and float; a float literal is written 2.0")
	}
}

// element pushes the array and the index of x, and returns the element type.
func (b *body) element(x *syntax.Index) bytecode.Type {
	array := b.expr(x.Array)
	b.exprOfType(x.Index, bytecode.Int, "An index", "")
	if array.IsArray() {
		return array.Element()
	}
	if array != unknown {
		b.report.Errorf(x.Array.Span(), source.NotAnArray, "Only an array can be indexed, but this is %s", array)
	}
	return unknown
}

// assign compiles x, and pushes the stored value if it is wanted. The machine
// cannot copy the top of its stack, so that value comes back out of a slot.
func (b *body) assign(x *syntax.Assign, wanted bool) bytecode.Type {
	var stored variable
	switch target := x.Target.(type) {
	case *syntax.Name:
		stored = b.lookup(target)
		b.exprOfType(x.Value, stored.typ, "The value of ", target.Text())
		b.emit(target.At, bytecode.StoreLocal, stored.slot)
	case *syntax.Index:
		stored.typ = b.element(target)
		b.exprOfType(x.Value, stored.typ, "An element of this array", "")
		if wanted {
			stored.slot = b.newSlot()
			b.emit(x.At, bytecode.StoreLocal, stored.slot)
			b.emit(x.At, bytecode.LoadLocal, stored.slot)
		}
		b.emit(target.At, bytecode.ArrayStore)
	}
	if wanted {
		b.emit(x.At, bytecode.LoadLocal, stored.slot)
	}
	return stored.typ
}

func (b *body) call(x *syntax.Call) bytecode.Type {
	name := x.Callee.Text()
	if op := builtins[name]; op != nil {
		b.print(x, op)
		return bytecode.Void
	}
	f := b.callees[name]
	if f == nil {
		b.unknownFunction(x.Callee)
	}
	if f == nil || f.decl != nil && f.decl.Body == nil {
		b.strayArguments(x)
		return unknown
	}
	if f.External && (f.Result == unknown || slices.ContainsFunc(f.Params, func(p bytecode.Param) bool { return p.Type == unknown })) {
		b.report.Errorf(x.Callee.At, source.UnknownType, "The embedding program's function %s uses a type that the language lacks", name).
			WithHint("only ints, floats, bools and arrays of them can cross")
	}
	if b.checkArity(x, len(f.Params)) {
		for i, p := range f.Params {
			b.exprOfType(x.Args[i], p.Type, "The argument for ", p.Name)
		}
	}
	if b.fn != nil {
		b.emit(x.At, bytecode.Call, b.indexOf(f))
	}
	return f.Result
}

func (b *body) unknownFunction(name syntax.Name) {
	d := b.report.Errorf(name.At, source.UnknownVariable, "Unknown function: %s", name.Text())
	if d.Suggest(name.Text(), maps.Keys(b.callees)).Hint == "" {
		d.Suggest(name.Text(), maps.Keys(builtins))
	}
}

// strayArguments looks for errors within arguments that have no parameters to match.
func (b *body) strayArguments(x *syntax.Call) {
	for _, arg := range x.Args {
		b.expr(arg)
	}
}

func (b *body) checkArity(x *syntax.Call, want int) bool {
	if len(x.Args) == want {
		return true
	}
	noun := "arguments"
	if want == 1 {
		noun = "argument"
	}
	d := b.report.Errorf(x.At, source.TypeMismatch, "%s takes %d %s, but is given %d", x.Callee.Text(), want, noun, len(x.Args))
	if f := b.callees[x.Callee.Text()]; f != nil && f.decl != nil {
		d.WithNote(f.decl.Name.At, "declared here")
	}
	b.strayArguments(x)
	return false
}

func (b *body) print(x *syntax.Call, op *isa.Op) {
	if !b.checkArity(x, 1) {
		return
	}
	switch t, at := b.expr(x.Args[0]), x.Args[0].Span(); {
	case t == unknown:
	case t == bytecode.Void:
		b.report.Errorf(at, source.TypeMismatch, "This is void, so there is nothing to print")
	case op == bytecode.Print && t.IsArray():
		b.report.Errorf(at, source.TypeMismatch, "print takes an int, a float or a bool, but this is %s", t).WithHint("use printArray")
	case op == bytecode.PrintArray && t.IsScalar():
		b.report.Errorf(at, source.TypeMismatch, "printArray takes an array, but this is %s", t).WithHint("use print")
	}
	b.emit(x.At, op)
}
