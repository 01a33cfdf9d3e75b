package lift

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
)

// The slots of the words that CALL saves.
const (
	returnSlot  = -2
	savedFPSlot = -1
)

// step emits one instruction, exactly as specified, on the stack in memory. Its
// operand is n, and after is the address that follows it. It returns the
// address to go on at, or nil if it has ended the block.
func (f *function) step(op *isa.Op, n, after *ir.Value) (next *ir.Value) {
	f.popWords(max(f.operands(op, n), 0))
	next = after
	switch op {
	case bytecode.Trap:
		f.Trap(explicitTrap, n)
	case bytecode.Jmp, bytecode.TailCall:
		next = n
	case bytecode.Jz, bytecode.Jnz:
		next = f.Select(f.taken(op), n, after)
	case bytecode.Call:
		return f.pushFrame(n, after)
	case bytecode.CallI:
		return f.pushFrame(f.requireInstruction(f.Pop()), after)
	case bytecode.Ret:
		return f.ret(f.Pop(), n)
	case bytecode.Enter:
		f.pushZeros(n)
	case bytecode.Leave:
		f.setRegister(spRegister, f.liveFP())
	case bytecode.LdFP:
		f.Push(f.Load(ir.I32, f.liveSlot(n)))
	case bytecode.StFP:
		f.Store(f.liveSlot(n), f.Pop())
	default:
		f.operate(op, n)
	}
	if f.Block == nil {
		return nil
	}
	f.pushWords()
	return next
}

func (f *function) plus(v *ir.Value, n int) *ir.Value { return f.add(v, f.I32(int32(n))) }

// popWords moves n words from the stack in memory to the Stack.
func (f *function) popWords(n int) {
	f.Stack = f.Stack[:0]
	if n == 0 {
		return
	}
	sp, stack := f.register(spRegister), f.stackAddress()
	f.Guard(f.CompareConst(ir.Ge, sp, int64(n)), underflow)
	for i := range n {
		f.Push(f.Load(ir.I32, stackWord(stack, sp, i-n)))
	}
	f.setRegister(spRegister, f.plus(sp, -n))
}

// pushWords moves the Stack to the stack in memory.
func (f *function) pushWords() {
	if len(f.Stack) == 0 {
		return
	}
	first := f.advance(f.I32(int32(len(f.Stack))))
	stack := f.stackAddress()
	for i, v := range f.Stack {
		f.Store(stackWord(stack, first, i), v)
	}
	f.Stack = f.Stack[:0]
}

func (f *function) pushZeros(n *ir.Value) {
	first := f.advance(n)
	stack := f.stackAddress()
	f.Count(first, f.add(first, n), func(i *ir.Value) { f.Store(stackWord(stack, i, 0), f.I32(0)) })
}

// advance adds n words to the stack, which may move it, and returns the index of the first.
func (f *function) advance(n *ir.Value) *ir.Value {
	first := f.register(spRegister)
	end := f.add(first, n)
	f.makeRoom(end, end)
	f.setRegister(spRegister, end)
	return first
}

// makeRoom grows the stack if it holds fewer words than are wanted. It
// overflows only if it cannot hold those that are needed.
func (f *function) makeRoom(wanted, needed *ir.Value) {
	f.If(f.Compare(ir.Gt, wanted, f.register(sizeRegister)), func() {
		f.MarkCold()
		f.CallHost(f.p.machine.growHost, wanted, needed)
	}, nil)
}

func (f *function) liveFP() *ir.Value {
	fp := f.register(fpRegister)
	f.Guard(f.Compare(ir.LeU, fp, f.register(spRegister)), frameAboveStack)
	return fp
}

func (f *function) liveSlot(n *ir.Value) ir.Address {
	index := f.add(f.register(fpRegister), n)
	f.Guard(f.Compare(ir.LtU, index, f.register(spRegister)), badSlot)
	return stackWord(f.stackAddress(), index, 0)
}

func (f *function) pushFrame(target, back *ir.Value) *ir.Value {
	f.Stack = append(f.Stack, back, f.register(fpRegister))
	f.pushWords()
	f.setRegister(fpRegister, f.register(spRegister))
	return target
}

func (f *function) ret(result, args *ir.Value) *ir.Value {
	fp := f.liveFP()
	f.Guard(f.Compare(ir.Ge, fp, f.plus(args, bytecode.SavedWords)), noFrame)
	back := f.requireInstruction(f.Load(ir.I32, stackWord(f.stackAddress(), fp, returnSlot)))
	f.popFrame(result, args)
	return back
}

// popFrame replaces the frame, which must be whole, and its arguments by a result.
func (f *function) popFrame(result, args *ir.Value) {
	fp, stack := f.register(fpRegister), f.stackAddress()
	f.setRegister(fpRegister, f.Load(ir.I32, stackWord(stack, fp, savedFPSlot)))
	sp := f.plus(f.Binary(ir.Sub, fp, args), 1-bytecode.SavedWords)
	f.Store(stackWord(stack, sp, -1), result)
	f.setRegister(spRegister, sp)
}

func (f *function) requireInstruction(address *ir.Value) *ir.Value {
	f.If(f.CompareConst(ir.Eq, f.lookUp(f.p.machine.entries, address), noInstruction), func() {
		f.MarkCold()
		f.Trap(badTarget, address)
	}, nil)
	return address
}
