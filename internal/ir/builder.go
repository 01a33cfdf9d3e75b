package ir

import (
	"cmp"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Builder appends values to a function. It folds what is plain at a glance,
// so that code for a dynamic language is small before it is optimised.
//
// After a terminator no block is open. What is emitted then goes into a block
// that nothing reaches, so code need not check whether it follows a trap.
type Builder struct {
	Func  *Func
	Block *Block // nil if none is open
	// BeforeEffect, if set, is called before a safepoint or a terminator.
	BeforeEffect func()

	pos     int32
	place   vm.Place
	placed  bool    // place has still to be made a position
	current []local // by Var
}

// A local is the value that a variable was last seen to have, and where.
type local struct {
	value *Value
	block *Block
}

// NewBuilder returns a builder at the end of the entry block.
func NewBuilder(f *Func) *Builder { return &Builder{Func: f, Block: f.Entry()} }

// Finish puts the function in SSA form. Every reachable block must have ended.
func (b *Builder) Finish() { b.Func.promoteVars(true) }

// SetPlace says which instruction the following values come from.
func (b *Builder) SetPlace(place vm.Place) { b.place, b.placed = place, true }

// SetPos gives the following values a position that the function has already.
func (b *Builder) SetPos(pos int32) { b.pos, b.placed = pos, false }

// Emit appends a value as it is.
func (b *Builder) Emit(v *Value) *Value {
	if b.BeforeEffect != nil && v.Op.hasAny(safepoint|terminator) {
		b.BeforeEffect()
	}
	if b.placed {
		b.SetPos(b.Func.AddPosition(vm.Position{Place: b.place}))
	}
	if b.Block == nil {
		b.Block = b.Func.NewBlock()
	}
	v.Pos = b.pos
	return b.Block.Append(v)
}

func (b *Builder) emit(op Op, t Type, aux int64, args ...*Value) *Value {
	v := b.Func.NewValue(op, t, args...)
	v.Aux = aux
	return b.Emit(v)
}

// I32 returns a constant.
func (b *Builder) I32(n int32) *Value { return b.Func.Const(I32, int64(n)) }

// I64 returns a constant.
func (b *Builder) I64(n int64) *Value { return b.Func.Const(I64, n) }

// F64 returns a constant.
func (b *Builder) F64(x float64) *Value { return b.Func.FloatConst(x) }

// Tagged returns a constant that holds no address.
func (b *Builder) Tagged(bits uint64) *Value { return b.Func.Const(Tagged, int64(bits)) }

// Data returns the address of static data.
func (b *Builder) Data(offset int64) *Value { return b.Func.Constant(Data, I64, offset) }

// Memory returns the address of linear memory.
func (b *Builder) Memory() *Value { return b.Func.Constant(Memory, I64, 0) }

// Get reads a variable.
func (b *Builder) Get(x Var) *Value {
	if int(x) < len(b.current) && b.current[x].block == b.Block && b.Block != nil {
		return b.current[x].value
	}
	v := b.Emit(b.Func.NewGet(x))
	b.remember(x, v)
	return v
}

// Set assigns to a variable.
func (b *Builder) Set(x Var, value *Value) {
	b.Emit(b.Func.NewSet(x, value))
	b.remember(x, value)
}

func (b *Builder) remember(x Var, value *Value) {
	if int(x) >= len(b.current) {
		b.current = append(b.current, make([]local, max(int(x)+1, 8))...)
	}
	b.current[x] = local{value, b.Block}
}

// Binary emits arithmetic on two operands.
func (b *Builder) Binary(op Op, x, y *Value) *Value {
	v := b.Func.NewValue(op, x.Type, x, y)
	if x.Op == Const && y.Op == Const && v.IsPure() {
		return b.Func.Const(v.Type, int64(Eval(v, x.Bits(), y.Bits())))
	}
	return b.Emit(v)
}

// BinaryConst is Binary with an integer constant as the second operand.
func (b *Builder) BinaryConst(op Op, x *Value, n int64) *Value {
	return b.Binary(op, x, b.Func.Const(x.Type, n))
}

// FMA emits x * y + z, with one rounding.
func (b *Builder) FMA(x, y, z *Value) *Value { return b.emit(FMA, F64, 0, x, y, z) }

// Unary emits arithmetic on one operand, or a conversion between types of number.
func (b *Builder) Unary(op Op, x *Value) *Value {
	return b.unary(op, cmp.Or(conversions[op].to, x.Type), 0, x)
}

func (b *Builder) unary(op Op, t Type, tag Tag, x *Value) *Value {
	if x.Op == Const {
		return b.Func.Const(t, int64(Eval(&Value{Op: op, Type: t, Tag: tag, Args: []*Value{x}}, x.Bits(), 0)))
	}
	v := b.Func.NewValue(op, t, x)
	v.Tag = tag
	return b.Emit(v)
}

// Bitcast takes the bits of an I64, F64 or Tagged value as another of those types.
func (b *Builder) Bitcast(t Type, x *Value) *Value { return b.unary(Bitcast, t, 0, x) }

// Box tags an F64 as a Number, or an I32 or an address with another tag. All
// the values with one tag have payloads of one type.
func (b *Builder) Box(tag Tag, payload *Value) *Value { return b.unary(Box, Tagged, tag, payload) }

// Unbox returns the payload of a value that is known to have the tag.
func (b *Builder) Unbox(tag Tag, t Type, x *Value) *Value {
	if x.Op == Box && x.Tag == tag && x.Args[0].Type == t {
		return x.Args[0]
	}
	return b.unary(Unbox, t, tag, x)
}

// Is returns the test that x has a tag.
func (b *Builder) Is(x *Value, tag Tag) Test { return Test{Is, x, b.I32(int32(tag))} }

// Compare returns a test of two values.
func (b *Builder) Compare(c Cond, x, y *Value) Test { return Test{c, x, y} }

// CompareConst returns a test of a value against an integer, or against bits.
func (b *Builder) CompareConst(c Cond, x *Value, n int64) Test {
	return Test{c, x, b.Func.Const(x.Type, n)}
}

// NonZero returns the test that an integer is not 0.
func (b *Builder) NonZero(x *Value) Test {
	if x.Op == Cmp {
		return x.Test()
	}
	return b.CompareConst(Ne, x, 0)
}

func (b *Builder) emitTest(op Op, t Type, aux int64, test Test, more ...*Value) *Value {
	v := b.Func.NewValue(op, t, append(append(make([]*Value, 0, 4), test.A, test.B), more...)...)
	v.Cond, v.Aux = test.Cond, aux
	return b.Emit(v)
}

// Cmp returns the outcome of a test as an I32 0 or 1.
func (b *Builder) Cmp(test Test) *Value {
	if outcome, known := test.Known(); known {
		return b.Func.Bool(outcome)
	}
	return b.emitTest(Cmp, I32, 0, test)
}

// Select picks one of two values without a branch.
func (b *Builder) Select(test Test, yes, no *Value) *Value {
	return b.emitTest(Select, yes.Type, 0, test, yes, no)
}

// An Address is Base + Index << Scale + Offset, in an alias class. The index may be
// nil; an I32 one counts as unsigned. Scale is at most 3 and Offset fits in 31
// bits. Base must point into the object, since it is what keeps that alive.
type Address struct {
	Base, Index *Value
	Scale       uint8
	Offset      int64
	Class       AliasClass
	Width       Width
}

// Field returns the address at an offset from a base.
func Field(base *Value, offset int64, r AliasClass) Address {
	return Address{Base: base, Offset: offset, Class: r}
}

func (b *Builder) access(op Op, t Type, at Address, value ...*Value) *Value {
	if at.Index == nil {
		at.Index = b.I32(0)
	}
	v := b.emit(op, t, at.Offset, append(append(make([]*Value, 0, 3), at.Base, at.Index), value...)...)
	v.Scale, v.Class, v.Width = at.Scale, at.Class, at.Width
	return v
}

// Load reads memory. The address need not be aligned.
func (b *Builder) Load(t Type, at Address) *Value { return b.access(Load, t, at) }

// Store writes memory.
func (b *Builder) Store(at Address, value *Value) { b.access(Store, Void, at, value) }

// GetGlobal reads a global.
func (b *Builder) GetGlobal(g *Global) *Value { return b.emit(GetGlobal, g.Type, int64(g.Index)) }

// SetGlobal writes a global.
func (b *Builder) SetGlobal(g *Global, value *Value) { b.emit(SetGlobal, Void, int64(g.Index), value) }

// Alloc returns a zeroed object of an I64 size. It stays in compiled code if
// the size is small. A size that cannot be had reaches the memory limit.
func (b *Builder) Alloc(size *Value, kind heap.Kind) *Value {
	return b.emit(Alloc, I64, int64(kind), size)
}

// Call calls a function.
func (b *Builder) Call(f *Func, args ...*Value) *Value {
	return b.emit(Call, f.Result, int64(f.Index), args...)
}

// CallIndirect calls a function by its I32 handle, which must be that of a
// function with just these parameter and result types.
func (b *Builder) CallIndirect(result Type, handle *Value, args ...*Value) *Value {
	return b.emit(CallIndirect, result, 0, append(args[:len(args):len(args)], handle)...)
}

// CallHost calls Go.
func (b *Builder) CallHost(h *Host, args ...*Value) *Value {
	return b.emit(CallHost, h.Result, b.Func.Program.HostIndex(h), args...)
}

// Guard raises a trap unless a test holds. A trap with Describe is given the
// test's operands, which stops the optimiser from reshaping the test.
func (b *Builder) Guard(test Test, trap *vm.Trap) {
	if outcome, known := test.Known(); !known || !outcome {
		b.emitTest(Guard, Void, b.Func.Program.TrapIndex(trap), test)
	}
}

// Poll burns fuel. The optimiser adds the polls that loops and calls need.
func (b *Builder) Poll(fuel int64) { b.emit(Poll, Void, fuel) }
