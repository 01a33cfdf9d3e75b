package snail

import (
	"slices"
	"strconv"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
)

// shellVM is the dialect that the original machine runs. That machine reads
// every NEW_ARRAY as wide, and has no zero values: it crashes on an element or a
// global that has not been set. So in this dialect an array is made by
//
//	NEW_ARRAY_WIDE n, t
//	STORE_LOCAL temporary   ; the store is how whelk knows the wide form
//	(a loop that sets each element, unless an INIT_ARRAY will)
//	PUSH_LOCAL temporary
//
// It is not the default, as whelk would run those loops too, count their steps,
// and show them in traces.
const shellVM = "shellvm"

// deepestInlined bounds the dimensions of an array that is made in line, so that
// the code grows by a constant factor at most.
const deepestInlined = 8

// A shellWriter rewrites one unit of code for ShellVM.
type shellWriter struct {
	*isa.Emitter
	from      *analysis.Program
	to        *bytecode.Module
	fn        *bytecode.Function
	constants *seq.Pool[bytecode.Constant] // those that follow the module's own
}

// A variable is the instructions that read and write one slot.
type variable struct {
	load, store *isa.Op
	slot        int
}

// forShellVM returns p in that dialect, or an error at something that ShellVM cannot do.
func forShellVM(p *analysis.Program) (*bytecode.Module, error) {
	m := &bytecode.Module{Main: p.Main, Globals: slices.Clone(p.Globals), Intrinsics: p.Intrinsics}
	m.Functions = seq.Map(p.Functions, func(fn *bytecode.Function) *bytecode.Function { return new(*fn) })
	m.Start = new(*p.Start)
	constants := new(seq.Pool[bytecode.Constant])
	for unit, body := range p.Bodies {
		if body == nil { // nothing calls it
			continue
		}
		if err := checkForShellVM(p, unit); err != nil {
			return nil, err
		}
		w := &shellWriter{isa.NewEmitter(bytecode.Set), p, m, m.Unit(unit), constants}
		for g, set := range p.GlobalsSetBeforeRead {
			if w.fn == m.Start && !set {
				w.zero(p.GlobalTypes[g])
				w.Emit(bytecode.StoreGlobal, g)
			}
		}
		w.body(body, nil)
		w.fn.Code = w.Finish()
	}
	m.Constants = slices.Concat(p.Constants, constants.Values)
	return m, nil
}

func checkForShellVM(p *analysis.Program, unit int) error {
	body := p.Bodies[unit]
	for i, in := range body.Reachable() {
		switch {
		case (in.Op == bytecode.Eq || in.Op == bytecode.Neq) && body.Operand(i, 0).IsReference():
			return p.Place(unit).Errorf(in.Offset, "ShellVM cannot compare strings")
		case in.Op == bytecode.InitArray && p.ListingOrder:
			return p.Place(unit).Errorf(in.Offset, "ShellVM cannot run code in the older style")
		}
	}
	return nil
}

// body copies code. If it is being inlined, locals holds a temporary for each of its slots.
func (w *shellWriter) body(b *analysis.Body, locals map[int]variable) {
	labels := w.NewLabels(b.End() + 1)
	for i, in := range b.Instrs {
		w.Bind(labels[i])
		w.At = b.SpanAt(in.Offset)
		switch {
		case !b.Reached(i):
		case in.HasTarget():
			w.EmitTo(in.Op, labels[b.Target(i)])
		case in.Op.Code == bytecode.NewArray.Code:
			w.newArray(b.PushedType(i), in.Arg(), b.Filled(i))
		case in.Op == bytecode.Call && w.inlines(w.from.Bodies[in.Arg()]):
			w.body(w.from.Bodies[in.Arg()], map[int]variable{})
		case locals != nil && in.Op == bytecode.StoreLocal:
			if _, made := locals[in.Arg()]; !made {
				locals[in.Arg()] = w.temporary(b.Operand(i, 0))
			}
			w.store(locals[in.Arg()])
		case locals != nil && in.Op == bytecode.PushLocal:
			w.load(locals[in.Arg()])
		case locals == nil || in.Op != bytecode.Ret:
			w.Emit(in.Op, in.Arg())
		}
	}
	w.Bind(labels[b.End()])
}

// inlines picks out the functions that the compiler adds to make arrays, each of
// which ends in its only RET. ShellVM hands a function that is called over 100
// times to a C++ compiler, by paths that only its author has, and a matrix has more rows than that.
func (w *shellWriter) inlines(callee *analysis.Body) bool {
	compiled := w.from.Functions[0].Source != nil
	return compiled && callee.Source == nil && callee.ResultType.Dims <= deepestInlined
}

func (w *shellWriter) newArray(t bytecode.Type, length int, filled bool) {
	array, elem := w.temporary(t), t.Element().ID()
	if elem == bytecode.Array {
		elem = bytecode.I32 // the wide form cannot say "array"
	}
	w.Emit(bytecode.NewArrayWide, length, int(elem))
	w.store(array)
	if length > 0 && !filled {
		w.fill(array, length, t.Element())
	}
	w.load(array)
}

func (w *shellWriter) fill(array variable, length int, elem bytecode.Type) {
	index := w.temporary(bytecode.Type{Base: bytecode.I32})
	w.constant(bytecode.I32, 0)
	w.store(index)
	top := w.Here()
	w.load(array)
	w.zero(elem)
	w.load(index)
	w.Emit(bytecode.SetArray)

	w.load(index)
	w.constant(bytecode.I32, 1)
	w.Emit(bytecode.Add)
	w.store(index)
	w.load(index)
	w.constant(bytecode.I32, length)
	w.Emit(bytecode.Lt)
	w.EmitTo(bytecode.JmpIfTrue, top)
}

func (w *shellWriter) zero(t bytecode.Type) {
	if t.Dims > 0 {
		w.newArray(t, 0, true)
	} else {
		w.constant(t.Base, 0)
	}
}

func (w *shellWriter) constant(t bytecode.TypeID, bits int) {
	w.Emit(bytecode.PushConst, len(w.from.Constants)+w.constants.Index(bytecode.Constant{Type: t, Bits: uint32(bits)}))
}

// temporary adds a variable. The global code has no locals, so there it is a global.
func (w *shellWriter) temporary(t bytecode.Type) variable {
	if w.fn != w.to.Start {
		w.fn.Locals++
		return variable{bytecode.PushLocal, bytecode.StoreLocal, w.fn.Locals - 1}
	}
	slot := len(w.to.Globals)
	w.to.Globals = append(w.to.Globals, bytecode.Global{Name: bytecode.TemporaryMark + strconv.Itoa(slot), Type: t.ID()})
	return variable{bytecode.PushGlobal, bytecode.StoreGlobal, slot}
}

func (w *shellWriter) load(v variable)  { w.Emit(v.load, v.slot) }
func (w *shellWriter) store(v variable) { w.Emit(v.store, v.slot) }
