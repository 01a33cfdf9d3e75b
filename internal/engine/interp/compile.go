package interp

import (
	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A compiler translates one function.
type compiler struct {
	code *Code
	plan *layout.Func

	starts []int32 // by block ID, the index of its first instruction
	jumps  []jump
	stubs  []stub
	// label is the index of the last instruction that something jumps to.
	label int
	// scratch is the next free register below the frame, for constants.
	scratch int32
}

// A jump is an instruction that goes to a block.
type jump struct {
	from int
	to   *ir.Block
}

// A stub is code that a branch leads to, kept out of line.
type stub struct {
	from int
	emit func()
}

// compileFunc appends a function to the code.
func compileFunc(code *Code, plan *layout.Func) {
	c := &compiler{code: code, plan: plan, starts: make([]int32, len(plan.Blocks))}
	first := len(c.code.instrs)
	for i, b := range c.plan.Order {
		plan.CheckCancelled()
		c.starts[b.ID] = int32(len(c.code.instrs))
		// Unless control only falls into the block, its first instruction cannot be fused with the last.
		if i == 0 || len(b.Preds) > 1 || b.Preds[0].Block != c.plan.Order[i-1] {
			c.label = len(c.code.instrs)
		}
		for _, v := range b.Values[b.FirstNonPhi() : len(b.Values)-1] {
			c.resetScratch(v)
			c.value(v)
		}
		var next *ir.Block
		if i+1 < len(c.plan.Order) {
			next = c.plan.Order[i+1]
		}
		c.resetScratch(b.Terminator())
		c.terminator(b, next)
	}
	for _, s := range c.stubs {
		c.bind(s.from)
		s.emit()
	}
	for _, j := range c.jumps {
		in, to := &c.code.instrs[j.from], int(c.starts[j.to.ID])
		// A jump to a poll burns the fuel itself and goes past it, which saves a dispatch in every iteration.
		if poll := c.code.instrs[to]; poll.op == opPoll && poll.d == vm.RequestPoll {
			in.fuel, to = uint16(min(poll.c, 1<<16-1)), to+1
		}
		in.e = int32((to - j.from) * instrSize)
	}
	fuse(c.code.instrs[first:])
}

// resetScratch frees the scratch registers. They lie below the arguments that v passes.
func (c *compiler) resetScratch(v *ir.Value) {
	c.scratch = int32(vm.SlotOffset(2) - c.plan.Frame.Size)
	if v.Op.CallsGuest() {
		c.scratch -= 8 * int32(len(v.Args))
	}
}

func (c *compiler) newScratch() int32 {
	c.scratch -= 8
	return c.scratch + 8
}

func (c *compiler) emit(in instr) int {
	c.code.instrs = append(c.code.instrs, in)
	return len(c.code.instrs) - 1
}

// emitSafepoint emits an instruction that calls out on behalf of v.
func (c *compiler) emitSafepoint(in instr, v *ir.Value) {
	in.e = int32(c.plan.Frame.Size)
	c.emit(in)
	c.code.safepoints = append(c.code.safepoints, c.plan.Safepoint(v, c.code.here()))
}

// bind makes an earlier jump lead here.
func (c *compiler) bind(from int) {
	c.label = len(c.code.instrs)
	c.code.instrs[from].e = int32((c.label - from) * instrSize)
}

// previous returns the last instruction, if control can only come from it.
func (c *compiler) previous() *instr {
	if c.label == len(c.code.instrs) {
		return &instr{op: opExit}
	}
	return &c.code.instrs[len(c.code.instrs)-1]
}

// emitJump emits a jump whose target is still to be set.
func (c *compiler) emitJump() int {
	if last := c.previous(); last.op == opMove {
		last.op = opMoveJump
		return len(c.code.instrs) - 1
	}
	return c.emit(instr{op: opJump})
}

// result returns the register of a value that is being defined.
func (c *compiler) result(v *ir.Value) int32 {
	if v.Type == ir.Void {
		return c.newScratch()
	}
	return int32(vm.SlotOffset(c.plan.Slot(v)))
}

// reg returns a register that has the value of v.
func (c *compiler) reg(v *ir.Value) int32 {
	if !v.Op.IsConstant() {
		return c.result(v)
	}
	r := c.newScratch()
	c.move(r, v)
	return r
}

// arg is reg for an argument that v may lack.
func (c *compiler) arg(args []*ir.Value, i int) int32 {
	if i >= len(args) {
		return -8 // any slot that can be read will do, and this one has the return address
	}
	return c.reg(args[i])
}

func (c *compiler) move(to int32, v *ir.Value) {
	switch {
	case v.Op == ir.Const:
		c.emit(wideInstr(opConst, to, v.Bits()))
	case v.Op == ir.Data:
		c.emit(instr{op: opStatic, a: to, c: int32(v.Aux)})
	case c.result(v) != to:
		c.emit(instr{op: opMove, a: to, b: c.result(v)})
	}
}

func wideInstr(op opcode, a int32, bits uint64) instr {
	return instr{op: op, a: a, b: int32(bits), c: int32(bits >> 32)}
}

func (c *compiler) value(v *ir.Value) {
	switch v.Op {
	case ir.Cmp:
		c.choose(v, c.plan.Const(ir.I32, 1), c.plan.Const(ir.I32, 0))
	case ir.Select:
		c.choose(v, v.Args[2], v.Args[3])
	case ir.Load, ir.Store:
		c.access(v)
	case ir.Guard:
		c.stubs = append(c.stubs, stub{c.branch(v.Test().Not()), func() {
			c.resetScratch(v)
			c.request(v, vm.RequestTrap, v.Args)
		}})
	case ir.Poll:
		c.emitSafepoint(instr{op: opPoll, c: int32(v.Aux), d: vm.RequestPoll}, v)
		c.label = len(c.code.instrs)
	case ir.Enter:
		c.emitSafepoint(instr{op: opPoll, c: int32(v.Aux) + int32(c.plan.Frame.Size), d: vm.RequestEnter}, v)
	case ir.Alloc:
		c.request(v, vm.RequestAlloc, []*ir.Value{v.Args[0], c.plan.Const(ir.I32, v.Aux)})
	case ir.CallHost:
		c.request(v, int32(v.Aux), v.Args)
	case ir.Call, ir.CallIndirect:
		c.call(v)
	default:
		c.compute(v)
	}
}

// choose gives v one of two values, by its test.
func (c *compiler) choose(v, yes, no *ir.Value) {
	test, to := v.Test(), c.result(v)
	// The arm that is in place already should be the one that needs no code.
	if !no.Op.IsConstant() && c.result(no) == to {
		test, yes, no = test.Not(), no, yes
	}
	taken := c.branch(test)
	c.move(to, no)
	if yes.Op.IsConstant() || c.result(yes) != to {
		done := c.emitJump()
		c.bind(taken)
		c.move(to, yes)
		taken = done
	}
	c.bind(taken)
}

func (c *compiler) request(v *ir.Value, request int32, args []*ir.Value) {
	for i := 2; i < len(args); i++ {
		c.emit(instr{op: opArg, b: c.reg(args[i]), c: int32(i)})
	}
	c.emitSafepoint(instr{op: opRequest, a: c.result(v), b: c.arg(args, 0), c: c.arg(args, 1), d: request}, v)
}

func (c *compiler) call(v *ir.Value) {
	in, args := instr{op: opCall, c: int32(v.Aux), d: c.result(v)}, v.Args
	if v.Op == ir.CallIndirect {
		in.op, in.c, args = opCallIndirect, c.reg(args[len(args)-1]), args[:len(args)-1]
	}
	// Two arguments travel in the instruction, and the rest go straight to their slots in the callee's frame.
	for i := 2; i < len(args); i++ {
		c.move(int32(vm.SlotOffset(int32(i))-c.plan.Frame.Size), args[i])
	}
	in.a, in.b = c.arg(args, 0), c.arg(args, 1)
	c.emitSafepoint(in, v)
}

func (c *compiler) terminator(b, next *ir.Block) {
	switch v := b.Terminator(); v.Op {
	case ir.Return:
		c.emit(instr{op: opReturn, b: c.arg(v.Args, 0)})
	case ir.Trap:
		c.request(v, vm.RequestTrap, v.Args)
	case ir.Jump:
		c.follow(b.Succs[0], next)
	case ir.Branch:
		test, taken, other := v.Test(), b.Succs[0], b.Succs[1]
		backwards := func(e ir.Edge) bool { return c.plan.Start(e.Block) <= c.plan.Start(b) }
		if c.needsMoves(other) && backwards(other) || c.needsMoves(taken) && backwards(taken) {
			next = nil // a back edge should not be a stub
			if backwards(taken) {
				test, taken, other = test.Not(), other, taken
			}
		} else if taken.Block == next || taken.Block.Cold == other.Block.Cold && backwards(other) {
			test, taken, other = test.Not(), other, taken
		}
		if from := c.branch(test); c.needsMoves(taken) {
			c.stubs = append(c.stubs, stub{from, func() { c.follow(taken, nil) }})
		} else {
			c.jumps = append(c.jumps, jump{from, taken.Block})
		}
		c.follow(other, next)
	}
}

func (c *compiler) needsMoves(e ir.Edge) bool {
	for phi := range e.Block.Phis {
		if arg := phi.Args[e.Index]; arg.Op.IsConstant() || c.result(arg) != c.result(phi) {
			return true
		}
	}
	return false
}

// follow emits the moves for the phis at the end of an edge, and the jump.
func (c *compiler) follow(e ir.Edge, next *ir.Block) {
	var moves []layout.Move[int32]
	for phi := range e.Block.Phis {
		if arg := phi.Args[e.Index]; !arg.Op.IsConstant() {
			moves = append(moves, layout.Move[int32]{To: c.result(phi), From: c.result(arg)})
		}
	}
	c.resetScratch(e.Block.Terminator())
	layout.Sequentialise(moves, c.newScratch(), func(to, from int32) { c.emit(instr{op: opMove, a: to, b: from}) })
	for phi := range e.Block.Phis {
		// Constants go last, when no move still needs what their slots held.
		if arg := phi.Args[e.Index]; arg.Op.IsConstant() {
			c.move(c.result(phi), arg)
		}
	}
	if e.Block != next {
		c.jumps = append(c.jumps, jump{c.emitJump(), e.Block})
	}
}

// superinstructions gives the opcode that does the work of two instructions in a row.
var superinstructions = map[[2]opcode]opcode{
	{opLeU, opLoad8}: opCheckLoad8, {opLeU, opLoad32}: opCheckLoad32, {opLeU, opLoad64}: opCheckLoad64,
	{opLeU, opStore8}: opCheckStore8, {opLeU, opStore32}: opCheckStore32, {opLeU, opStore64}: opCheckStore64,
	{opLacksPrefix, opUnbox}: opCheckUnbox, {opGeUK, opMove}: opCheckMove,
	{opAdd32K, opLt32}: opStep32, {opAdd64K, opLt64}: opStep64, {opAdd32K, opLt32K}: opStep32K, {opAdd64K, opLt64K}: opStep64K,
}

// fuse saves a dispatch between common pairs. The second instruction stays as
// it is, so it can still be jumped to.
func fuse(instrs []instr) {
	for i := range len(instrs) - 1 {
		if op, found := superinstructions[[2]opcode{instrs[i].op, instrs[i+1].op}]; found {
			instrs[i].op = op
		}
	}
}
