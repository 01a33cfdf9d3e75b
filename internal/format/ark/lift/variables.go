package lift

import (
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
)

// placedVariables gives each binding a place of its own, so that no scope exists
// at run time. A local that no callee can see is a register. One that is exposed
// goes in the cell for its name, whose earlier contents the function keeps in
// registers until it returns. A field is in its closure.
type placedVariables struct {
	*pageLifter
	self   *ir.Value // the address of the closure
	locals []local
	// unlend undoes the exposure of the closure's own fields.
	unlend func()
	// captured holds what the next closure will have in its fields.
	captured map[*analysis.Variable]capture
}

type local struct {
	place
	// bound is an I32 that says whether the binding exists, or nil if nothing asks.
	bound word
	// hidden pairs each word that an exposed binding overwrites with where its contents are kept.
	hidden [][2]word
}

func (p *placedVariables) newRegister(t ir.Type) word { return register(p.Func.NewVar(t)) }

func (p *placedVariables) enter(self *ir.Value) {
	p.captured = map[*analysis.Variable]capture{}
	for _, v := range p.pageLifter.function.Locals {
		p.locals = append(p.locals, p.placeLocal(v))
	}
	var exposed []*analysis.Variable
	if self != nil {
		p.self = p.Payload(object.TagClosure, self)
		for _, field := range p.pageLifter.function.Fields {
			if field.Exposed {
				exposed = append(exposed, field)
			}
		}
	}
	p.unlend = p.keepHomes(exposed)
	p.lend(p.pageLifter.function, p.self, exposed)
}

func (p *placedVariables) placeLocal(v *analysis.Variable) (l local) {
	if v.Uncertain || v.Exposed && !p.isTop() {
		l.bound = p.newRegister(ir.I32)
	}
	if !v.Exposed {
		l.value = p.newRegister(ir.Tagged)
		if v.Let && (v.Assigned || v.Captured) {
			l.constant = p.newRegister(ir.I32)
		}
		return l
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
	return l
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
	p.unlend()
}

func (p *placedVariables) preset(symbol int, v *ir.Value) {
	p.bind(p.pageLifter.function.Local(symbol), analysis.Never, v, false)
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
	l.set(p.emitter, contents, p.I32(int32(tagged.Flag(constant))))
}

func (p *placedVariables) step(s *analysis.Step, operands []operand) *ir.Value {
	switch s.Op {
	case bytecode.GetField:
		return p.getField(s, operands[0])
	case bytecode.HasField:
		return p.hasField(operands[0], operands[1])
	case bytecode.Let:
		if s.Bound != analysis.Never {
			p.Guard(p.isBound(s.Local, s.Bound).Not(), p.t.trapf(scope.AlreadyBound, p.name(s)))
		}
		p.bind(s.Local, s.Bound, operands[0].v, true)
	case bytecode.Mut:
		p.bind(s.Local, s.Bound, operands[0].v, false)
	case bytecode.LoadSymbol:
		return p.load(s)
	case bytecode.Store:
		p.nearest(s, func(found place) *ir.Value {
			if found.constant != nil {
				p.Guard(p.NonZero(found.isConstant(p.emitter)).Not(), p.t.trapf(scope.IsConstant, p.name(s)))
			}
			found.value.set(p.emitter, operands[0].v)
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
	return p.nearest(s, func(found place) *ir.Value {
		if known := p.known(s.Result.Abstract); known != nil {
			return known
		} else if r, isRegister := found.value.(register); isRegister {
			return r.get(p.emitter)
		}
		return p.refine(found.value.get(p.emitter), s.Result.Abstract)
	})
}

// nearest emits use for the nearest binding of a step's symbol, or fails if there is none.
func (p *placedVariables) nearest(s *analysis.Step, use func(place) *ir.Value) *ir.Value {
	return p.Choose(p.isBound(s.Local, s.Bound),
		func() *ir.Value { return use(p.locals[s.Local.Index].place) },
		func() *ir.Value { return use(p.outer(s)) })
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
