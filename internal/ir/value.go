// Package ir is the form in which all five machines meet the engine: typed SSA.
//
// A Program is functions, globals, static data, and the Go code that it calls.
// A function is a graph of blocks, which need not be reducible. A block is its
// phis, then other values in the order of execution, then a terminator. Nothing
// checks anything implicitly: a load is safe because of the guard before it, and
// so stays behind that guard. Every value has a position in the bytecode, which
// survives inlining, so all engines give the same stack traces.
//
// Passes change values in place. One that is replaced becomes a Copy, and one
// that is deleted becomes Invalid, until Func.Sweep takes both out.
package ir

import "math"

// A Value is one operation and its result.
type Value struct {
	ID   int32 // dense within the function
	Op   Op
	Type Type
	Cond Cond
	Tag  Tag // of a Box or an Unbox

	Pos   int32 // an index in Func.Positions
	Scale uint8 // of a load or a store, like the next two
	Width Width
	Class AliasClass

	Aux   int64
	Args  []*Value
	Block *Block
}

// IsConst reports whether v is the integer n.
func (v *Value) IsConst(n int64) bool { return v.Op == Const && v.Aux == n }

// Bits returns a constant as a register holds it.
func (v *Value) Bits() uint64 {
	if v.Type == I32 {
		return uint64(uint32(v.Aux))
	}
	return uint64(v.Aux)
}

// Float returns an F64 constant.
func (v *Value) Float() float64 { return math.Float64frombits(uint64(v.Aux)) }

// IsPure reports whether v depends only on its arguments and cannot fault, so
// that it may be computed anywhere.
func (v *Value) IsPure() bool {
	if v.Op.Divides() {
		return v.Type == F64 || v.Args[1].Op == Const && v.Args[1].Aux != 0
	}
	return v.Op.hasAny(pure)
}

// KeepsBits reports whether v is a conversion whose result has the same 64 bits as its argument.
func (v *Value) KeepsBits() bool {
	return v.Op == ZeroExt || v.Op == Bitcast || (v.Op == Box || v.Op == Unbox) && v.Tag == Number
}

// Resolve returns what v stands for, through any copies.
func (v *Value) Resolve() *Value {
	end := v
	for end.Op == Copy {
		end = end.Args[0]
	}
	for v.Op == Copy {
		v, v.Args[0] = v.Args[0], end
	}
	return end
}

// ResolveArgs replaces the arguments that are copies.
func (v *Value) ResolveArgs() {
	for i, arg := range v.Args {
		if arg.Op == Copy {
			v.Args[i] = arg.Resolve()
		}
	}
}

// Replace makes v a copy of another value.
func (v *Value) Replace(with *Value) { v.Reset(Copy, with) }

// Delete removes a value that nothing uses.
func (v *Value) Delete() { v.Op, v.Args = Invalid, nil }

// Reset gives v another operation, keeping its type and position.
func (v *Value) Reset(op Op, args ...*Value) {
	v.Op, v.Aux, v.Cond, v.Tag = op, 0, 0, 0
	if len(args) > cap(v.Args) {
		v.Args = v.Block.Func.newArgs(len(args))
	}
	v.Args = v.Args[:len(args)]
	copy(v.Args, args)
}

// A Test is a comparison, as Cmp, Select, Guard and Branch make it.
type Test struct {
	Cond Cond
	A, B *Value
}

// Test returns the comparison that v makes.
func (v *Value) Test() Test { return Test{v.Cond, v.Args[0], v.Args[1]} }

// SetTest changes the comparison that v makes.
func (v *Value) SetTest(t Test) { v.Cond, v.Args[0], v.Args[1] = t.Cond, t.A, t.B }

// Not returns the opposite test.
func (t Test) Not() Test { return Test{t.Cond.Negate(t.A.Type), t.A, t.B} }

// Swapped returns the same test with its operands exchanged.
func (t Test) Swapped() Test { return Test{t.Cond.Swap(), t.B, t.A} }

// Known returns the outcome of a test whose operands decide it.
func (t Test) Known() (outcome, known bool) {
	switch {
	case t.Cond.TestsTag():
		tag, known := t.A.KnownTag()
		return (int64(tag) == t.B.Aux) == (t.Cond == Is), known
	case t.A.Op == Const && t.B.Op == Const:
		return Holds(t.Cond, t.A.Type, t.A.Bits(), t.B.Bits()), true
	case t.A == t.B && t.A.Type != F64:
		return Holds(t.Cond, I64, 0, 0), true
	case t.A.Type == Tagged && t.Cond.Equates():
		a, knownA := t.A.KnownTag()
		b, knownB := t.B.KnownTag()
		return t.Cond == Ne, knownA && knownB && a != b
	}
	return false, false
}

// KnownTag returns the tag of a Tagged value that is a constant or a Box.
func (v *Value) KnownTag() (tag Tag, known bool) {
	if v.Op == Const {
		return TagOf(v.Bits()), true
	}
	return v.Tag, v.Op == Box
}
