package debug

import (
	"cmp"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// A trail follows a run closely enough to tell when it comes to a new line or
// into a function. A function's first instructions may move its arguments from
// the stack to variables; it counts as entered only after those.
type trail struct {
	calls []visit // outermost first
	ops   map[*Instruction]*isa.Op
}

// A visit is where one call has got to.
type visit struct {
	first, last *Instruction
	binding     bool // every instruction so far has stored an argument
}

// An arrival is an instruction that is about to run.
type arrival struct {
	*Instruction
	depth   int
	binding bool
	// entry is the function's first instruction, if this is the first of its body.
	entry *Instruction
	// newLine says that the call has come here from another line.
	newLine bool
}

func (t *trail) follow(r *Run) arrival {
	a := arrival{Instruction: r.Instruction(0), depth: r.Depth()}
	// A builtin can make one call straight after another has returned.
	fresh := a.depth > len(t.calls) || t.op(r, t.calls[a.depth-1].last).Flow == isa.Stop
	for len(t.calls) < a.depth {
		t.calls = append(t.calls, visit{last: r.Instruction(a.depth - 1 - len(t.calls))})
	}
	t.calls = t.calls[:a.depth]
	call := &t.calls[a.depth-1]
	if fresh {
		call.first, call.binding = a.Instruction, true
	}
	if call.binding {
		op := t.op(r, a.Instruction)
		call.binding = op.Pops == 1 && op.Pushes == 0 && op.Flow == isa.Next && len(op.Operands) == 1
		if !call.binding {
			a.entry = call.first
		}
	}
	a.binding, a.newLine = call.binding, a.entry != nil || !call.binding && !sameLine(call.last, a.Instruction)
	call.last = a.Instruction
	return a
}

func (t *trail) op(r *Run, in *Instruction) *isa.Op {
	if t.ops[in] == nil {
		mnemonic, _, _ := strings.Cut(in.Text, " ")
		t.ops[in] = cmp.Or(r.Code.Program.Format.Instructions.Named(mnemonic), new(isa.Op))
	}
	return t.ops[in]
}
