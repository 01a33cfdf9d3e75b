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
		f.self = params[0]
	}
	if f.isBound(f.own) && f.facts.Linked {
		f.frame = f.captured(0, ir.I64)
	}
	if size := f.literals[f.own.Index].frameSize; size > 0 {
		outer := f.frame
		f.frame = f.Alloc(f.I64(size), heap.Scanned)
		if outer != nil {
			f.Store(ir.Field(f.frame, linkField, object.Fixed), outer)
		}
	}
	for _, v := range f.own.Variables {
		switch {
		case v.Foreign:
		case len(v.Stores) == 1 && !f.facts.MayBeUnset(v):
			f.homes[v.Index].isFixed = true
		case v.Numeric:
			f.homes[v.Index].local = f.Func.NewVar(ir.F64)
		default:
			f.homes[v.Index].local = f.Func.NewVar(ir.Tagged)
		}
		if v.Shared && !f.own.IsTop() && !f.facts.Linked && !v.Copied {
			f.homes[v.Index].cell = f.Alloc(f.I64(8), heap.Scanned)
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

// captured returns one of the words that the function's closure holds.
func (f *function) captured(index int, t ir.Type) *ir.Value {
	return f.Load(t, ir.Field(f.self, object.BoundField+8*int64(index), object.Fixed))
}

// capture returns what closures hold for a variable: its value, or the address of its cell.
func (f *function) capture(v *analysis.Variable) *ir.Value {
	switch {
	case v.Owner != f.own && v.Copied:
		return f.captured(f.own.CaptureIndex(v), ir.Tagged)
	case v.Owner != f.own:
		return f.captured(f.own.CaptureIndex(v), ir.I64)
	case v.Copied:
		return f.boxed(f.local(v))
	}
	return f.homes[v.Index].cell
}

// isCopied reports whether v is in no memory but that of the closures that use it.
func (u *unit) isCopied(v *analysis.Variable) bool { return v.Copied && !u.facts.Linked }

// inMemory returns the address of a shared variable of a function, unless it is copied.
func (f *function) inMemory(v *analysis.Variable) ir.Address {
	if f.facts.Linked {
		return ir.Field(f.frameOf(v.Owner), f.homes[v.Index].offset, object.Frames)
	}
	return ir.Field(f.capture(v), 0, object.Frames)
}

// local returns the value of a variable that only this function writes.
func (f *function) local(v *analysis.Variable) *ir.Value {
	if h := &f.homes[v.Index]; h.isFixed {
		return h.value
	}
	return f.Get(f.homes[v.Index].local)
}

func (f *function) store(v *analysis.Variable, value *ir.Value) {
	value = f.asHeld(v, value)
	if h := &f.homes[v.Index]; h.isFixed {
		h.value = value
	} else if !v.Foreign {
		f.Set(h.local, value)
	}
	if g := f.homes[v.Index].global; g != nil {
		f.SetGlobal(g, f.boxed(value))
	} else if v.Shared && !f.isCopied(v) {
		f.Store(f.inMemory(v), f.boxed(value))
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
		value = f.local(v)
	case v.Owner.IsTop():
		value = f.GetGlobal(f.homes[v.Index].global)
	case f.isCopied(v):
		value = f.capture(v)
	default:
		value = f.Load(ir.Tagged, f.inMemory(v))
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

// closure returns a closure of a function literal over the present variables.
func (f *function) closure(of *analysis.Function) *ir.Value {
	l := &f.literals[of.Index]
	switch bound := f.isBound(of); {
	case !of.Escapes && !bound:
		return f.Box(object.TagClosure, f.I64(0))
	case !bound:
		if l.closure == 0 {
			l.closure = f.p.staticClosure(f.closureCode(of))
		}
		return f.Box(object.TagClosure, f.Data(l.closure))
	}
	var words []*ir.Value
	if f.facts.Linked {
		words = append(words, f.frameOf(of.Outer))
	} else {
		for _, v := range of.Captures {
			words = append(words, f.capture(v))
		}
	}
	closure := f.Alloc(f.I64(object.BoundField+8*int64(len(words))), heap.Scanned)
	if of.Escapes {
		code := f.closureCode(of)
		f.Store(ir.Field(closure, object.HandleField, object.Fixed), f.I32(int32(code.Handle)))
		f.Store(ir.Address{Base: closure, Offset: object.ArityField, Class: object.Fixed, Width: ir.U16}, f.I32(int32(code.Arity)))
	}
	for i, word := range words {
		f.Store(ir.Field(closure, object.BoundField+8*int64(i), object.Fixed), word)
	}
	return f.Box(object.TagClosure, closure)
}
