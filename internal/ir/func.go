package ir

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/vm"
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
	constants map[constant]*Value
	values    int32
	valuePool []Value
	argPool   []*Value
	blockPool []Block
}

type constant struct {
	aux int64
	op  Op
	t   Type
	_   [6]byte // no padding, so that the map hashes plain memory
}

// NewFunc adds a function with an empty entry block.
func (p *Program) NewFunc(name string, params []Type, result Type) *Func {
	f := p.NewLooseFunc(name, params, result)
	f.Index, p.Funcs = len(p.Funcs), append(p.Funcs, f)
	return f
}

// NewLooseFunc is NewFunc for a function that is never called, only copied from.
func (p *Program) NewLooseFunc(name string, params []Type, result Type) *Func {
	f := &Func{Program: p, Name: name, Index: -1, Params: slices.Clone(params), Result: result,
		Positions: make([]vm.Position, 1, 8), constants: map[constant]*Value{}}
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
	if len(f.valuePool) == 0 {
		f.valuePool = make([]Value, min(16+f.values/4, 512))
	}
	v := &f.valuePool[0]
	f.valuePool = f.valuePool[1:]
	v.ID, v.Op, v.Type, v.Args = f.values, op, t, f.newArgs(len(args))
	copy(v.Args, args)
	f.values++
	return v
}

// Clone returns a value like v, with the same arguments, that is in no block yet.
func (f *Func) Clone(v *Value) *Value {
	c := f.NewValue(v.Op, v.Type, v.Args...)
	c.Cond, c.Tag, c.Pos, c.Scale, c.Width, c.Class, c.Aux = v.Cond, v.Tag, v.Pos, v.Scale, v.Width, v.Class, v.Aux
	return c
}

func (f *Func) newArgs(n int) []*Value {
	if len(f.argPool) < n {
		f.argPool = make([]*Value, max(n, int(min(32+f.values/2, 1024))))
	}
	args := f.argPool[:n:n]
	f.argPool = f.argPool[n:]
	return args
}

// Constant returns the one value of f with the given constant op, type and Aux.
func (f *Func) Constant(op Op, t Type, aux int64) *Value {
	key := constant{aux: aux, op: op, t: t}
	v := f.constants[key]
	if v == nil {
		v = f.NewValue(op, t)
		v.Aux, f.constants[key] = aux, v
	}
	return v
}

// Const returns a constant. For an I32 only the low half of n counts.
func (f *Func) Const(t Type, n int64) *Value { return f.Constant(Const, t, signed(t, uint64(n))) }

// Bool returns the I32 constant 1 or 0.
func (f *Func) Bool(truth bool) *Value {
	if truth {
		return f.Const(I32, 1)
	}
	return f.Const(I32, 0)
}

// FloatConst returns an F64 constant.
func (f *Func) FloatConst(x float64) *Value { return f.Const(F64, int64(math.Float64bits(x))) }

// AddPosition returns the index of a new position.
func (f *Func) AddPosition(p vm.Position) int32 {
	f.Positions = append(f.Positions, p)
	return int32(len(f.Positions) - 1)
}

// Callee returns the function that a Call calls.
func (v *Value) Callee() *Func { return v.Block.Func.Program.Funcs[v.Aux] }

// Host returns the host that a CallHost calls.
func (v *Value) Host() *Host { return v.Block.Func.Program.Hosts.Values[v.Aux] }

// Raises returns the trap of a Guard or a Trap.
func (v *Value) Raises() *vm.Trap { return v.Block.Func.Program.Traps.Values[v.Aux] }

// Uses reports whether f may use a constant with the given op and an Aux of 0.
func (f *Func) Uses(op Op) bool { return f.constants[constant{op: op, t: I64}] != nil }
