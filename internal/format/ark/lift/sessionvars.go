package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// In a session any binding may be looked for by a function that is yet to be typed.
// So each name has shallow binding, which a function takes part in only once some
// function does look for that name. Until then its locals stay in registers.
//
// Whether to do so is a test of a global, and so is whether a global is hidden. Hot
// code is specialised on the globals that it does not write, so those tests fold away.

// A sessionName is where the bindings of one name are.
type sessionName struct {
	// global is the binding in the outermost scope, whose value starts as Unbound.
	global place
	// home has the address of the slot of the innermost other binding, or 0. That is
	// in a closure, or is localSlot, whose earlier contents a function keeps until it returns.
	home      *ir.Global
	localSlot int64
	// sought is 1 if some function looks for the name outside itself. It changes only
	// between entries, when no function is running. isSought says so of the code to come.
	sought   *ir.Global
	isSought bool
	number   int32
	// holder is the code of the latest function with a field of this name, or 0, and field its index there.
	holder int32
	field  int
}

func (t *translator) sessionName(symbol int) *sessionName {
	text, names := t.facts.Symbols[symbol], t.entry.names
	if names[text] == nil {
		value, constant := t.NewGlobal(text, ir.Tagged, uint64(object.Unbound)), t.NewGlobal(text+" is constant", ir.I32, 0)
		names[text] = &sessionName{global: place{global{value}, global{constant}}, home: t.NewGlobal("&"+text, ir.I64, 0),
			localSlot: t.AddRoots(slotWords), sought: t.NewGlobal(text+" is sought", ir.I32, 0), number: int32(len(names))}
	}
	return names[text]
}

// noteSought returns the names that the functions of this entry are the first to look for.
func (t *translator) noteSought() (first []*sessionName) {
	for _, f := range t.facts.Functions[1:] {
		for symbol := range f.LooksOutsideFor {
			if n := t.sessionName(symbol); !n.isSought {
				n.isSought, first = true, append(first, n)
			}
		}
	}
	return first
}

// slot returns the place of a binding of the name in memory.
func (n *sessionName) slot(base *ir.Value, offset int64) place {
	class := firstField + ir.AliasClass(n.number%int32(ir.MaxClasses+1-firstField))
	return place{memory{ir.Tagged, ir.Field(base, offset, class)}, memory{ir.I32, ir.Field(base, offset+flagOffset, class)}}
}

// A closure in a session has, after its page, the handle of the first of its
// scope functions, and then a slot for each field.
const scopeHandleField = object.FirstField

func slotOffset(field int) int64 { return scopeHandleField + 8 + 8*slotWords*int64(field) }

// The scope functions of a closure are for code that does not know its fields.
const (
	// findField takes the closure and the number of a name, and returns the value or Unbound.
	findField = iota
	// lendFields makes the fields the innermost bindings, and returns a record of the homes that they replace.
	lendFields
	// restoreFields takes that record.
	restoreFields
	scopeFunctions
)

// addScopeFunctions returns the handle of the first.
func (t *translator) addScopeFunctions(f *analysis.Function) (first int) {
	var names []*sessionName
	for i, field := range f.Fields {
		n := t.sessionName(field.Symbol)
		n.holder, n.field = t.codeOf(f), i
		names = append(names, n)
	}
	first = len(t.Table)
	define := func(name string, params []ir.Type, result ir.Type, body tagged.Body) {
		code := t.NewFunc(name, params, result)
		t.Handle(code)
		t.Define(code, body)
	}
	define("find field", []ir.Type{ir.I64, ir.I32}, ir.Tagged, func(e tagged.Emitter, args []*ir.Value) *ir.Value {
		for i, n := range names {
			e.If(e.CompareConst(ir.Eq, args[1], int64(n.number)), func() {
				e.Return(n.slot(args[0], slotOffset(i)).value.get(emitter{Emitter: e, t: t}))
			}, nil)
		}
		return e.Constant(object.Unbound)
	})
	define("lend fields", []ir.Type{ir.I64}, ir.I64, func(e tagged.Emitter, args []*ir.Value) *ir.Value {
		record := e.Alloc(e.I64(8*int64(len(names))), heap.Scanned)
		for i, n := range names {
			e.Store(ir.Field(record, 8*int64(i), fixedFields), e.GetGlobal(n.home))
			e.SetGlobal(n.home, e.BinaryConst(ir.Add, args[0], slotOffset(i)))
		}
		return record
	})
	define("restore fields", []ir.Type{ir.I64}, ir.Void, func(e tagged.Emitter, args []*ir.Value) *ir.Value {
		for i, n := range names {
			e.SetGlobal(n.home, e.Load(ir.I64, ir.Field(args[0], 8*int64(i), fixedFields)))
		}
		return nil
	})
	return first
}

func (e emitter) callScopeFunction(which int64, result ir.Type, closure *ir.Value, args ...*ir.Value) *ir.Value {
	first := e.Load(ir.I32, ir.Field(closure, scopeHandleField, fixedFields))
	return e.CallIndirect(result, e.BinaryConst(ir.Add, first, which), args...)
}

// sessionVariables keeps the variables of a function, or of the top level, in a session.
type sessionVariables struct {
	*pageLifter
	self     *ir.Value // the address of the closure
	locals   []sessionLocal
	homes    []*ir.Value     // that the closure's own fields have replaced
	captured map[int]capture // by symbol, for the next closure
}

type sessionLocal struct {
	place
	name *sessionName
	// exposed tests whether the binding is in the name's local slot.
	exposed ir.Test
	bound   word // an I32
	// hidden pairs each word that an exposed binding overwrites with where its contents are kept.
	hidden [][2]word
}

// either is the first of two words if a test holds, and otherwise the second.
type either struct {
	test    ir.Test
	yes, no word
}

func (w either) get(e emitter) *ir.Value {
	return e.Choose(w.test, func() *ir.Value { return w.yes.get(e) }, func() *ir.Value { return w.no.get(e) })
}

func (w either) set(e emitter, v *ir.Value) {
	e.If(w.test, func() { w.yes.set(e, v) }, func() { w.no.set(e, v) })
}

func (p *sessionVariables) enter(self *ir.Value) {
	f, isLeaf := p.pageLifter.function, p.pageLifter.function.IsLeaf()
	p.captured = map[int]capture{}
	for _, v := range f.Locals {
		p.locals = append(p.locals, p.placeLocal(p.t.sessionName(v.Symbol), isLeaf))
	}
	if len(f.Fields) == 0 {
		return
	}
	p.self = p.Payload(object.TagClosure, self)
	if isLeaf {
		return
	}
	for i, field := range f.Fields {
		home := p.t.sessionName(field.Symbol).home
		p.homes = append(p.homes, p.GetGlobal(home))
		p.SetGlobal(home, p.BinaryConst(ir.Add, p.self, slotOffset(i)))
	}
}

func (p *sessionVariables) placeLocal(n *sessionName, isLeaf bool) sessionLocal {
	l := sessionLocal{place: place{p.newRegister(ir.Tagged), p.newRegister(ir.I32)}, name: n, exposed: p.Known(false), bound: p.newRegister(ir.I32)}
	if isLeaf {
		return l
	}
	l.exposed = p.Known(true)
	if !n.isSought {
		l.exposed = p.NonZero(p.GetGlobal(n.sought))
	}
	slot := n.slot(p.Data(n.localSlot), 0)
	l.place = place{either{l.exposed, slot.value, l.value}, either{l.exposed, slot.constant, l.constant}}
	l.hidden = [][2]word{{slot.value, p.newRegister(ir.Tagged)}, {slot.constant, p.newRegister(ir.I32)}, {global{n.home}, p.newRegister(ir.I64)}}
	return l
}

func (p *sessionVariables) leave() {
	for _, l := range p.locals {
		p.If(l.exposed, func() {
			p.If(p.NonZero(l.bound.get(p.emitter)), func() {
				for _, pair := range l.hidden {
					pair[0].set(p.emitter, pair[1].get(p.emitter))
				}
			}, nil)
		}, nil)
	}
	for i, home := range p.homes {
		p.SetGlobal(p.t.sessionName(p.pageLifter.function.Fields[i].Symbol).home, home)
	}
}

func (p *sessionVariables) preset(symbol int, v *ir.Value) {
	g := p.t.sessionName(symbol).global
	p.If(p.exists(g), nil, func() { g.value.set(p.emitter, v) })
}

func (p *sessionVariables) exists(global place) ir.Test {
	return p.Compare(ir.Ne, global.value.get(p.emitter), p.Constant(object.Unbound))
}

// isBound returns the test that the function has bound the symbol of a step by now.
func (p *sessionVariables) isBound(s *analysis.Step) ir.Test {
	if s.Bound != analysis.Sometimes {
		return p.Known(s.Bound == analysis.Always)
	}
	return p.NonZero(p.locals[s.Local.Index].bound.get(p.emitter))
}

func (p *sessionVariables) trap(problem string, s *analysis.Step) *vm.Trap {
	return p.t.trapf(problem, p.t.facts.Symbols[s.Arg()])
}

func (p *sessionVariables) step(s *analysis.Step) *ir.Value {
	operands := p.operands(s.Operands)
	switch s.Op {
	case bytecode.GetField:
		return p.getField(s, operands[0])
	case bytecode.HasField:
		pages := p.t.entry.pages
		return p.askField(operands[0], operands[1], func(_ *vm.Machine, closure object.Value, name string) bool {
			return slices.Contains(pages[object.Page(closure)].fields, name)
		})
	case bytecode.Let, bytecode.Mut:
		p.bind(s).set(p.emitter, operands[0].v, p.I32(int32(tagged.Flag(s.Op == bytecode.Let))))
	case bytecode.LoadSymbol:
		return p.nearest(s, func(found place) *ir.Value { return found.value.get(p.emitter) })
	case bytecode.Store:
		p.nearest(s, func(found place) *ir.Value {
			p.Guard(p.NonZero(found.isConstant(p.emitter)).Not(), p.trap(scope.IsConstant, s))
			found.value.set(p.emitter, operands[0].v)
			return nil
		})
	case bytecode.Del:
		p.nearest(s, func(found place) *ir.Value {
			found.set(p.emitter, p.Constant(object.Undefined), p.I32(0))
			return nil
		})
	case bytecode.Capture:
		value := p.nearest(s, func(found place) *ir.Value { return found.value.get(p.emitter) })
		p.share(operand{value, p.t.facts.Exported})
		p.captured[s.Arg()] = capture{value, p.nearest(s, func(found place) *ir.Value { return found.isConstant(p.emitter) })}
	}
	return nil
}

// bind makes the binding of a LET or a MUT, if it is new, and returns its place.
func (p *sessionVariables) bind(s *analysis.Step) place {
	if p.isTop() {
		g := p.t.sessionName(s.Arg()).global
		if s.Op == bytecode.Let {
			p.Guard(p.exists(g).Not(), p.trap(scope.AlreadyBound, s))
		}
		return g
	}
	l := &p.locals[s.Local.Index]
	if s.Op == bytecode.Let {
		p.Guard(p.isBound(s).Not(), p.trap(scope.AlreadyBound, s))
	}
	p.If(l.exposed, func() {
		p.If(p.isBound(s), nil, func() {
			for _, pair := range l.hidden {
				pair[1].set(p.emitter, pair[0].get(p.emitter))
			}
			p.SetGlobal(l.name.home, p.Data(l.name.localSlot))
		})
	}, nil)
	l.bound.set(p.emitter, p.I32(1))
	return l.place
}

// nearest emits use for the nearest binding of a step's symbol, or fails if there is none.
func (p *sessionVariables) nearest(s *analysis.Step, use func(place) *ir.Value) *ir.Value {
	n := p.t.sessionName(s.Arg())
	useGlobal := func() *ir.Value {
		p.Guard(p.exists(n.global), p.trap(scope.NotBound, s))
		return use(n.global)
	}
	if p.isTop() {
		return useGlobal()
	}
	return p.Choose(p.isBound(s), func() *ir.Value { return use(p.locals[s.Local.Index].place) }, func() *ir.Value {
		if field := p.pageLifter.function.Field(s.Arg()); field != nil {
			return use(n.slot(p.self, slotOffset(field.Index)))
		}
		home := p.GetGlobal(n.home)
		return p.Choose(p.NonZero(home).Not(), useGlobal, func() *ir.Value { return use(n.slot(home, 0)) })
	})
}

func (p *sessionVariables) function(page int) *ir.Value {
	f := p.t.facts.Functions[page]
	code := p.I32(p.t.codeOf(f))
	if len(f.Fields) == 0 {
		return p.Box(object.TagFunction, code)
	}
	closure := p.Alloc(p.I64(slotOffset(len(f.Fields))), heap.Scanned)
	p.Store(ir.Field(closure, object.PageField, fixedFields), code)
	p.Store(ir.Field(closure, scopeHandleField, fixedFields), p.I32(int32(p.t.entry.scopeHandles[f])))
	for i, field := range f.Fields {
		c := p.captured[field.Symbol]
		p.t.sessionName(field.Symbol).slot(closure, slotOffset(i)).set(p.emitter, c.value, c.constant)
	}
	return p.Box(object.TagClosure, closure)
}

func (p *sessionVariables) getField(s *analysis.Step, x operand) *ir.Value {
	closure := p.require(x, object.TagClosure, "."+p.t.facts.Symbols[s.Arg()])
	n := p.t.sessionName(s.Arg())
	expected := p.Known(false)
	if n.holder != 0 {
		expected = p.Compare(ir.Eq, p.closurePage(closure), p.I32(n.holder))
	}
	return p.Choose(expected, func() *ir.Value { return n.slot(closure, slotOffset(n.field)).value.get(p.emitter) }, func() *ir.Value {
		v := p.callScopeFunction(findField, ir.Tagged, closure, closure, p.I32(n.number))
		p.Guard(p.Compare(ir.Ne, v, p.Constant(object.Unbound)), p.trap(scope.NoField, s))
		return v
	})
}

func (p *sessionVariables) method(_ *analysis.Step, receiver, callee operand, args []*ir.Value) *ir.Value {
	closure := p.Payload(object.TagClosure, receiver.v)
	record := p.callScopeFunction(lendFields, ir.I64, closure, closure)
	result := p.callValue(callee, args)
	p.callScopeFunction(restoreFields, ir.Void, closure, record)
	return result
}
