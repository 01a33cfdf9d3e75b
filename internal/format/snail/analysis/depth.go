package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
)

// Effect returns how many values a reached instruction reads from the top of
// the stack, how many of those it removes, and whether it then pushes one.
func (b *Body) Effect(i int) (reads, pops int, pushes bool) {
	op := bytecode.Ret
	if i < len(b.Instrs) {
		op = b.Instrs[i].Op
	}
	switch op {
	case bytecode.Pop:
		return 0, min(1, b.Depth(i)), false
	case bytecode.Dup:
		return 1, 0, true
	case bytecode.JmpIfFalse, bytecode.JmpIfTrue:
		if b.keepsCondition(i) {
			return 1, 0, false
		}
		return 1, 1, false
	case bytecode.Ret:
		if b.Result == bytecode.Void || b.Depth(i) == 0 || b.dropsLeftover && i >= b.End()-1 {
			return 0, 0, false
		}
		return 1, 1, false
	case bytecode.InitArray:
		return b.Instrs[i].Arg() + 1, b.Instrs[i].Arg() + 1, true
	case bytecode.Call, bytecode.IntrinsicCall:
		callee := b.Callee(b.Instrs[i])
		return callee.Params, callee.Params, callee.Result != bytecode.Void
	default:
		return op.Pops, op.Pops, op.Pushes > 0
	}
}

// Callee describes what a CALL or an INTRINSIC_CALL calls.
func (b *Body) Callee(in isa.Instr) bytecode.Signature {
	if in.Op == bytecode.Call {
		return b.program.Functions[in.Arg()].Signature
	}
	return b.program.Intrinsics[in.Arg()]
}

// keepsCondition recognises the older compiler's && and ||, which lack their DUP.
func (b *Body) keepsCondition(i int) bool {
	return b.Instr(i+1).Op == bytecode.Pop && (i == 0 || b.Instr(i-1).Op != bytecode.Dup)
}

// findDepths is stack-depth analysis, a forward dataflow problem. The lattice is
// the depths in their usual order under "unreached", and the meet is the minimum.
// Depths only fall, so it ends, and an underflow on the way is one at the end too.
func (b *Body) findDepths() error {
	b.depths = slices.Repeat([]int32{unreached}, b.End()+1)
	b.depths[0] = int32(b.Params)
	work := cfg.NewWorklist(len(b.depths))
	work.Add(0)
	for i := range work.Drain {
		b.program.options.Cancel.Check()
		reads, pops, pushes := b.Effect(i)
		if reads > b.Depth(i) {
			return b.errorf(i, "stack underflow: %s needs a depth of %d, and the depth is %d", b.Instr(i).Op.Name, reads, b.Depth(i))
		}
		depth := b.depths[i] - int32(pops)
		if pushes {
			depth++
		}
		for next := range b.Successors(i) {
			if !b.Reached(next) || depth < b.depths[next] {
				b.depths[next] = depth
				work.Add(next)
			}
		}
		if budget(work.Steps) > b.program.budget {
			return b.overBudget(i)
		}
	}
	b.program.budget.spend(work.Steps - len(b.depths))
	return nil
}
