package lift

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A capture is a copy of a binding.
type capture struct{ value, constant *ir.Value }

func (p *placedVariables) capture(s *analysis.Step) {
	c := capture{value: p.nearest(s, func(found place) *ir.Value { return found.value.get(p.emitter) })}
	if p.t.facts.Names[s.Arg()].Guarded {
		c.constant = p.nearest(s, func(found place) *ir.Value { return found.isConstant(p.emitter) })
	}
	if s.Field() != nil {
		if !s.Moves && c.value.Type == ir.Tagged {
			p.share(operand{c.value, s.Field().Abstract})
		}
		for len(p.captured) <= s.Field().Index {
			p.captured = append(p.captured, capture{})
		}
		p.captured[s.Field().Index] = c
	}
}

func (p *placedVariables) function(page int) *ir.Value {
	f := p.t.facts.Functions[page]
	if len(f.Fields) == 0 {
		return p.Constant(object.Function(page))
	}
	closure := p.Alloc(p.I64(p.t.layout(f)[len(f.Fields)]), heap.Scanned)
	p.Store(ir.Field(closure, object.PageField, fixedFields), p.I32(int32(page)))
	for _, field := range f.Fields {
		p.t.field(f, closure, field).set(p.emitter, p.captured[field.Index].value, p.captured[field.Index].constant)
	}
	return p.Box(object.TagClosure, closure)
}

// holders are those of the functions that a value may be a closure of which have some field.
type holders struct {
	functions []*analysis.Function
	// offset is that of the field in every closure that the value may be, or 0 if there is no such.
	offset int64
}

type groupField struct {
	group  *analysis.Group
	symbol int
}

func (t *translator) holders(x operand, symbol int) holders {
	if x.Escaped == nil {
		return t.findHolders(x.Functions, symbol)
	}
	h, found := t.groupHolders[groupField{x.Escaped, symbol}]
	if !found {
		h = t.findHolders(x.Candidates(), symbol)
		t.groupHolders[groupField{x.Escaped, symbol}] = h
	}
	return h
}

func (t *translator) findHolders(candidates []*analysis.Function, symbol int) (h holders) {
	uniform := true
	for _, f := range candidates {
		field := f.Field(symbol)
		if field == nil {
			uniform = uniform && len(f.Fields) == 0
			continue
		}
		offset := t.layout(f)[field.Index]
		uniform = uniform && (h.offset == 0 || h.offset == offset)
		h.functions, h.offset = append(h.functions, f), offset
	}
	if !uniform {
		h.offset = 0
	}
	return h
}

func (p *placedVariables) getField(s *analysis.Step, x operand) *ir.Value {
	if x.Tags != analysis.Closure {
		p.require(x, object.TagClosure, "."+p.name(s))
	}
	t, symbol := p.t, s.Arg()
	h := t.holders(x, symbol)
	if h.offset != 0 {
		return t.slot(symbol, p.Payload(object.TagClosure, x.v), h.offset).value.get(p.emitter)
	}
	name := func() string { return fmt.Sprint("field ", symbol) }
	return p.byClosure(name, x, len(h.functions), ir.Tagged, func(e emitter, closure *ir.Value) *ir.Value {
		load := func(f *analysis.Function) *ir.Value { return t.field(f, closure, f.Field(symbol)).value.get(e) }
		return e.switchOn(e.closurePage(closure), h.functions, load, func() *ir.Value {
			e.MarkCold()
			e.Trap(t.trapf(scope.NoField, t.facts.Symbols[symbol]))
			return e.Nil()
		})
	})
}

type fieldName struct {
	page int
	name string
}

func (p *placedVariables) hasField(x, name operand) *ir.Value {
	t := p.t
	if t.fieldNames == nil {
		t.fieldNames = map[fieldName]bool{}
		for _, f := range t.facts.Functions {
			for _, v := range f.Fields {
				t.fieldNames[fieldName{f.Page, t.facts.Symbols[v.Symbol]}] = true
			}
		}
	}
	fields := t.fieldNames // the host must not keep the analysis alive
	return p.askField(x, name, func(_ *vm.Machine, closure object.Value, name string) bool {
		return fields[fieldName{object.Page(closure), name}]
	})
}

func (e emitter) askField(x, name operand, has func(m *vm.Machine, closure object.Value, name string) bool) *ir.Value {
	e.require(x, object.TagClosure, "hasField")
	return e.Box(dynamic.TagBool, e.callHost("hasField", ir.I32, 0, func(m *vm.Machine, args []uint64) uint64 {
		return tagged.Flag(has(m, object.Value(args[0]), dynamic.String(args[1]).View()))
	}, x.v, e.require(name, dynamic.TagString, "hasField")))
}

// saveHomes reads the cells of some names.
func (e emitter) saveHomes(fields []*analysis.Variable) []*ir.Value {
	return seq.Map(fields, func(field *analysis.Variable) *ir.Value { return e.GetGlobal(e.t.cell(field.Symbol).home) })
}

// restoreHomes puts back what saveHomes gave.
func (e emitter) restoreHomes(fields []*analysis.Variable, homes []*ir.Value) {
	for i, field := range fields {
		e.SetGlobal(e.t.cell(field.Symbol).home, homes[i])
	}
}

// lend makes some fields of a closure the innermost bindings of their names.
func (e emitter) lend(f *analysis.Function, closure *ir.Value, fields []*analysis.Variable) {
	for _, field := range fields {
		e.SetGlobal(e.t.cell(field.Symbol).home, e.BinaryConst(ir.Add, closure, e.t.layout(f)[field.Index]))
	}
}

// mostLentInline is how many names a method may look for before the call goes into a stub.
const mostLentInline = 16

func (p *placedVariables) method(s *analysis.Step, receiver, callee operand, args []*ir.Value) *ir.Value {
	method := p.code.Code.Instrs[s.Index-1].Arg()
	if receiver.Escaped == nil && !p.t.facts.LendsMoreThan(s, mostLentInline) {
		return p.callMethod(s, method, receiver, callee, args)
	}
	name := fmt.Sprintf("method %d/%d of %s is %s", method, len(args), describeCandidates(receiver.Abstract), describeCandidates(callee.Abstract))
	return p.callStub(name, ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		return e.callMethod(s, method, operand{args[0], receiver.Abstract}, operand{args[1], callee.Abstract}, args[2:])
	}, append([]*ir.Value{receiver.v, callee.v}, args...)...)
}

// callMethod lends the fields that the callee may look for, for the length of the call.
func (e emitter) callMethod(s *analysis.Step, method int, receiver, callee operand, args []*ir.Value) *ir.Value {
	holders := e.t.holders(receiver, method).functions
	var all []*analysis.Variable
	for _, f := range holders {
		all = append(all, e.t.facts.Lent(s, f)...)
	}
	if len(all) == 0 {
		return e.callValue(callee, args)
	}
	slices.SortFunc(all, func(a, b *analysis.Variable) int { return a.Symbol - b.Symbol })
	all = slices.CompactFunc(all, func(a, b *analysis.Variable) bool { return a.Symbol == b.Symbol })
	if len(all) > mostSavedInRegisters {
		return e.lendingAll(receiver, func() *ir.Value { return e.callValue(callee, args) })
	}
	homes := e.saveHomes(all)
	lend := func(e emitter, closure *ir.Value) *ir.Value {
		arm := func(f *analysis.Function) *ir.Value {
			e.lend(f, closure, e.t.facts.Lent(s, f))
			return closure
		}
		if len(holders) == 1 {
			return arm(holders[0])
		}
		// GET_FIELD has made sure that it is one of the holders.
		return e.switchOn(e.closurePage(closure), holders[1:], arm, func() *ir.Value { return arm(holders[0]) })
	}
	name := func() string {
		return fmt.Sprint("lend ", method, " ", seq.Map(all, func(field *analysis.Variable) int { return field.Symbol }))
	}
	e.byClosure(name, receiver, len(holders), ir.I64, lend)
	result := e.callValue(callee, args)
	e.restoreHomes(all, homes)
	return result
}

// mostSavedInRegisters is how many names a method call may lend before it uses lendingAll.
const mostSavedInRegisters = 64

// lendingAll emits a call with all lent that any method of a receiver looks for, and
// keeps what that hides in the heap. So all its methods share two stubs, however many fields it has.
func (e emitter) lendingAll(receiver operand, call func() *ir.Value) *ir.Value {
	byPage := func(name string, emit func(e emitter, f *analysis.Function, args []*ir.Value) *ir.Value, args ...*ir.Value) *ir.Value {
		return e.callStub(name+describeCandidates(receiver.Abstract), ir.I64, func(e emitter, args []*ir.Value) *ir.Value {
			arm := func(f *analysis.Function) *ir.Value { return emit(e, f, args) }
			return e.switchOn(e.closurePage(args[0]), receiver.Candidates(), arm, func() *ir.Value { return e.I64(0) })
		}, args...)
	}
	place := func(saved *ir.Value, i int) ir.Address { return ir.Field(saved, 8*int64(i), fixedFields) }
	closure := e.Payload(object.TagClosure, receiver.v)
	saved := byPage("lend all ", func(e emitter, f *analysis.Function, args []*ir.Value) *ir.Value {
		fields := f.Lendable()
		saved := e.Alloc(e.I64(8*int64(max(len(fields), 1))), heap.Scanned)
		for i, field := range fields {
			e.Store(place(saved, i), e.GetGlobal(e.t.cell(field.Symbol).home))
		}
		e.lend(f, args[0], fields)
		return saved
	}, closure)
	result := call()
	byPage("restore all ", func(e emitter, f *analysis.Function, args []*ir.Value) *ir.Value {
		for i, field := range f.Lendable() {
			e.SetGlobal(e.t.cell(field.Symbol).home, e.Load(ir.I64, place(args[1], i)))
		}
		return args[1]
	}, closure, saved)
	return result
}

// byClosure emits a switch on the page of a closure: in place if it has few cases, else in a stub.
func (e emitter) byClosure(name func() string, x operand, cases int, result ir.Type, emit func(e emitter, closure *ir.Value) *ir.Value) *ir.Value {
	closure := e.Payload(object.TagClosure, x.v)
	if cases <= mostInlineCases {
		return emit(e, closure)
	}
	return e.callStub(name()+" "+describeCandidates(x.Abstract), result, func(e emitter, args []*ir.Value) *ir.Value { return emit(e, args[0]) }, closure)
}
