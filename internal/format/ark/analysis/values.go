package analysis

import (
	"math/bits"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// Values, calls and scopes depend on each other: a call's targets come from the
// values of variables, and what a variable may hold depends on who can call
// whom. So the search starts from the top level with nothing else running and
// nothing visible, and admits more until all three agree.

// mostRounds is how often visibility is worked out afresh before it is assumed.
const mostRounds = 8

func (p *Program) solve() {
	p.linked, p.calls = map[[2]*Facts]struct{}{}, map[[2]*Function]struct{}{}
	p.hubs, p.fieldHubs = map[int]*Function{}, map[int]*Facts{}
	p.foreign = p.newFacts()
	p.include(p.foreign, Number|String|Bool|Nil)
	p.flow(p.foreign, p.includeList(p.foreign, nil))

	p.enter(p.Top)
	connected, admitted := 0, 0
	for round := 0; round == 0 || p.expose(round > mostRounds); round++ {
		for p.spread(); connected < len(p.entered) || admitted < len(p.escaped); p.spread() {
			for ; connected < len(p.entered); connected++ {
				p.connect(p.entered[connected])
			}
			for ; admitted < len(p.escaped); admitted++ {
				p.admit(p.escaped[admitted])
			}
		}
	}
}

// enter notes that a function may run.
func (p *Program) enter(f *Function) {
	if !f.Called {
		p.trace(f)
		f.result, f.spilt = p.newFacts(), p.newFacts()
		p.entered = append(p.entered, f)
	}
}

// connect states how values move within a function.
func (p *Program) connect(f *Function) {
	p.findBindings(f)
	p.findCaptures(f)
	p.include(f.spilt, Nil)
	p.connectEdge(f, &f.Start)
	for _, b := range f.Blocks {
		for _, s := range b.Steps {
			p.supply(f, s.Transfer, s.Operands)
			p.connectStep(f, s)
		}
		for _, e := range b.Edges {
			p.connectEdge(f, e)
		}
	}
	if f.Page == 0 && p.Open {
		p.export()
	}
}

// supply describes the values that no step of the function has just pushed.
func (p *Program) supply(f *Function, t Transfer, used []*Value) {
	for _, v := range t.Fetch() {
		p.flow(f.spilt, v.Facts)
	}
	for _, v := range used {
		if v.Missing {
			p.include(v.Facts, Nil)
		}
	}
}

func (p *Program) connectEdge(f *Function, e *Edge) {
	p.supply(f, e.Transfer, e.stack)
	for i, v := range e.Merged {
		p.flow(v.Facts, e.To.Merges[i].Facts)
	}
	for _, v := range e.Spill {
		p.flow(v.Facts, f.spilt)
	}
}

func (p *Program) connectStep(f *Function, s *Step) {
	switch s.Op {
	case bytecode.LoadSymbol, bytecode.Store, bytecode.Let, bytecode.Mut, bytecode.Del, bytecode.Capture:
		p.connectVariable(f, s)
	case bytecode.LoadConst:
		s.Result.Facts = p.constantFacts(s.Arg())
	case bytecode.LoadBuiltin:
		s.Result.Facts = p.builtinFacts(bytecode.Builtin(s.Arg()))
	case bytecode.Ret:
		p.flow(s.Operands[0].Facts, f.result)
	case bytecode.List:
		s.Result.Facts = p.newFacts()
		items := p.includeList(s.Result.Facts, nil)
		for _, v := range s.Operands {
			p.flow(v.Facts, items)
		}
	case bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod, bytecode.Len:
		s.Result.Facts = p.anyOf(Number)
	case bytecode.ToNum:
		s.Result.Facts = p.anyOf(Number | Nil)
	case bytecode.ToStr, bytecode.Type:
		s.Result.Facts = p.anyOf(String)
	case bytecode.Add, bytecode.At, bytecode.Head, bytecode.Tail, bytecode.Append, bytecode.Concat, bytecode.GetField, bytecode.Call:
		s.Result.Facts = p.newFacts()
		if s.isMethod {
			p.methodCalls = append(p.methodCalls, s)
		}
		for _, v := range s.Operands {
			if !v.final {
				v.watchers = append(v.watchers, s)
			}
		}
		p.review(s)
	default:
		if s.Result != nil {
			s.Result.Facts = p.anyOf(Bool)
		}
	}
}

func (p *Program) constantFacts(index int) *Facts {
	c, kind := p.Constants[index], Plain
	switch {
	case c.Kind == bytecode.NumberConstant:
		return p.fixedFacts(Number, index, func(f *Facts) { f.constant = int32(index + 1) })
	case c.Kind == bytecode.StringConstant:
		return p.anyOf(String)
	case len(p.Functions[c.Page].Fields) > 0:
		kind = Closure
	}
	return p.fixedFacts(kind, index, func(f *Facts) { f.Functions = p.Functions[c.Page : c.Page+1] })
}

func (p *Program) builtinFacts(b bytecode.Builtin) *Facts {
	switch {
	case b.IsFunction():
		return p.fixedFacts(Builtin, int(b), func(f *Facts) { f.builtins = 1 << b })
	case b == bytecode.Nil:
		return p.anyOf(Nil)
	case b == bytecode.True || b == bytecode.False:
		return p.anyOf(Bool)
	}
	return p.anyOf(Number)
}

// deduce describes the result of a step from what is known so far of its operands.
func (p *Program) deduce(s *Step) {
	result, first, last := s.Result.Facts, s.Operands[0], s.Operands[len(s.Operands)-1]
	switch s.Op {
	case bytecode.Add:
		p.include(result, first.Kinds&last.Kinds&(Number|String))
	case bytecode.At, bytecode.Head:
		p.include(result, first.Kinds&String)
		p.copyItems(first, result)
		if s.Op == bytecode.Head && first.May(List) {
			p.include(result, Nil)
		}
	case bytecode.Tail:
		p.include(result, first.Kinds&String)
		p.derive(result, first)
	case bytecode.Append:
		p.derive(result, last, s.Operands[:len(s.Operands)-1]...)
	case bytecode.Concat:
		p.derive(result, last)
		if result.May(List) {
			for _, v := range s.Operands {
				p.copyItems(v, result.family.items)
			}
		}
	case bytecode.GetField:
		p.deduceField(s, first)
	case bytecode.Call:
		p.deduceCall(s)
	}
}

func (p *Program) copyItems(list *Value, to *Facts) {
	if list.May(List) {
		p.link(list.family.items, to)
	}
}

// derive puts a result in the family of the list that it is made from, with more items.
func (p *Program) derive(result *Facts, list *Value, added ...*Value) {
	if list.May(List) {
		items := p.includeList(result, list.family)
		for _, v := range added {
			p.link(v.Facts, items)
		}
	}
}

func (p *Program) deduceField(s *Step, closure *Value) {
	if closure.Wide {
		p.link(p.fieldHub(s.Arg()), s.Result.Facts)
	}
	for _, f := range closure.Functions {
		if field := f.fields[s.Arg()]; field != nil {
			p.link(field.Facts, s.Result.Facts)
		}
	}
}

func (p *Program) fieldHub(symbol int) *Facts {
	if p.fieldHubs[symbol] == nil {
		p.fieldHubs[symbol] = p.newFacts()
	}
	return p.fieldHubs[symbol]
}

// hub returns a stand-in that calls all the escaped functions of an arity.
func (p *Program) hub(arity int) *Function {
	if p.hubs[arity] == nil {
		hub := &Function{Page: -1, Arity: arity, Called: true, result: p.newFacts()}
		for range arity {
			hub.Params = append(hub.Params, &Value{Facts: p.newFacts()})
		}
		p.hubs[arity] = hub
	}
	return p.hubs[arity]
}

// admit makes a function one of those that a Wide value may be.
func (p *Program) admit(f *Function) {
	for _, field := range f.Fields {
		p.flow(field.Facts, p.fieldHub(field.Symbol))
	}
	hub := p.hub(f.Arity)
	p.call(hub, f, hub.Params, hub.result)
	if p.Open {
		for _, param := range hub.Params {
			p.link(p.foreign, param.Facts)
		}
	}
}

// targets yields the functions, or the hub, that a call may enter.
func (p *Program) targets(s *Step, yield func(*Function)) {
	if s.Callee().Wide {
		yield(p.hub(s.Arg()))
	}
	for _, f := range s.Callee().Functions {
		if f.Arity == s.Arg() {
			yield(f)
		}
	}
}

func (p *Program) deduceCall(s *Step) {
	p.targets(s, func(f *Function) { p.call(s.block.function, f, s.Arguments(), s.Result.Facts) })
	builtins := s.Callee().builtins
	if builtins&hosted != 0 {
		p.link(p.foreign, s.Result.Facts)
		s.block.function.reenters = true
	}
	for builtins &^= hosted; builtins != 0; builtins &= builtins - 1 {
		p.deduceBuiltin(bytecode.Builtin(bits.TrailingZeros64(builtins)), s.Arguments(), s.Result.Facts)
	}
}

func (p *Program) call(caller, callee *Function, args []*Value, result *Facts) {
	p.enter(callee)
	if _, known := p.calls[[2]*Function{caller, callee}]; !known {
		p.calls[[2]*Function{caller, callee}] = struct{}{}
		caller.callees, callee.callers = append(caller.callees, callee), append(callee.callers, caller)
	}
	for i, arg := range args {
		p.link(arg.Facts, callee.Params[i].Facts)
	}
	p.link(callee.result, result)
}

func (p *Program) deduceBuiltin(b bytecode.Builtin, args []*Value, result *Facts) {
	switch b {
	case bytecode.ListSetAt:
		if len(args) == 3 {
			p.derive(result, args[0], args[2])
		}
	case bytecode.ListRemoveAt:
		if len(args) == 2 {
			p.derive(result, args[0])
		}
	case bytecode.ListReverse, bytecode.ListSlice, bytecode.ListSort:
		if len(args) > 0 {
			p.copyItems(args[0], p.includeList(result, nil))
		}
	case bytecode.ListFill:
		if len(args) == 2 {
			p.link(args[1].Facts, p.includeList(result, nil))
		}
	case bytecode.ListFiles:
		p.include(p.includeList(result, nil), String)
	case bytecode.Print, bytecode.Puts, bytecode.WriteFile, bytecode.MakeDir, bytecode.RemoveFiles, bytecode.Sleep, bytecode.Exit:
		p.include(result, Nil)
	case bytecode.Input, bytecode.ReadFile, bytecode.Exec, bytecode.StrFormat, bytecode.StrRemoveAt, bytecode.StrChr:
		p.include(result, String)
	case bytecode.FileExists, bytecode.IsDir, bytecode.IsNaN, bytecode.IsInf:
		p.include(result, Bool)
	default:
		p.include(result, Number)
	}
}
