// Package native compiles the IR to machine code, and runs it.
//
// The code holds no Go pointers, runs on the guest's stack, and checks
// everything explicitly, since Go cannot recover from a fault in foreign code.
// Its pages are written once, and only then made executable.
package native

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/heap/virtual"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// ErrUnavailable says that this system cannot run native code.
var ErrUnavailable = errors.New("native code is not available")

// Code is a program in machine code. It implements vm.Code.
type Code struct {
	memory     []byte
	enter      uint64
	convention *target.Convention
	funcs      []function // in order of address
	table      []*function
}

type function struct {
	offset     int
	safepoints []layout.Safepoint
	params     []ir.Type
	result     ir.Type
}

// Compile translates the planned functions of a program, given by index.
func Compile(ctx context.Context, p *ir.Program, plans []*layout.Func) (*Code, error) {
	l, err := assemble(ctx, p, plans, false)
	if err != nil {
		return nil, err
	}
	memory, err := l.install(p)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	base := heap.AddressOf(memory)
	c := &Code{memory: memory, enter: base + uint64(l.glue.Enter),
		convention: l.target.Convention(), funcs: make([]function, len(plans))}
	for i, part := range l.parts {
		c.funcs[i] = function{part.offset, part.Safepoints, plans[i].Params, plans[i].Result}
	}
	c.table = seq.Map(p.Table, func(f *ir.Func) *function { return &c.funcs[f.Index] })
	runtime.AddCleanup(c, func(memory []byte) { _ = virtual.Release(memory) }, memory)
	return c, nil
}

// install links the code into memory of its own, and makes that executable.
func (l *linker) install(p *ir.Program) ([]byte, error) {
	memory, err := virtual.Reserve(virtual.RoundUp(int64(l.size)))
	if err != nil {
		return nil, err
	}
	err = virtual.Commit(memory)
	if err == nil {
		err = l.link(memory)
	}
	if err == nil {
		for i, f := range p.Table {
			binary.LittleEndian.PutUint64(memory[l.table+8*i:], heap.AddressOf(memory)+uint64(l.parts[f.Index].offset))
		}
		err = virtual.MakeExecutable(memory[:l.size])
	}
	if err != nil {
		return nil, errors.Join(err, virtual.Release(memory))
	}
	return memory, nil
}

// Safepoint implements vm.Code.
func (c *Code) Safepoint(pc uint64) *vm.Safepoint {
	offset := int(pc - heap.AddressOf(c.memory))
	after, _ := slices.BinarySearchFunc(c.funcs, offset, func(f function, offset int) int { return cmp.Compare(f.offset, offset) })
	if after == 0 {
		return nil
	}
	f := &c.funcs[after-1]
	return layout.FindSafepoint(f.safepoints, int32(offset-f.offset))
}

// Run implements vm.Code.
func (c *Code) Run(m *vm.Machine, handle int, args []uint64, top uint64) uint64 {
	f, context, regs := c.table[handle], m.Context, target.ParamRegs(c.convention.Params)
	for i, t := range f.params {
		if r := regs.Next(t); r != target.NoReg {
			context.Registers[r] = args[i]
		} else {
			*heap.Word(top + uint64(vm.SlotOffset(int32(i)))) = args[i]
		}
	}
	context.SP, context.PC = top, heap.AddressOf(c.memory)+uint64(f.offset)
	run(m, context, c.enter)
	runtime.KeepAlive(c)
	regs = c.convention.Params
	return context.Registers[regs.Next(f.result)]
}
