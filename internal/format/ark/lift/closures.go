package lift

import (
	"fmt"
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A capture is a copy of a binding.
type capture struct{ value, constant *ir.Value }

func (p *placedVariables) capture(s *analysis.Step) {
	c := capture{value: p.nearest(s, func(found place) *ir.Value { return found.value.get(p.emitter) })}
	if p.t.facts.Names[s.Arg()].Guarded {
		c.constant = p.nearest(s, func(found place) *ir.Value { return found.isConstant(p.emitter) })
	}
	if s.Field != nil {
		if !s.Moves {
			p.share(operand{c.value, s.Field.Abstract})
		}
		p.captured[s.Field] = c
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
		p.t.field(f, closure, field).set(p.emitter, p.captured[field].value, p.captured[field].constant)
	}
	return p.Box(object.TagClosure, closure)
}

// holders returns the functions that x may be a closure of which have a field,
// and whether it is sure to be of one of those if it is a closure.
func (t *translator) holders(x operand, symbol int) (holders []*analysis.Function, all bool) {
	all = true
	for _, f := range t.facts.Candidates(x.Abstract) {
		if f.Field(symbol) != nil {
			holders = append(holders, f)
		} else if len(f.Fields) > 0 {
			all = false
		}
	}
	return holders, all
}

func (p *placedVariables) getField(s *analysis.Step, x operand) *ir.Value {
	closure, symbol := p.require(x, object.TagClosure, "."+p.name(s)), s.Arg()
	holders, all := p.t.holders(x, symbol)
	offset := func(f *analysis.Function) int64 { return p.t.layout(f)[f.Field(symbol).Index] }
	load := func(e emitter, closure *ir.Value, f *analysis.Function) *ir.Value {
		return p.t.slot(symbol, closure, offset(f)).value.get(e)
	}
	if all && len(holders) > 0 && !slices.ContainsFunc(holders, func(f *analysis.Function) bool { return offset(f) != offset(holders[0]) }) {
		return p.refine(load(p.emitter, closure, holders[0]), s.Result.Abstract)
	}
	search := func(e emitter, closure *ir.Value) *ir.Value {
		return e.switchOn(e.closurePage(closure), holders, func(f *analysis.Function) *ir.Value { return load(e, closure, f) }, func() *ir.Value {
			e.MarkCold()
			e.Trap(e.t.trapf(scope.NoField, p.name(s)))
			return e.Nil()
		})
	}
	return p.refine(p.byClosure(fmt.Sprint("field ", symbol), x, len(holders), ir.Tagged, search), s.Result.Abstract)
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

// keepHomes reads the cells of some names, and returns what puts them back.
func (e emitter) keepHomes(fields []*analysis.Variable) (restore func()) {
	homes := make([]*ir.Value, len(fields))
	for i, field := range fields {
		homes[i] = e.GetGlobal(e.t.cell(field.Symbol).home)
	}
	return func() {
		for i, field := range fields {
			e.SetGlobal(e.t.cell(field.Symbol).home, homes[i])
		}
	}
}

// lend makes some fields of a closure the innermost bindings of their names.
func (e emitter) lend(f *analysis.Function, closure *ir.Value, fields []*analysis.Variable) {
	for _, field := range fields {
		e.SetGlobal(e.t.cell(field.Symbol).home, e.BinaryConst(ir.Add, closure, e.t.layout(f)[field.Index]))
	}
}

func (p *placedVariables) method(s *analysis.Step, receiver operand, call func() *ir.Value) *ir.Value {
	method := p.code.Code.Instrs[s.Index-1].Arg()
	holders, _ := p.t.holders(receiver, method)
	var all []*analysis.Variable
	lent, named := map[*analysis.Function][]*analysis.Variable{}, map[int]bool{}
	for _, f := range holders {
		lent[f] = p.t.facts.Lent(s, f)
		for _, field := range lent[f] {
			if !named[field.Symbol] {
				named[field.Symbol], all = true, append(all, field)
			}
		}
	}
	if len(all) == 0 {
		return call()
	}
	lend := func(e emitter, closure *ir.Value) *ir.Value {
		arm := func(f *analysis.Function) *ir.Value {
			e.lend(f, closure, lent[f])
			return closure
		}
		// GET_FIELD has made sure that it is one of the holders.
		return e.switchOn(e.closurePage(closure), holders[1:], arm, func() *ir.Value { return arm(holders[0]) })
	}
	restore := p.keepHomes(all)
	name := fmt.Sprint("lend ", method, " ", slices.Sorted(maps.Keys(named)))
	p.byClosure(name, receiver, len(holders), ir.I64, lend)
	result := call()
	restore()
	return result
}

// byClosure emits a switch on the page of a closure: in place if it has few cases, else in a stub.
func (e emitter) byClosure(name string, x operand, cases int, result ir.Type, emit func(e emitter, closure *ir.Value) *ir.Value) *ir.Value {
	closure := e.Payload(object.TagClosure, x.v)
	if cases <= mostInlineCases {
		return emit(e, closure)
	}
	name += " " + describeCandidates(x.Abstract)
	return e.callStub(name, result, func(e emitter, args []*ir.Value) *ir.Value { return emit(e, args[0]) }, closure)
}
