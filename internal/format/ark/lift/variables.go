package lift

import (
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/seq"
)

// placedVariables gives each binding a place of its own, so that no scope exists
// at run time. A local that no callee can see is a register. One that is exposed
// goes in the cell for its name, whose earlier contents the function keeps in
// registers until it returns. A field is in its closure.
type placedVariables struct {
	*pageLifter
	self   *ir.Value // the address of the closure
	locals []local
	// exposed are those of the closure's own fields that are, and homes what their cells held before.
	exposed []*analysis.Variable
	homes   []*ir.Value
	// captured holds what the next closure will have in its fields, by their indexes.
	captured []capture
}

type local struct {
	place
	// only is the word of one that is not Reassigned.
	only alias
	// bound is an I32 that says whether the binding exists, or nil if nothing asks.
	bound word
	// hidden pairs each word that an exposed binding overwrites with where its contents are kept.
	hidden [][2]word
}

func (p *placedVariables) enter(self *ir.Value) {
	function := p.pageLifter.function
	p.t.locals = append(p.t.locals[:0], make([]local, len(function.Locals))...)
	p.locals = p.t.locals
	for i, v := range function.Locals {
		p.placeLocal(&p.locals[i], v)
	}
	if self != nil {
		p.self = p.Payload(object.TagClosure, self)
		p.exposed = seq.Filter(function.Fields, func(field *analysis.Variable) bool { return field.Exposed })
	}
	p.homes = p.saveHomes(p.exposed)
	p.lend(function, p.self, p.exposed)
}

func (p *placedVariables) placeLocal(l *local, v *analysis.Variable) {
	if v.Uncertain || v.Exposed && !p.isTop() {
		l.bound = p.newRegister(ir.I32)
	}
	if !v.Exposed {
		l.value = &l.only
		if v.Reassigned {
			l.value = p.newRegister(typeFor(v.Abstract))
		}
		if v.Let && (v.Assigned || v.Captured) {
			l.constant = p.newRegister(ir.I32)
		}
		return
	}
	c := p.t.cell(v.Symbol)
	l.place = c.direct
	if c.home != nil {
		l.place = p.t.slot(v.Symbol, p.ownSlot(c), 0)
	}
	if !p.isTop() {
		l.hidden = append(l.hidden, [2]word{l.value, p.newRegister(ir.Tagged)})
		if l.constant != nil {
			l.hidden = append(l.hidden, [2]word{l.constant, p.newRegister(ir.I32)})
		}
		if c.home != nil {
			l.hidden = append(l.hidden, [2]word{global{c.home}, p.newRegister(ir.I64)})
		}
	}
}

// ownSlot returns the address at which this function keeps its binding of a Scoped name.
func (p *placedVariables) ownSlot(c *cell) *ir.Value {
	if p.isTop() {
		return p.Data(c.globalSlot)
	}
	return p.Data(c.localSlot)
}

func (p *placedVariables) leave() {
	for _, l := range p.locals {
		if len(l.hidden) > 0 {
			p.If(p.NonZero(l.bound.get(p.emitter)), func() {
				for _, pair := range l.hidden {
					pair[0].set(p.emitter, pair[1].get(p.emitter))
				}
			}, nil)
		}
	}
	p.restoreHomes(p.exposed, p.homes)
}

func (p *placedVariables) preset(symbol int, v *ir.Value) {
	p.bind(p.t.facts.Global(symbol), analysis.Never, v, false)
}

// isBound returns the test that a local exists, given what is known about that.
func (p *placedVariables) isBound(v *analysis.Variable, bound analysis.Certainty) ir.Test {
	if bound != analysis.Sometimes {
		return p.Known(bound == analysis.Always)
	}
	return p.NonZero(p.locals[v.Index].bound.get(p.emitter))
}

func (p *placedVariables) bind(v *analysis.Variable, bound analysis.Certainty, contents *ir.Value, constant bool) {
	l := &p.locals[v.Index]
	if len(l.hidden) > 0 {
		p.If(p.isBound(v, bound), nil, func() {
			for _, pair := range l.hidden {
				pair[1].set(p.emitter, pair[0].get(p.emitter))
			}
		})
	}
	if bound != analysis.Always && l.bound != nil {
		l.bound.set(p.emitter, p.I32(1))
	}
	if bound != analysis.Always && v.Exposed && p.t.cell(v.Symbol).home != nil {
		p.SetGlobal(p.t.cell(v.Symbol).home, p.ownSlot(p.t.cell(v.Symbol)))
	}
	l.value.set(p.emitter, contents)
	if l.constant != nil {
		l.constant.set(p.emitter, p.I32(int32(tagged.Flag(constant))))
	}
}

func (p *placedVariables) step(s *analysis.Step) *ir.Value {
	switch s.Op {
	case bytecode.GetField:
		return p.narrow(p.getField(s, p.operand(s.Operands[0])), s.Result.Abstract)
	case bytecode.HasField:
		return p.hasField(p.operand(s.Operands[0]), p.operand(s.Operands[1]))
	case bytecode.Let:
		if s.Bound != analysis.Never {
			p.Guard(p.isBound(s.Local, s.Bound).Not(), p.t.trapf(scope.AlreadyBound, p.name(s)))
		}
		p.bind(s.Local, s.Bound, p.value(s.Operands[0]), true)
	case bytecode.Mut:
		p.bind(s.Local, s.Bound, p.value(s.Operands[0]), false)
	case bytecode.LoadSymbol:
		return p.load(s)
	case bytecode.Store:
		p.nearest(s, func(found place) *ir.Value {
			if found.constant != nil {
				p.Guard(p.NonZero(found.isConstant(p.emitter)).Not(), p.t.trapf(scope.IsConstant, p.name(s)))
			}
			found.value.set(p.emitter, p.value(s.Operands[0]))
			return nil
		})
	case bytecode.Del:
		p.nearest(s, func(found place) *ir.Value {
			found.set(p.emitter, p.Constant(object.Undefined), p.I32(0))
			return nil
		})
	case bytecode.Capture:
		p.capture(s)
	}
	return nil
}

func (p *placedVariables) name(s *analysis.Step) string { return p.t.facts.Symbols[s.Arg()] }

func (p *placedVariables) load(s *analysis.Step) *ir.Value {
	abstract := s.Result.Abstract
	if s.Bound == analysis.Never && p.t.facts.Names[s.Arg()].Folded && !p.isTop() && p.pageLifter.function.Field(s.Arg()) == nil {
		if s.Result.IsCalledDirectly() {
			return nil
		}
		return p.knownUnboxed(abstract)
	}
	return p.nearest(s, func(found place) *ir.Value {
		if known := p.knownUnboxed(abstract); known != nil {
			return known
		}
		switch found.value.(type) {
		case register, *alias:
			return found.value.get(p.emitter)
		}
		return p.narrow(found.value.get(p.emitter), abstract)
	})
}

// nearest emits use for the nearest binding of a step's symbol, or fails if there is none.
func (p *placedVariables) nearest(s *analysis.Step, use func(place) *ir.Value) *ir.Value {
	switch s.Bound {
	case analysis.Always:
		return use(p.locals[s.Local.Index].place)
	case analysis.Never:
		return use(p.outer(s))
	}
	boxed := func(found place) *ir.Value { // so that the two arms agree
		if v := use(found); v != nil {
			return p.as(ir.Tagged, v)
		}
		return nil
	}
	return p.Choose(p.isBound(s.Local, s.Bound),
		func() *ir.Value { return boxed(p.locals[s.Local.Index].place) },
		func() *ir.Value { return boxed(p.outer(s)) })
}

// outer returns the place of the nearest binding that is not one of the function's locals.
func (p *placedVariables) outer(s *analysis.Step) place {
	function, symbol := p.pageLifter.function, s.Arg()
	if field := function.Field(symbol); field != nil {
		return p.t.field(function, p.self, field)
	}
	if p.isTop() {
		p.fail(p.t.trapf(scope.NotBound, p.name(s)))
		return place{value: p.newRegister(ir.Tagged)}
	}
	c, sure := p.t.cell(symbol), p.t.facts.IsBound(function, symbol)
	if c.home != nil {
		home := p.GetGlobal(c.home)
		if !sure {
			p.Guard(p.NonZero(home), p.t.trapf(scope.NotBound, p.name(s)))
		}
		return p.t.slot(symbol, home, 0)
	}
	if !sure {
		p.t.globalOffset(c)
		p.Guard(p.Compare(ir.Ne, c.direct.value.get(p.emitter), p.Constant(object.Unbound)), p.t.trapf(scope.NotBound, p.name(s)))
	}
	return c.direct
}
