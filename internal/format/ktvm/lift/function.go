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

// A function is the state of lifting one unit of code.
type function struct {
	*lifter.Func
	program *program
	fn      *bytecode.Func
	typing  *analysis.Typing
	vars    lifter.Vars
}

// define lifts the code of the module's function number index into an IR function.
func (p *program) define(into *ir.Func, index int) {
	fn := p.module.Funcs[index]
	f := &function{p.NewFunc(into, lifter.NewCode(p.typings[index].Graph, index)), p, fn, p.typings[index], lifter.Vars{}}
	if p.Options.Observe {
		f.View = f.viewer()
	}
	for slot := range fn.Params {
		f.store(slot, into.Param(slot))
	}
	f.Walk(0, func(i int) {
		if i < len(fn.Code.Instrs) {
			f.instruction(i)
		} else {
			f.end()
		}
	})
}

func (f *function) instruction(i int) {
	switch in, module := f.Code.Instrs[i], f.program.module; in.Op {
	case bytecode.PushInt:
		f.Push(f.I64(module.Ints[in.Arg()]))
	case bytecode.PushFloat:
		f.Push(f.F64(module.Floats[in.Arg()]))
	case bytecode.PushBool:
		f.Push(f.I32(int32(min(in.Arg(), 1))))
	case bytecode.Pop:
		f.Pop()

	case bytecode.LoadLocal:
		f.Push(f.load(in.Arg(), f.typing.Slot(i, in.Arg())))
	case bytecode.StoreLocal:
		f.store(in.Arg(), f.Pop())
	case bytecode.IncLocal:
		f.increment(in.Arg(), 1)
	case bytecode.DecLocal:
		f.increment(in.Arg(), -1)
	case bytecode.AddLocal:
		f.increment(in.Arg(), module.Ints[in.Args[1]])

	case bytecode.NegInt, bytecode.NegFloat:
		f.Push(f.Unary(ir.Neg, f.Pop()))
	case bytecode.Not:
		f.Push(f.Cmp(f.NonZero(f.Pop()).Not()))

	case bytecode.Jump:
		f.Goto(f.Code.Target(i))
	case bytecode.JumpIfFalse, bytecode.JumpIfTrue:
		f.branch(i)
	case bytecode.Call:
		f.call(f.program.function(in.Arg()))
	case bytecode.Return, bytecode.ReturnVoid:
		f.ret()

	case bytecode.NewIntArray, bytecode.NewFloatArray, bytecode.NewBoolArray:
		f.Push(f.newArray(bytecode.EffectOf(in.Op).Pushes, f.Pop()))
	case bytecode.ArrayLoad:
		array := f.typing.Operand(i, 1)
		f.Push(f.Load(irTypes[array.Element()], f.popElement(array)))
	case bytecode.ArrayStore:
		value := f.Pop()
		f.Store(f.popElement(f.typing.Operand(i, 2)), value)

	case bytecode.Print, bytecode.PrintArray:
		f.CallHost(printers[f.typing.Operand(i, 0)], f.Pop())
	default:
		f.binary(in.Op)
	}
}

func (f *function) load(slot int, t bytecode.Type) *ir.Value {
	return f.Get(f.Var(f.vars, slot, irTypes[t]))
}

func (f *function) store(slot int, value *ir.Value) { f.Set(f.Var(f.vars, slot, value.Type), value) }

func (f *function) increment(slot int, by int64) {
	f.store(slot, f.BinaryConst(ir.Add, f.load(slot, bytecode.Int), by))
}

func (f *function) binary(op *isa.Op) {
	right, left := f.Pop(), f.Pop()
	if cond, compares := comparisons[op]; compares {
		f.Push(f.Cmp(f.Compare(cond, left, right)))
		return
	}
	if op == bytecode.DivInt || op == bytecode.ModInt {
		f.Guard(f.NonZero(right), divisionByZero)
	}
	f.Push(f.Binary(arithmetic[op], left, right))
}

func (f *function) call(callee *ir.Func) {
	if result := f.Call(callee, f.PopN(len(callee.Params))...); callee.Result != ir.Void {
		f.Push(result)
	}
}

func (f *function) ret() {
	if f.Builder.Func.Result == ir.Void {
		f.Return()
	} else {
		f.Return(f.Pop())
	}
}

// end lifts the place past the last instruction.
func (f *function) end() {
	if f.Builder.Func.Result == ir.Void {
		f.Return()
	} else {
		f.Trap(&vm.Trap{Message: f.fn.Name + " has reached its end without returning a value"})
	}
}
