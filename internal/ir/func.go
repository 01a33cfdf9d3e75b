package ir

import (
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Func is a function.
type Func struct {
	Program *Program
	Name    string
	Index   int
	Params  []Type
	Result  Type
	// Blocks starts with the entry, which has no predecessors and starts with
	// the parameters. After Sweep they are in reverse postorder.
	Blocks []*Block
	// Positions starts with one that stands for nowhere.
	Positions []vm.Position
	// Compact says that its loops are short and already tight. It is kept as it is
	// written: not inlined, and with no loop copied.
	Compact bool
	Macros  []Macro

	handle    int // one more than the index in the table, or 0, or -1 for a forwarder
	varTypes  []Type
	constants constantTable
	values    int32
	slabs     *slabs
}

// slabs hold the memory of functions. Most functions are small, so those of a
// program share one set, until Each gives every goroutine its own.
type slabs struct {
	values    seq.Slab[Value]
	args      seq.Slab[*Value]
	blocks    seq.Slab[Block]
	contents  seq.Slab[*Value] // of blocks
	orders    seq.Slab[*Block]
	positions seq.Slab[vm.Position]
	macros    seq.Slab[Macro]
	types     seq.Slab[Type]
}

// NewFunc adds a function with an empty entry block.
func (p *Program) NewFunc(name string, params []Type, result Type) *Func {
	f := p.newFunc(name, params, result, &p.slabs)
	f.Index, p.Funcs = len(p.Funcs), append(p.Funcs, f)
	return f
}

// NewLooseFunc is NewFunc for a function that is never called, only copied from.
func (p *Program) NewLooseFunc(name string, params []Type, result Type) *Func {
	return p.newFunc(name, params, result, new(slabs))
}

func (p *Program) newFunc(name string, params []Type, result Type, s *slabs) *Func {
	f := &Func{Program: p, Name: name, Index: -1, Params: s.types.Clone(params), Result: result, Positions: s.positions.Make(1), slabs: s}
	entry := f.NewBlock()
	for i, t := range params {
		entry.Append(f.NewValue(Param, t)).Aux = int64(i)
	}
	return f
}

// HasHandle reports whether f is in the program's table.
func (f *Func) HasHandle() bool { return f.handle != 0 }

// Forwards reports whether f is a forwarder: see Program.Forward.
func (f *Func) Forwards() bool { return f.handle < 0 }

// CheckCancelled stops the compilation if it has been cancelled.
func (f *Func) CheckCancelled() { f.Program.Cancel.Check() }

// Entry returns the first block.
func (f *Func) Entry() *Block { return f.Blocks[0] }

// Param returns a parameter.
func (f *Func) Param(i int) *Value { return f.Blocks[0].Values[i] }

// NumValues returns a bound on the IDs of values.
func (f *Func) NumValues() int { return int(f.values) }

// Size returns the number of values in blocks.
func (f *Func) Size() (n int) {
	for _, b := range f.Blocks {
		n += len(b.Values)
	}
	return n
}

// NewValue returns a value that is in no block yet.
func (f *Func) NewValue(op Op, t Type, args ...*Value) *Value {
	v := f.slabs.values.New()
	v.ID, v.Op, v.Type = f.values, op, t
	if len(args) > 0 {
		v.Args = f.newArgs(len(args))
		copy(v.Args, args)
	}
	f.values++
	return v
}

// Clone returns a value like v, with the same arguments, that is in no block yet.
func (f *Func) Clone(v *Value) *Value {
	c := f.NewValue(v.Op, v.Type, v.Args...)
	c.Cond, c.Tag, c.Pos, c.Scale, c.Width, c.Class, c.Aux = v.Cond, v.Tag, v.Pos, v.Scale, v.Width, v.Class, v.Aux
	return c
}

func (f *Func) newArgs(n int) []*Value { return f.slabs.args.Make(n) }

// AddPosition returns the index of a new position.
func (f *Func) AddPosition(p vm.Position) int32 {
	f.Positions = f.slabs.positions.Append(f.Positions, p)
	return int32(len(f.Positions) - 1)
}

// Callee returns the function that a Call calls.
func (v *Value) Callee() *Func { return v.Block.Func.Program.Funcs[v.Aux] }

// Host returns the host that a CallHost calls.
func (v *Value) Host() *Host { return v.Block.Func.Program.Hosts.Values[v.Aux] }

// Raises returns the trap of a Guard or a Trap.
func (v *Value) Raises() *vm.Trap { return v.Block.Func.Program.Traps.Values[v.Aux] }
