package lift

import (
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// What can only be a number stays an F64 on the stack, in registers and across calls, and is
// boxed where a step needs that. A Bool that is about to be tested stays an I32. The
// optimiser would find both, but they are a third of what there would be to lift.

// typeFor returns the type of a register that holds what fits an abstract value.
func typeFor(abstract *analysis.Abstract) ir.Type {
	if abstract.Tags == analysis.Number {
		return ir.F64
	}
	return ir.Tagged
}

// as converts between a number and its Tagged form. It leaves any other value as it is.
func (e emitter) as(t ir.Type, v *ir.Value) *ir.Value {
	switch {
	case t == ir.Tagged && v.Type == ir.F64:
		return e.Number(v)
	case t == ir.F64 && v.Type == ir.Tagged:
		return e.Float(v)
	}
	return v
}

// narrow is refine, but leaves a number unboxed.
func (e emitter) narrow(v *ir.Value, abstract *analysis.Abstract) *ir.Value {
	if abstract.Tags != analysis.Number {
		return e.refine(e.as(ir.Tagged, v), abstract)
	} else if known := e.knownUnboxed(abstract); known != nil {
		return known
	}
	return e.as(ir.F64, v)
}

// knownUnboxed is known, but gives a number as an F64.
func (e emitter) knownUnboxed(abstract *analysis.Abstract) *ir.Value {
	if index, isConstant := abstract.Constant(); isConstant {
		return e.F64(e.t.facts.Number(index))
	}
	return e.known(abstract)
}

// value returns a value of the stack, which may be unboxed. It may be nil if it IsCalledDirectly.
func (f *pageLifter) value(v *analysis.Value) *ir.Value {
	if v.Missing {
		return f.Nil()
	}
	return f.values[v.ID]
}

func (f *pageLifter) operand(v *analysis.Value) operand {
	return operand{f.as(ir.Tagged, f.value(v)), v.Abstract}
}

// number returns a value as an F64, after failing unless it is a number.
func (f *pageLifter) number(v *analysis.Value, who string) *ir.Value {
	if x := f.value(v); x.Type == ir.F64 {
		return x
	}
	return f.require(f.operand(v), dynamic.TagNumber, who)
}

// truth gives an I32 1 if a value is exactly true, else 0.
func (f *pageLifter) truth(v *analysis.Value) *ir.Value {
	if x := f.value(v); x.Type == ir.I32 {
		return x
	}
	return f.isTrue(f.operand(v))
}

// boolean returns the result of a step, given as an I32 0 or 1.
func (f *pageLifter) boolean(s *analysis.Step, truth *ir.Value) *ir.Value {
	if next := s.Result.Consumer; next != nil && !f.t.facts.WholeStack {
		switch next.Op {
		case bytecode.PopJumpIfTrue, bytecode.PopJumpIfFalse, bytecode.And, bytecode.Or:
			return truth
		}
	}
	return f.Box(dynamic.TagBool, truth)
}
