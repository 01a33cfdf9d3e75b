package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A function lifts one function, or the top level.
type function struct {
	emitter
	*unit
	walk *lifter.Func
	own  *analysis.Function
	// fuses says that several instructions may be lifted as one.
	fuses bool

	self    *ir.Value // the address of its closure, if it is bound
	frame   *ir.Value // in a Linked program: its own, or else the one that its closure holds
	spilled spillArea
	dynamic dynamicStack
	loops   map[*analysis.Loop]*loop
	joining []*ir.Value // the parts of a string that is still to be made
	at      int         // the last instruction that has begun
}

func (u *unit) lift(own *analysis.Function) {
	lifted := u.program.Lifted
	walk := lifted.NewFunc(u.codeOf(own), u.code)
	f := &function{emitter: emitter{tagged.Emitter{Builder: walk.Builder, Program: u.program.Program, UseMacros: true}, u.program}, unit: u, walk: walk, own: own,
		fuses: !lifted.Options.Observe}
	walk.View = f.view
	f.SetPlace(u.code.Place(own.Start))
	if own.IsTop() {
		f.withdrawPresumptions()
	}
	f.openFrame()
	f.openStack()
	f.normaliseStack(own.Blocks[0].Height)
	walk.Walk(own.Start, f.step)
}

// take begins so many further instructions, which are lifted with this one.
func (f *function) take(count int) {
	for range count {
		f.at++
		f.walk.Begin(f.at)
	}
	f.walk.Skip(f.at + 1)
}

func (f *function) step(i int) {
	if b := f.facts.BlockAt(i); i == b.Start {
		f.spilled.count = spilledAt(b.Height)
	}
	f.at = i
	if i == len(f.code.Instrs) {
		f.finish()
		return
	}
	if fault := f.olderCalls[i]; fault != nil {
		f.Trap(f.p.TrapOf(fault.Error()))
	} else if l := f.facts.LoopAt(i); l != nil {
		f.loopPart(l)
	} else if t := f.facts.BlockAt(i).TableAt(i); t != nil {
		f.table(t)
	} else if !f.fuses || !f.superinstruction(i) {
		f.instruction(i)
	}
	if b := f.facts.BlockAt(f.at); f.Block != nil && f.at+1 == b.End && !f.facts.Is(f.at, bytecode.Jump) {
		f.arriveAt(b.Next)
	}
}

// arriveAt readies the stack for a block. There is none if control has strayed.
func (f *function) arriveAt(b *analysis.Block) {
	if b == nil {
		f.Trap(f.p.TrapOf("control passes from one function to another without a Call or a Return"))
	} else {
		f.normaliseStack(b.Height)
	}
}

func (f *function) jump(to *analysis.Block) {
	f.arriveAt(to)
	switch {
	case to == nil:
	case f.facts.OnlyJumpedTo(to) && to.Start > f.at:
		f.code.Joins[to.Start] = false
		f.walk.Skip(to.Start)
	default:
		f.walk.Goto(to.Start)
	}
}

func (f *function) branch(taken ir.Test) {
	to := f.facts.BlockAt(f.at).Target
	if to != nil && to.Height == f.height() {
		f.normaliseStack(to.Height)
		f.walk.GotoIf(taken, to.Start)
		return
	}
	stack, spilled := slices.Clone(f.walk.Stack), f.spilled
	f.If(taken.Not(), nil, func() {
		f.arriveAt(to)
		if to != nil {
			f.walk.Goto(to.Start)
		}
	})
	f.walk.Stack, f.spilled = stack, spilled
}

// finish ends the top level.
func (f *function) finish() {
	if f.p.prompt {
		f.callRuntime(builtin.Echo, f.result())
	}
	if f.p.prompt || f.queuesTasks() {
		f.callRuntime(builtin.ServeEvents)
	}
	f.Return()
}

func (u *unit) queuesTasks() bool {
	for i := range u.code.Instrs {
		if u.facts.Is(i, bytecode.LoadBuiltIn) {
			if name := u.facts.Dialect.Namespaces[u.facts.Arg(i)]; name == "EventLoop" || name == "Http" {
				return true
			}
		}
	}
	return false
}

func (f *function) instruction(i int) {
	opcode, count := f.facts.Opcode(i), f.facts.Pops(i)
	if !f.lacksMany(count) && !f.supply(count) {
		return
	}
	switch opcode {
	case bytecode.PushConstant, bytecode.LoadBuiltIn:
		f.push(f.known(f.facts.ValueAt(i)))
	case bytecode.Pop:
		f.operand()
	case bytecode.Jump:
		f.jump(f.facts.BlockAt(i).Target)
	case bytecode.JumpFalse:
		f.branch(f.asCondition(f.operand(), "a condition").Not())
	case bytecode.JumpTrue:
		f.branch(f.asCondition(f.operand(), "a condition"))
	case bytecode.JumpPeek:
		f.branch(f.asCondition(f.top(), "a condition"))
	case bytecode.Negate, bytecode.BitNot, bytecode.Not:
		f.push(f.unary(opcode, f.operand()))
	case bytecode.Equals:
		f.push(f.Cmp(f.equal(f.popTwo())))
	case bytecode.NotEquals:
		f.push(f.Cmp(f.equal(f.popTwo()).Not()))
	case bytecode.ConcatString:
		f.concat(i)
	case bytecode.Load:
		f.push(f.load(i))
	case bytecode.Store:
		f.store(f.facts.VariableAt(i), f.operand())
	case bytecode.Call:
		f.push(f.callTop(i))
	case bytecode.Return:
		f.returnResult()
	case bytecode.Array:
		f.push(f.arrayLiteral(count))
	case bytecode.Hash:
		f.push(f.hashLiteral(i))
	case bytecode.LoadIndex:
		f.push(f.index(f.popTwo()))
	case bytecode.StoreIndex:
		f.storeIndex(i)
	default:
		right := f.operand()
		f.push(f.numeric(numerics[opcode], f.operand(), right))
	}
}

// known returns a constant or a namespace.
func (f *function) known(v analysis.Value) *ir.Value {
	if v.Kind == analysis.Namespace {
		return f.Box(object.TagHash, f.Data(f.p.namespace(f.facts.Dialect.Namespaces[v.Index])))
	}
	switch c := f.facts.Constants[v.Index]; c.Kind {
	case bytecode.Number:
		return f.F64(dynamic.Number(c.Float()).Float())
	case bytecode.String:
		return f.Text(c.Text)
	case bytecode.Function:
		return f.closure(f.facts.FunctionOf(v.Index))
	case bytecode.Boolean:
		return f.Constant(dynamic.Bool(c.Bits != 0))
	}
	return f.Nil()
}

func (f *function) returnResult() {
	if f.own.IsTop() {
		f.Trap(f.p.TrapOf("Return is outside any function"))
	} else {
		f.Return(f.result())
	}
}

// arrayLiteral leaves an empty array some room, since it is there to be filled.
func (f *function) arrayLiteral(count int) *ir.Value {
	const room = 4
	if count > 0 {
		return f.gather(count)
	}
	a := f.AllocArray(room, arrayMemory)
	a.Init(a.InlineStart(), f.I32(0), f.I32(room))
	return a.Value()
}

func (f *function) hashLiteral(i int) *ir.Value {
	record := f.facts.RecordAt(i)
	shapes := f.p.records[record]
	if shapes == nil || 2*len(record.Keys) > f.height() {
		return f.callRuntime(builtin.Pair, f.gather(f.facts.Pops(i)))
	}
	values := make([]*ir.Value, len(record.Keys))
	for n := range slices.Backward(values) {
		_, values[n] = f.popTwo()
	}
	return f.newHash(shapes[0], record.Keys, values)
}

func (f *function) storeIndex(i int) {
	key, v := f.popTwo()
	if a := f.facts.AssignmentAt(i); a != nil {
		f.setMember(f.pop(), a, v)
	} else {
		f.assign(f.pop(), key, v)
	}
}

func (f *function) callTop(i int) *ir.Value {
	callee, count, target := f.topCallee(), f.facts.Arg(i), f.facts.Callee(i)
	switch {
	case target != nil:
		return f.callDirectly(target, callee, count)
	case count > f.height():
		return f.callRuntime(builtin.Apply, callee, f.gather(count))
	}
	return f.call(callee, f.popReversed(count)...)
}

func (f *function) topCallee() *ir.Value {
	f.supply(1)
	return f.pop()
}

func (f *function) callDirectly(target *analysis.Function, callee *ir.Value, count int) *ir.Value {
	if f.facts.ValueAt(f.at-1).Kind == analysis.Unknown {
		f.Guard(f.Is(callee, object.TagClosure), notAClosure)
	}
	if count != target.Params {
		f.Trap(f.p.TrapOf(builtin.WrongCount(target.Params, count)))
		return callee
	}
	f.supply(count)
	args := f.popReversed(count)
	if target.Escapes || f.isBound(target) {
		args = slices.Insert(args, 0, f.Payload(object.TagClosure, callee))
	}
	return f.Call(f.codeOf(target), args...)
}
