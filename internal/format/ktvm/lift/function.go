package lift

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/analysis"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var divisionByZero = &vm.Trap{Message: "division by zero"}

var (
	arithmetic = map[*isa.Op]ir.Op{
		bytecode.AddInt: ir.Add, bytecode.SubInt: ir.Sub, bytecode.MulInt: ir.Mul, bytecode.DivInt: ir.Div, bytecode.ModInt: ir.Rem,
		bytecode.AddFloat: ir.Add, bytecode.SubFloat: ir.Sub, bytecode.MulFloat: ir.Mul, bytecode.DivFloat: ir.Div,
		bytecode.And: ir.And, bytecode.Or: ir.Or,
	}
	comparisons = map[*isa.Op]ir.Cond{
		bytecode.EqInt: ir.Eq, bytecode.NeInt: ir.Ne, bytecode.EqFloat: ir.Eq, bytecode.NeFloat: ir.Ne,
		bytecode.LtInt: ir.Lt, bytecode.LeInt: ir.Le, bytecode.LtFloat: ir.Lt, bytecode.LeFloat: ir.Le,
		bytecode.GtInt: ir.Gt, bytecode.GeInt: ir.Ge, bytecode.GtFloat: ir.Gt, bytecode.GeFloat: ir.Ge,
	}
)

// A body is the lifting of one function.
type body struct {
	*lifter.Func
	program *program
	source  *bytecode.Func
	typing  *analysis.Typing
	vars    lifter.Vars
}

// define lifts the code of the module's function number index into f.
func (p *program) define(f *ir.Func, index int) {
	source := p.module.Funcs[index]
	b := &body{p.NewFunc(f, lifter.NewCode(p.typings[index].Graph, index)), p, source, p.typings[index], lifter.Vars{}}
	if p.Options.Observe {
		b.View = b.viewer()
	}
	for slot := range source.Params {
		b.store(slot, f.Param(slot))
	}
	b.Walk(0, func(i int) {
		if i < len(source.Code.Instrs) {
			b.instruction(i)
		} else {
			b.end()
		}
	})
}

func (b *body) instruction(i int) {
	switch in, module := b.Code.Instrs[i], b.program.module; in.Op {
	case bytecode.PushInt:
		b.Push(b.I64(module.Ints[in.Arg()]))
	case bytecode.PushFloat:
		b.Push(b.F64(module.Floats[in.Arg()]))
	case bytecode.PushBool:
		b.Push(b.I32(int32(min(in.Arg(), 1))))
	case bytecode.Pop:
		b.Pop()

	case bytecode.LoadLocal:
		b.Push(b.load(in.Arg(), b.typing.Slot(i, in.Arg())))
	case bytecode.StoreLocal:
		b.store(in.Arg(), b.Pop())
	case bytecode.IncLocal:
		b.increase(in.Arg(), 1)
	case bytecode.DecLocal:
		b.increase(in.Arg(), -1)
	case bytecode.AddLocal:
		b.increase(in.Arg(), module.Ints[in.Args[1]])

	case bytecode.NegInt, bytecode.NegFloat:
		b.Push(b.Unary(ir.Neg, b.Pop()))
	case bytecode.Not:
		b.Push(b.Cmp(b.NonZero(b.Pop()).Not()))

	case bytecode.Jump:
		b.Goto(b.Code.Target(i))
	case bytecode.JumpIfFalse, bytecode.JumpIfTrue:
		b.branch(i)
	case bytecode.Call:
		b.call(b.program.function(in.Arg()))
	case bytecode.Return, bytecode.ReturnVoid:
		b.leave()

	case bytecode.NewIntArray, bytecode.NewFloatArray, bytecode.NewBoolArray:
		b.Push(b.newArray(bytecode.EffectOf(in.Op).Pushes, b.Pop()))
	case bytecode.ArrayLoad:
		array := b.typing.Operand(i, 1)
		b.Push(b.Load(irTypes[array.Element()], b.popElement(array)))
	case bytecode.ArrayStore:
		value := b.Pop()
		b.Store(b.popElement(b.typing.Operand(i, 2)), value)

	case bytecode.Print, bytecode.PrintArray:
		b.CallHost(printers[b.typing.Operand(i, 0)], b.Pop())
	default:
		b.binary(in.Op)
	}
}

func (b *body) load(slot int, t bytecode.Type) *ir.Value {
	return b.Get(b.Var(b.vars, slot, irTypes[t]))
}

func (b *body) store(slot int, value *ir.Value) { b.Set(b.Var(b.vars, slot, value.Type), value) }

func (b *body) increase(slot int, by int64) {
	b.store(slot, b.BinaryConst(ir.Add, b.load(slot, bytecode.Int), by))
}

func (b *body) binary(op *isa.Op) {
	right, left := b.Pop(), b.Pop()
	if cond, compares := comparisons[op]; compares {
		b.Push(b.Cmp(b.Compare(cond, left, right)))
		return
	}
	if op == bytecode.DivInt || op == bytecode.ModInt {
		b.Guard(b.NonZero(right), divisionByZero)
	}
	b.Push(b.Binary(arithmetic[op], left, right))
}

func (b *body) call(callee *ir.Func) {
	if result := b.Call(callee, b.PopN(len(callee.Params))...); callee.Result != ir.Void {
		b.Push(result)
	}
}

func (b *body) leave() {
	if b.Builder.Func.Result == ir.Void {
		b.Return()
	} else {
		b.Return(b.Pop())
	}
}

// end lifts the place past the last instruction.
func (b *body) end() {
	if b.Builder.Func.Result == ir.Void {
		b.Return()
	} else {
		b.Trap(&vm.Trap{Message: b.source.Name + " has reached its end without returning a value"})
	}
}
