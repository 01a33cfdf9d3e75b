package lift

import (
	"fmt"
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A capture is a copy of a binding.
type capture struct{ value, constant *ir.Value }

func (p *placedVariables) capture(s *analysis.Step) {
	c := capture{value: p.nearest(s, func(found place) *ir.Value { return found.value.get(p.emitter) })}
	if p.t.flow.Names[s.Arg()].Guarded {
		c.constant = p.nearest(s, func(found place) *ir.Value { return found.isConstant(p.emitter) })
	}
	if s.Field != nil {
		p.share(operand{c.value, s.Field.Facts})
		p.captured[s.Field] = c
	}
}

func (p *placedVariables) function(page int) *ir.Value {
	f := p.t.flow.Functions[page]
	if len(f.Fields) == 0 {
		return p.constant(object.Function(page))
	}
	closure := p.Alloc(p.I64(p.t.layout(f)[len(f.Fields)]), heap.Scanned)
	p.Store(ir.Field(closure, object.PageField, fixedFields), p.I32(int32(page)))
	for _, field := range f.Fields {
		p.t.field(f, closure, field).set(p.emitter, p.captured[field].value, p.captured[field].constant)
	}
	return p.box(analysis.Closure, closure)
}

// holders returns the functions that x may be a closure of which have a field,
// and whether it is sure to be of one of those if it is a closure.
func (t *translator) holders(x operand, symbol int) (holders []*analysis.Function, all bool) {
	all = true
	for _, f := range t.flow.Candidates(x.Facts) {
		if f.Field(symbol) != nil {
			holders = append(holders, f)
		} else if len(f.Fields) > 0 {
			all = false
		}
	}
	return holders, all
}

func (p *placedVariables) getField(s *analysis.Step, x operand) *ir.Value {
	closure, symbol := p.require(x, analysis.Closure, "."+p.name(s), "a Closure"), s.Arg()
	holders, all := p.t.holders(x, symbol)
	offset := func(f *analysis.Function) int64 { return p.t.layout(f)[f.Field(symbol).Index] }
	load := func(e emitter, closure *ir.Value, f *analysis.Function) *ir.Value {
		return p.t.slot(symbol, closure, offset(f)).value.get(e)
	}
	if all && len(holders) > 0 && !slices.ContainsFunc(holders, func(f *analysis.Function) bool { return offset(f) != offset(holders[0]) }) {
		return p.refine(load(p.emitter, closure, holders[0]), s.Result.Facts)
	}
	search := func(e emitter, closure *ir.Value) *ir.Value {
		return e.switchOn(e.closurePage(closure), holders, func(f *analysis.Function) *ir.Value { return load(e, closure, f) }, func() *ir.Value {
			e.MarkCold()
			e.Trap(e.t.trapf(scope.NoField, p.name(s)))
			return e.constant(dynamic.Nil)
		})
	}
	return p.refine(p.byClosure(fmt.Sprint("field ", symbol), x, len(holders), ir.Tagged, search), s.Result.Facts)
}

func (p *placedVariables) hasField(x, name operand) *ir.Value {
	const hostName = "hasField"
	if p.t.hosts[hostName] == nil {
		type field struct {
			page int
			name string
		}
		fields := map[field]bool{}
		for _, f := range p.t.flow.Functions {
			for _, v := range f.Fields {
				fields[field{f.Page, p.t.flow.Symbols[v.Symbol]}] = true
			}
		}
		p.t.hosts[hostName] = newHost(hostName, ir.I32, func(_ *vm.Machine, args []uint64) uint64 {
			return flag(fields[field{object.Page(object.Value(args[0])), dynamic.String(args[1]).View()}])
		}, ir.Tagged, ir.I64)
	}
	return p.askField(p.t.hosts[hostName], x, name)
}

func (e emitter) askField(host *ir.Host, x, name operand) *ir.Value {
	e.require(x, analysis.Closure, "hasField", "a Closure")
	return e.box(analysis.Bool, e.CallHost(host, x.v, e.require(name, analysis.String, "hasField", "a String")))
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
		lent[f] = p.t.flow.Lent(s, f)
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

// byClosure emits a switch on the page of a closure: in place if it has few cases, else in a routine.
func (e emitter) byClosure(name string, x operand, cases int, result ir.Type, emit func(e emitter, closure *ir.Value) *ir.Value) *ir.Value {
	closure := e.unbox(analysis.Closure, x.v)
	if cases <= mostInlineCases {
		return emit(e, closure)
	}
	name += " " + describeCandidates(x.Facts)
	return e.Call(e.t.routine(name, []ir.Type{ir.I64}, result, func(e emitter) *ir.Value { return emit(e, e.Func.Param(0)) }), closure)
}
