package tagged

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An Emitter spells operations on tagged values in the IR.
type Emitter struct {
	*ir.Builder
	Program *Program
	// UseMacros asks for macros in place of longer, faster code.
	UseMacros bool
}

// Macro notes that a call, which has just been emitted, may be replaced by a body.
// That is given the call's arguments, and must use no other value. It returns the call.
func (e Emitter) Macro(call *ir.Value, body Body) *ir.Value {
	p := e.Program
	e.Func.AddMacro(ir.Macro{Call: call, Expand: func(b *ir.Builder, args []*ir.Value) *ir.Value {
		return body(Emitter{Builder: b, Program: p}, args)
	}})
	return call
}

// An Operand is a tagged value, and the tags that it may have.
type Operand struct {
	Value *ir.Value
	Tags  ir.Tags
}

// Unknown returns an operand about which no more is known than the value shows.
func Unknown(v *ir.Value) Operand {
	if tag, known := v.KnownTag(); known {
		return Operand{v, tag.Set()}
	}
	return Operand{v, ir.AnyTag}
}

// Constant returns a value that holds no address.
func (e Emitter) Constant(v dynamic.Value) *ir.Value { return e.Tagged(uint64(v)) }

// Nil returns nil.
func (e Emitter) Nil() *ir.Value { return e.Constant(dynamic.Nil) }

// Number boxes an F64.
func (e Emitter) Number(x *ir.Value) *ir.Value { return e.Box(dynamic.TagNumber, x) }

// Integer returns an integer as a number.
func (e Emitter) Integer(n *ir.Value) *ir.Value { return e.Number(e.Unary(ir.IntToFloat, n)) }

// Boolean returns the outcome of a test.
func (e Emitter) Boolean(test ir.Test) *ir.Value { return e.Box(dynamic.TagBool, e.Cmp(test)) }

// PayloadType returns the type that the values with a tag unbox to.
func PayloadType(tag ir.Tag) ir.Type {
	switch {
	case tag == dynamic.TagNumber:
		return ir.F64
	case tag < ir.FirstImmediate:
		return ir.I64
	}
	return ir.I32
}

// Payload unboxes a value that is known to have a tag.
func (e Emitter) Payload(tag ir.Tag, v *ir.Value) *ir.Value { return e.Unbox(tag, PayloadType(tag), v) }

// Float unboxes a number.
func (e Emitter) Float(v *ir.Value) *ir.Value { return e.Payload(dynamic.TagNumber, v) }

// Index returns a number as an I64, without its fraction.
func (e Emitter) Index(v *ir.Value) *ir.Value { return e.Unary(ir.FloatToInt, e.Float(v)) }

// IsTrue returns the test that a Boolean is true.
func (e Emitter) IsTrue(v *ir.Value) ir.Test { return e.NonZero(e.Payload(dynamic.TagBool, v)) }

// Within returns the test that an I64 is from 0 up to an I32 length.
func (e Emitter) Within(index, length *ir.Value) ir.Test {
	return e.Compare(ir.LtU, index, e.Unary(ir.ZeroExt, length))
}

// Known returns a test whose outcome is known.
func (e Emitter) Known(outcome bool) ir.Test { return e.NonZero(e.I32(int32(Flag(outcome)))) }

// Has returns the test that x has a tag.
func (e Emitter) Has(x Operand, tag ir.Tag) ir.Test {
	if x.Tags&^tag.Set() == 0 || !x.Tags.Has(tag) {
		return e.Known(x.Tags.Has(tag))
	}
	return e.Is(x.Value, tag)
}

// Require returns the payload of x, after raising the language's Mismatch unless x has a tag.
func (e Emitter) Require(x Operand, tag ir.Tag, who, wanted string) *ir.Value {
	if x.Tags != tag.Set() {
		e.Guard(e.Is(x.Value, tag), e.Program.mismatchTrap(who, wanted))
	}
	return e.Payload(tag, x.Value)
}

func (p *Program) mismatchTrap(who, wanted string) *vm.Trap {
	if trap := p.traps[[2]string{who, wanted}]; trap != nil {
		return trap
	}
	mismatch := p.Mismatch
	return p.DescribedTrap(who, wanted, func(args []uint64) string { return mismatch(who, wanted, dynamic.Value(args[0])) })
}

// Word returns the address of one of the words at base. The index may be nil, for 0.
func Word(base, index *ir.Value, class ir.AliasClass) ir.Address {
	return ir.Address{Base: base, Index: index, Scale: 3, Class: class}
}
