package lift

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var (
	pastEnd          = &vm.Trap{Message: "ran past the end of the code"}
	underflow        = &vm.Trap{Message: "stack underflow"}
	divisionByZero   = &vm.Trap{Message: "division by zero"}
	divisionOverflow = &vm.Trap{Message: "division overflow: -2147483648 / -1"}
	badSlot          = &vm.Trap{Message: "the frame slot is outside the stack"}
	frameAboveStack  = &vm.Trap{Message: "bad frame: fp is above sp"}
	noFrame          = &vm.Trap{Message: "bad frame: there is no call to return from"}
	outOfBounds      = &vm.Trap{Message: "access outside linear memory"}

	badTarget      = describing("address %d is not the start of an instruction")
	unknownSyscall = describing("unknown syscall %d")
	explicitTrap   = describing("TRAP %d")
)

// describing returns a trap whose message has its argument in it.
func describing(format string) *vm.Trap {
	return &vm.Trap{Message: format, Describe: func(_ *vm.Machine, args []uint64) string { return fmt.Sprintf(format, args[0]) }}
}

// trapOf returns the error that the TRAP instruction at i stands for.
func (p *program) trapOf(i int) *vm.Trap {
	in := p.code.Instrs[i]
	message, explained := p.image.Symbols.Traps[in.Offset]
	if !explained {
		message = fmt.Sprintf(explicitTrap.Message, in.Arg())
	}
	if p.traps[message] == nil {
		p.traps[message] = &vm.Trap{Message: message}
	}
	return p.traps[message]
}

// guardAt recognises a branch at i that has a TRAP as one of its ways. It
// returns the indexes of that TRAP and of the other way.
func (p *program) guardAt(i int) (trap, onward int, found bool) {
	instrs := p.code.Instrs
	if op := instrs[i].Op; op != bytecode.Jz && op != bytecode.Jnz || p.Options.Observe {
		return 0, 0, false
	}
	target := p.analysis.Target(i)
	if i+1 < len(instrs) && instrs[i+1].Op == bytecode.Trap {
		return i + 1, target, target != i+1
	}
	return target, i + 1, instrs[target].Op == bytecode.Trap
}

// unjoinGuards lets a block go on past a branch over a TRAP, if nothing else jumps there.
func (p *program) unjoinGuards() {
	for i := range p.code.Instrs {
		if trap, onward, found := p.guardAt(i); found && trap == i+1 && onward == i+2 && p.code.JumpsTo(onward) == 1 {
			p.code.Joins[onward] = false
		}
	}
}

// guard is Guard, and remembers a constant bound for the accesses that follow.
func (f *function) guard(test ir.Test, trap *vm.Trap) {
	f.Guard(test, trap)
	if test.Cond == ir.LtU && test.B.Op == ir.Const {
		if f.boundsBlock != f.Block {
			f.upperBounds, f.boundsBlock = map[*ir.Value]int64{}, f.Block
		}
		f.upperBounds[test.A] = int64(test.B.Bits())
	}
}
