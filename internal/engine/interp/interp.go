// Package interp is the portable engine: it runs the IR as register code.
//
// The registers are the slots of the frames that package layout plans, on the
// guest's own stack. The inner loop calls nothing, so that Go keeps its state in
// machine registers; it returns whenever the guest needs Go.
package interp

import (
	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// Code is a program in register code. It implements vm.Code.
type Code struct {
	instrs     []instr            // the first two are the call that Run seems to have made
	table      []int32            // by handle, the offset of each function
	safepoints []layout.Safepoint // in order
}

// Compile translates the planned functions of a program, given by index.
func Compile(p *ir.Program, plans []*layout.Func) *Code {
	size := 2
	for _, plan := range plans {
		size += plan.NumValues()
	}
	c := &Code{instrs: make([]instr, 2, size)}
	c.instrs[0], c.instrs[1] = instr{op: opCall, d: int32(vm.SlotOffset(0))}, instr{op: opExit}
	starts := make([]int32, len(plans))
	for i, plan := range plans {
		starts[i] = c.here()
		compileFunc(c, plan)
	}
	for i := range c.instrs[1:] {
		if in := &c.instrs[i+1]; in.op == opCall {
			in.c = starts[in.c]
		}
	}
	c.table = seq.Map(p.Table, func(f *ir.Func) int32 { return starts[f.Index] })
	return c
}

func (c *Code) here() int32 { return int32(len(c.instrs) * instrSize) }

// Safepoint implements vm.Code.
func (c *Code) Safepoint(pc uint64) *vm.Safepoint {
	return layout.FindSafepoint(c.safepoints, int32(pc))
}

// Run implements vm.Code.
func (c *Code) Run(m *vm.Machine, handle int, args []uint64, top uint64) uint64 {
	for i, arg := range args {
		*heap.Word(top + uint64(vm.SlotOffset(int32(i)))) = arg
	}
	*heap.Word(top - 8) = instrSize
	context := m.Context
	for pc := c.table[handle]; ; pc += instrSize {
		pc, top = c.execute(context, pc, top)
		in := &c.instrs[pc/instrSize]
		if in.op == opExit {
			return *heap.Word(top + uint64(vm.SlotOffset(0)))
		}
		context.Request, context.SP, context.PC = int64(in.d), top-uint64(in.e), uint64(pc+instrSize)
		m.Serve()
		if in.op == opRequest {
			*heap.Word(top + uint64(in.a)) = context.Result
		}
	}
}
