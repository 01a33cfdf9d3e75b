package lift

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// openFrame takes the arguments, and gives the function's variables their homes.
func (f *function) openFrame() {
	params := f.Func.Entry().Values
	for _, arg := range slices.Backward(params[len(params)-f.own.Params:]) {
		f.push(arg)
	}
	if f.isBound(f.own) {
		f.frame = params[0]
		if f.own.Escapes {
			f.frame = f.Load(ir.I64, ir.Field(f.frame, object.BoundField, object.Fixed))
		}
	}
	if size := f.literals[f.own.Index].frameSize; size > 0 {
		outer := f.frame
		f.frame = f.Alloc(f.I64(size), heap.Scanned)
		if outer != nil {
			f.Store(ir.Field(f.frame, linkField, object.Fixed), outer)
		}
	}
	for _, v := range f.own.Variables {
		if v.Numeric && !v.Foreign {
			f.homes[v.Index].local = f.Func.NewVar(ir.F64)
		} else if !v.Foreign {
			f.homes[v.Index].local = f.Func.NewVar(ir.Tagged)
		}
		if f.facts.MayBeUnset(v) && (!v.Foreign || !f.own.IsTop()) {
			f.store(v, f.Constant(dynamic.Absent))
		}
	}
}

// frameOf returns the frame of this function or one around it, or else the
// nearest frame outside that.
func (f *function) frameOf(owner *analysis.Function) *ir.Value {
	const mostUnrolled = 8
	hops := f.literals[f.own.Index].level - f.literals[owner.Index].level
	outer := func(frame *ir.Value) *ir.Value { return f.Load(ir.I64, ir.Field(frame, linkField, object.Fixed)) }
	frame := f.frame
	if hops > mostUnrolled {
		reached := f.Func.NewVar(ir.I64)
		f.Set(reached, frame)
		f.Count(f.I32(0), f.I32(int32(hops)), func(*ir.Value) { f.Set(reached, outer(f.Get(reached))) })
		return f.Get(reached)
	}
	for range hops {
		frame = outer(frame)
	}
	return frame
}

func (f *function) inFrame(v *analysis.Variable) ir.Address {
	return ir.Field(f.frameOf(v.Owner), f.homes[v.Index].offset, object.Frames)
}

func (f *function) store(v *analysis.Variable, value *ir.Value) {
	value = f.asHeld(v, value)
	if !v.Foreign {
		f.Set(f.homes[v.Index].local, value)
	}
	if g := f.homes[v.Index].global; g != nil {
		f.SetGlobal(g, f.boxed(value))
	} else if v.Shared {
		f.Store(f.inFrame(v), f.boxed(value))
	}
}

// asHeld returns a value of v as an F64 if v holds only Numbers, and otherwise boxed.
func (e emitter) asHeld(v *analysis.Variable, value *ir.Value) *ir.Value {
	switch {
	case !v.Numeric:
		return e.boxed(value)
	case value.Type == ir.Tagged:
		return e.Float(value)
	}
	return value
}

// load returns the value that the Load at i pushes.
func (f *function) load(i int) *ir.Value {
	v := f.facts.VariableAt(i)
	var value *ir.Value
	switch {
	case v == nil:
		value = f.Constant(dynamic.Absent)
	case f.facts.Replaces(i):
		return f.known(f.facts.ValueAt(i))
	case v.Owner == f.own && !v.Foreign:
		value = f.Get(f.homes[v.Index].local)
	case v.Owner.IsTop():
		value = f.GetGlobal(f.homes[v.Index].global)
	default:
		value = f.Load(ir.Tagged, f.inFrame(v))
	}
	if v == nil || !f.facts.IsSet(i) {
		f.Guard(f.Is(value, dynamic.TagAbsent).Not(), f.p.TrapOf(f.variableName(f.facts.Arg(i))+" is read before it is given a value"))
		return value
	}
	return f.asHeld(v, value)
}

func (u *unit) variableName(slot int) string {
	if name := u.facts.SlotName(slot); name != "" {
		return name
	} else if g := u.program.globals[slot]; g != nil {
		return g.Name // as an earlier entry has it
	}
	return fmt.Sprint("slot ", slot)
}

// closure returns a closure of a function literal over the present frames.
func (f *function) closure(of *analysis.Function) *ir.Value {
	l := &f.literals[of.Index]
	switch bound := f.isBound(of); {
	case !of.Escapes && !bound:
		return f.Box(object.TagClosure, f.I64(0))
	case !of.Escapes:
		return f.Box(object.TagClosure, f.frameOf(of.Outer))
	case !bound:
		if l.closure == 0 {
			l.closure = f.p.staticClosure(f.closureCode(of))
		}
		return f.Box(object.TagClosure, f.Data(l.closure))
	}
	frame, code := f.frameOf(of.Outer), f.closureCode(of)
	closure := f.Alloc(f.I64(object.ClosureSize), heap.Scanned)
	f.Store(ir.Field(closure, object.HandleField, object.Fixed), f.I32(int32(code.Handle)))
	f.Store(ir.Address{Base: closure, Offset: object.ArityField, Class: object.Fixed, Width: ir.U16}, f.I32(int32(code.Arity)))
	f.Store(ir.Field(closure, object.BoundField, object.Fixed), frame)
	return f.Box(object.TagClosure, closure)
}
