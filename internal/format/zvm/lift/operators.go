package lift

import (
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
)

var (
	binaryOps = map[*isa.Op]ir.Op{
		bytecode.Add: ir.Add, bytecode.Sub: ir.Sub, bytecode.Mul: ir.Mul, bytecode.And: ir.And,
		bytecode.Or: ir.Or, bytecode.Xor: ir.Xor, bytecode.Shl: ir.Shl, bytecode.Shr: ir.Shr,
	}
	conditions = map[*isa.Op]ir.Cond{
		bytecode.Eq: ir.Eq, bytecode.Lt: ir.Lt, bytecode.Gt: ir.Gt, bytecode.Le: ir.Le, bytecode.Ge: ir.Ge,
	}
)

// operands returns how many words operate needs on the Stack.
func (f *function) operands(op *isa.Op, n *ir.Value) int {
	if op == bytecode.Syscall {
		return f.p.syscalls[int(n.Aux)].Pops
	}
	return op.Pops
}

// operate emits an instruction that has nothing to do with frames or addresses
// in the code. Its operand is n, which is 0 if it has none, and a constant for SYSCALL.
func (f *function) operate(op *isa.Op, n *ir.Value) {
	if op == bytecode.Syscall {
		f.syscall(int(n.Aux))
		return
	}
	var w [3]*ir.Value
	for i := op.Pops - 1; i >= 0; i-- {
		w[i] = f.Pop()
	}
	switch a, b, c := w[0], w[1], w[2]; op {
	case bytecode.Nop, bytecode.Pop:
	case bytecode.Halt:
		f.exit(f.I32(0))
	case bytecode.Dup:
		f.Stack = append(f.Stack, a, a)
	case bytecode.Dup2:
		f.Stack = append(f.Stack, a, b, a, b)
	case bytecode.Swap:
		f.Stack = append(f.Stack, b, a)
	case bytecode.Rot:
		f.Stack = append(f.Stack, b, c, a)
	case bytecode.Over:
		f.Stack = append(f.Stack, a, b, a)
	case bytecode.Load32, bytecode.LoadOff:
		f.Push(f.load(f.add(a, n), wordSize))
	case bytecode.Load8U:
		f.Push(f.load(a, 1))
	case bytecode.Store32, bytecode.StoreOff:
		f.store(f.add(a, n), wordSize, b)
	case bytecode.Store8:
		f.store(a, 1, b)
	case bytecode.MemCpy:
		f.CallHost(f.p.memory.copyHost, a, b, c)
	default:
		f.Push(f.compute(op, a, b, n))
	}
}

func (f *function) compute(op *isa.Op, a, b, n *ir.Value) *ir.Value {
	switch op {
	case bytecode.PushI:
		return n
	case bytecode.Neg:
		return f.Unary(ir.Neg, a)
	case bytecode.Not:
		return f.BinaryConst(ir.Xor, a, -1)
	case bytecode.Inc:
		return f.add(a, f.I32(1))
	case bytecode.Dec:
		return f.add(a, f.I32(-1))
	case bytecode.AddI:
		return f.add(a, n)
	case bytecode.SubI:
		return f.Binary(ir.Sub, a, n)
	case bytecode.DivS:
		return f.divide(a, b)
	case bytecode.ModS:
		f.Guard(f.NonZero(b), divisionByZero)
		return f.Binary(ir.Rem, a, b)
	}
	if cond, compares := conditions[op]; compares {
		return f.Cmp(f.compare(cond, a, b))
	}
	return f.Binary(binaryOps[op], a, b)
}

func (f *function) add(a, b *ir.Value) *ir.Value {
	if b.IsConst(0) {
		return a
	}
	return f.Binary(ir.Add, a, b)
}

func (f *function) divide(a, b *ir.Value) *ir.Value {
	f.Guard(f.NonZero(b), divisionByZero)
	if (a.Op != ir.Const || a.Aux == math.MinInt32) && (b.Op != ir.Const || b.Aux == -1) {
		// This is zero just when a is the least integer and b is -1.
		apart := f.Binary(ir.Or, f.BinaryConst(ir.Xor, a, math.MinInt32), f.BinaryConst(ir.Add, b, 1))
		f.Guard(f.NonZero(apart), divisionOverflow)
	}
	return f.Binary(ir.Div, a, b)
}

// compare sees through the idioms for what the machine lacks: negating a truth
// value, and comparing without sign.
func (f *function) compare(cond ir.Cond, a, b *ir.Value) ir.Test {
	if cond == ir.Eq && b.IsConst(0) {
		return f.NonZero(a).Not()
	}
	if x, y := f.unflipped(a), f.unflipped(b); x != nil && y != nil && (a.Op != ir.Const || b.Op != ir.Const) {
		return f.Compare(cond.WithU(), x, y)
	}
	return f.Compare(cond, a, b)
}

// unflipped returns v with its top bit flipped if that takes no work, else nil.
func (f *function) unflipped(v *ir.Value) *ir.Value {
	switch {
	case v.Op == ir.Const:
		return f.BinaryConst(ir.Xor, v, math.MinInt32)
	case v.Op == ir.Xor && v.Args[1].IsConst(math.MinInt32):
		return v.Args[0]
	}
	return nil
}

// taken returns the test on which a JZ or a JNZ jumps, and pops its word.
func (f *function) taken(op *isa.Op) ir.Test {
	test := f.NonZero(f.Pop())
	if op == bytecode.Jz {
		return test.Not()
	}
	return test
}
