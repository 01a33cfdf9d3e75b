package lift

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A function is the state of lifting one unit of code.
type function struct {
	*lifter.Func
	program *program
	body    *analysis.Body

	values   []*ir.Value // by analysis.Value, for those that are not joined
	joined   lifter.Vars
	webs     lifter.Vars
	operands []analysis.Value // of the current instruction, deepest first
	observer *observer        // nil unless the program is observed
}

func (m *program) liftFunction(unit int, body *analysis.Body) {
	f := &function{
		Func: m.out.NewFunc(m.funcs[unit], lifter.NewCode(body.Graph, unit)), program: m, body: body,
		values: make([]*ir.Value, body.Values()), joined: lifter.Vars{}, webs: lifter.Vars{},
	}
	if m.out.Options.Observe {
		f.observer = newObserver(f)
		f.View = f.observer.view
	}
	for k := range body.Params {
		f.define(body.Argument(k), m.funcs[unit].Param(k))
	}
	for web, t := range body.UnsetWebs {
		f.Set(f.Var(f.webs, web, machineType(t)), f.zero(t))
	}
	tables := f.findTables()
	f.Walk(0, func(i int) {
		if last, isTable := tables[i]; isTable {
			f.table(i, last)
			return
		}
		reads, _, pushes := body.Effect(i)
		f.operands = body.AppendTop(f.operands[:0], i, reads)
		if result := f.instruction(i, body.Instr(i)); pushes {
			f.define(body.Pushed(i), result)
		}
	})
}

func (f *function) define(v analysis.Value, value *ir.Value) {
	if !f.body.Joined(v) {
		f.values[v] = value
	} else if f.body.TypeOf(v).Base != bytecode.Void {
		f.Set(f.Var(f.joined, int(v), value.Type), value)
	}
}

func (f *function) value(v analysis.Value) *ir.Value {
	if f.body.Joined(v) {
		return f.Get(f.Var(f.joined, int(v), machineType(f.body.TypeOf(v))))
	}
	return f.values[v]
}

// operand returns one of the current instruction's operands, counting from the deepest.
func (f *function) operand(k int) *ir.Value { return f.value(f.operands[k]) }

func (f *function) operandType(k int) bytecode.Type { return f.body.TypeOf(f.operands[k]) }

func (f *function) zero(t bytecode.Type) *ir.Value {
	if t.IsReference() {
		return f.Data(f.program.empty(t))
	}
	return f.I32(0)
}

// instruction returns what the instruction pushes, if anything.
func (f *function) instruction(i int, in isa.Instr) *ir.Value {
	switch in.Op {
	case bytecode.PushConst:
		return f.constant(f.program.Constants[in.Arg()])
	case bytecode.PushLocal:
		return f.Get(f.Var(f.webs, f.body.Web(i), machineType(f.body.PushedType(i))))
	case bytecode.PushGlobal:
		return f.GetGlobal(f.program.globals[in.Arg()])
	case bytecode.StoreLocal:
		f.storeLocal(i, in.Arg())
	case bytecode.StoreGlobal:
		f.SetGlobal(f.program.globals[in.Arg()], f.operand(0))
	case bytecode.Dup:
		return f.operand(0)

	case bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		return f.arithmetic(in.Op)
	case bytecode.Eq, bytecode.Neq, bytecode.Lt, bytecode.Le, bytecode.Gt, bytecode.Gte:
		return f.Cmp(f.comparison(in.Op))
	case bytecode.And:
		return f.Binary(ir.And, f.Cmp(f.NonZero(f.operand(0))), f.Cmp(f.NonZero(f.operand(1))))
	case bytecode.Or:
		return f.Cmp(f.NonZero(f.Binary(ir.Or, f.operand(0), f.operand(1))))
	case bytecode.Not:
		return f.Cmp(f.NonZero(f.operand(0)).Not())

	case bytecode.Jmp:
		f.Goto(f.body.Target(i))
	case bytecode.JmpIfFalse:
		f.GotoIf(f.NonZero(f.operand(0)).Not(), f.body.Target(i))
	case bytecode.JmpIfTrue:
		f.GotoIf(f.NonZero(f.operand(0)), f.body.Target(i))
	case bytecode.Call:
		return f.call(in.Arg())
	case bytecode.IntrinsicCall:
		return f.intrinsic(i, f.body.Callee(in))
	case bytecode.Ret:
		f.ret()
	case bytecode.Halt:
		f.CallHost(halt)
		f.Unreachable()

	case bytecode.NewArray, bytecode.NewArrayWide:
		return f.newArray(i, in.Args[0])
	case bytecode.GetArray:
		return f.Load(machineType(f.body.PushedType(i)), f.element(f.operands[0], f.operand(1)))
	case bytecode.SetArray:
		array, value, index := analysis.SetOperands(f.program.Program, f.operands)
		f.Store(f.element(array, f.value(index)), f.value(value))
	case bytecode.InitArray:
		return f.initArray(analysis.InitOperands(f.program.Program, f.operands))
	}
	return nil
}

func (f *function) constant(c bytecode.Constant) *ir.Value {
	if c.Type == bytecode.String {
		return f.Data(f.program.text(c.Text))
	}
	return f.I32(int32(c.Bits))
}

func (f *function) storeLocal(i, slot int) {
	value := f.operand(0)
	f.Set(f.Var(f.webs, f.body.Web(i), value.Type), value)
	if f.observer != nil {
		f.observer.stored(slot, value, f.operandType(0))
	}
}

var (
	signedOps   = map[*isa.Op]ir.Op{bytecode.Add: ir.Add, bytecode.Sub: ir.Sub, bytecode.Mul: ir.Mul, bytecode.Div: ir.Div, bytecode.Mod: ir.Rem}
	unsignedOps = map[*isa.Op]ir.Op{bytecode.Add: ir.Add, bytecode.Sub: ir.Sub, bytecode.Mul: ir.Mul, bytecode.Div: ir.DivU, bytecode.Mod: ir.RemU}
	conditions  = map[*isa.Op]ir.Cond{
		bytecode.Eq: ir.Eq, bytecode.Neq: ir.Ne, bytecode.Lt: ir.Lt, bytecode.Le: ir.Le, bytecode.Gt: ir.Gt, bytecode.Gte: ir.Ge,
	}

	divisionByZero = &vm.Trap{Message: "division by zero"}
)

// commonType returns the type as which an instruction takes its two operands.
func (f *function) commonType() bytecode.TypeID {
	return analysis.Arithmetic(f.operandType(0).ID(), f.operandType(1).ID())
}

func (f *function) arithmetic(instr *isa.Op) *ir.Value {
	op := signedOps[instr]
	switch f.commonType() {
	case bytecode.String:
		return f.CallHost(concat, f.Widen(f.operand(0)), f.typeCode(f.operandType(0)), f.Widen(f.operand(1)), f.typeCode(f.operandType(1)))
	case bytecode.Usize:
		op = unsignedOps[instr]
	}
	if op.Divides() {
		f.Guard(f.NonZero(f.operand(1)), divisionByZero)
	}
	return f.Binary(op, f.operand(0), f.operand(1))
}

func (f *function) comparison(instr *isa.Op) ir.Test {
	cond, x, y := conditions[instr], f.operand(0), f.operand(1)
	switch f.commonType() {
	case bytecode.String:
		return f.CompareConst(cond, f.CallHost(textsDiffer, x, y), 0)
	case bytecode.Usize:
		cond = cond.WithU()
	}
	return f.Compare(cond, x, y)
}

func (f *function) typeCode(t bytecode.Type) *ir.Value { return f.I32(encodeType(t)) }

func (f *function) inGlobalCode() bool { return f.body.Function == f.program.Start }

func (f *function) arguments() []*ir.Value { return seq.Map(f.operands, f.value) }

func (f *function) call(callee int) *ir.Value {
	args := f.arguments()
	if f.inGlobalCode() && callee == f.program.Main {
		f.SetPlace(vm.Place{Unit: -1}) // so that stack traces end at main
	}
	return f.Call(f.program.funcs[callee], args...)
}

func (f *function) ret() {
	switch {
	case len(f.operands) > 0:
		f.Return(f.operand(0))
	case f.body.Result != bytecode.Void:
		f.Return(f.zero(f.body.ResultType))
	default:
		if f.inGlobalCode() && f.program.CallMain {
			f.call(f.program.Main)
		}
		f.Return()
	}
}

func (f *function) intrinsic(i int, entry bytecode.Intrinsic) *ir.Value {
	if host := f.program.Host(entry); host != nil {
		return f.callGo(i, host, entry)
	}
	return f.CallHost(printLine, f.Widen(f.operand(0)), f.typeCode(f.operandType(0)))
}
