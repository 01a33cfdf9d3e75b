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
const mostRounds = 32

func (p *Program) solve() {
	p.types.Cancel = p.Cancel
	p.constants = make([]*Abstract, len(p.Constants))
	p.unknownCallees, p.unknownFields = map[inGroup]*Function{}, map[inGroup]*Abstract{}
	p.foreign = p.newAbstract()
	p.types.Include(p.foreign, Number|String|Bool|Nil)
	p.types.Flow(p.foreign, p.types.IncludeArrays(p.foreign, nil))

	p.enter(p.Top)
	p.findGenerics()
	connected, admitted := 0, 0
	for round := 0; round == 0 || p.expose(); round++ {
		p.assumesVisible = round >= mostRounds
		for p.types.Solve(); connected < len(p.entered) || admitted < len(p.types.Admissions); p.types.Solve() {
			for ; connected < len(p.entered); connected++ {
				p.Cancel.Check()
				p.connect(p.entered[connected])
			}
			for ; admitted < len(p.types.Admissions); admitted++ {
				p.admit(p.types.Admissions[admitted].Group, p.types.Admissions[admitted].Function)
			}
		}
	}
}

// enter notes that a function may run.
func (p *Program) enter(f *Function) {
	if !f.Called {
		p.trace(f)
		p.addNode(f)
		f.result = p.newAbstract()
		p.entered = append(p.entered, f)
	}
}

// connect states how values move within a function.
func (p *Program) connect(f *Function) {
	p.findBindings(f)
	p.findCaptures(f)
	if f.HasRealStack {
		f.spilt = p.newAbstract()
		p.types.Include(f.spilt, Nil)
	}
	p.connectEdge(f, &f.Start)
	for _, b := range f.Blocks {
		for _, s := range b.Steps {
			p.supply(f, s.Fixups, s.Operands)
			p.connectStep(f, s)
		}
		for _, e := range b.Edges {
			p.connectEdge(f, e)
		}
	}
	if p.assumesVisible {
		for _, v := range f.Locals {
			p.publishAll(v.Symbol)
		}
	}
	if f.Page == 0 && p.Open {
		p.export()
	}
}

// supply describes the values that no step of the function has just pushed.
func (p *Program) supply(f *Function, t Fixups, used []*Value) {
	for _, v := range t.Fetch() {
		p.types.Flow(f.spilt, v.Abstract)
	}
	for _, v := range used {
		if v.Missing {
			p.types.Include(v.Abstract, Nil)
		}
	}
}

func (p *Program) connectEdge(f *Function, e *Edge) {
	p.supply(f, e.Fixups, e.stack)
	for i, v := range e.Merged {
		p.types.Flow(v.Abstract, e.To.Merges[i].Abstract)
	}
	for _, v := range e.Spill {
		p.types.Flow(v.Abstract, f.spilt)
	}
}

func (p *Program) connectStep(f *Function, s *Step) {
	switch s.Op {
	case bytecode.LoadSymbol:
		p.connectVariable(f, s)
		p.callInstance(f, s)
	case bytecode.Store, bytecode.Let, bytecode.Mut, bytecode.Del, bytecode.Capture:
		p.connectVariable(f, s)
	case bytecode.LoadConst:
		s.Result.Abstract = p.abstractConstant(s.Arg())
	case bytecode.LoadBuiltin:
		s.Result.Abstract = p.abstractBuiltin(bytecode.Builtin(s.Arg()))
	case bytecode.Ret:
		p.types.Flow(s.Operands[0].Abstract, f.result)
	case bytecode.List:
		s.Result.Abstract = p.newAbstract()
		if s.IsLiteral() {
			p.connectLiteral(f.Code.Instrs[:s.Index+1], s.Result.Abstract)
			return
		}
		items := p.types.IncludeArrays(s.Result.Abstract, nil)
		for _, v := range s.Operands {
			p.types.Flow(v.Abstract, items)
		}
	case bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod, bytecode.Len:
		s.Result.Abstract = p.types.AnyOf(Number)
	case bytecode.ToNum:
		s.Result.Abstract = p.types.AnyOf(Number | Nil)
	case bytecode.ToStr, bytecode.Type:
		s.Result.Abstract = p.types.AnyOf(String)
	case bytecode.Add, bytecode.At, bytecode.Head, bytecode.Tail, bytecode.Append, bytecode.Concat, bytecode.GetField, bytecode.Call:
		p.watch(s)
	default:
		if s.Result != nil {
			s.Result.Abstract = p.types.AnyOf(Bool)
		}
	}
}

// watch connects a step whose result depends on what its operands are.
func (p *Program) watch(s *Step) {
	s.Result.Abstract = p.newAbstract()
	if s.isMethod {
		p.methodCalls = append(p.methodCalls, s)
	}
	watched := p.scratch.watched[:0]
	for _, v := range s.Operands {
		if !v.IsFixed() {
			watched = append(watched, v.Abstract)
		}
	}
	p.scratch.watched = watched
	if len(watched) == 0 {
		p.transfer(s)
	} else {
		p.types.Watch(watched, func() { p.transfer(s) })
	}
}

func (p *Program) abstractConstant(index int) *Abstract {
	if p.constants[index] == nil {
		p.constants[index] = p.describeConstant(index)
	}
	return p.constants[index]
}

func (p *Program) describeConstant(index int) *Abstract {
	c, tag := p.Constants[index], Plain
	switch {
	case c.Kind == bytecode.NumberConstant:
		return p.types.NumberConstant(index)
	case c.Kind == bytecode.StringConstant:
		return p.types.AnyOf(String)
	case len(p.Functions[c.Page].Fields) > 0:
		tag = Closure
	}
	return p.types.Fixed(tag, index, func(f *Abstract) { f.Functions = p.Functions[c.Page : c.Page+1] })
}

func (p *Program) abstractBuiltin(b bytecode.Builtin) *Abstract {
	switch {
	case b.IsFunction():
		return p.types.Fixed(Builtin, int(b), func(f *Abstract) { f.Builtins = 1 << b })
	case b == bytecode.Nil:
		return p.types.AnyOf(Nil)
	case b == bytecode.True || b == bytecode.False:
		return p.types.AnyOf(Bool)
	}
	return p.types.AnyOf(Number)
}

// transfer is the transfer function: it describes the result of a step from what is known so far of its operands.
func (p *Program) transfer(s *Step) {
	result, first, last := s.Result.Abstract, s.Operands[0], s.Operands[len(s.Operands)-1]
	switch s.Op {
	case bytecode.Add:
		p.types.Include(result, first.Tags&last.Tags&(Number|String))
	case bytecode.At, bytecode.Head:
		p.types.Include(result, first.Tags&String)
		p.copyItems(first, result)
		if s.Op == bytecode.Head && first.May(List) {
			p.types.Include(result, Nil)
		}
	case bytecode.Tail:
		p.types.Include(result, first.Tags&String)
		p.derive(result, first)
	case bytecode.Append:
		p.derive(result, last, s.Operands[:len(s.Operands)-1]...)
	case bytecode.Concat:
		p.derive(result, last)
		if result.May(List) {
			for _, v := range s.Operands {
				p.copyItems(v, result.Class().Items())
			}
			if list := s.Prepended(); list != nil {
				p.derive(result, list)
			}
		}
	case bytecode.GetField:
		p.transferField(s, first)
	case bytecode.Call:
		p.transferCall(s)
	}
}

func (p *Program) copyItems(list *Value, to *Abstract) {
	if list.May(List) {
		p.types.Link(list.Class().Items(), to)
	}
}

// derive puts a result in the alias class of the list that it is made from, with more items.
func (p *Program) derive(result *Abstract, list *Value, added ...*Value) {
	if list.May(List) {
		items := p.types.IncludeArrays(result, list.Class())
		for _, v := range added {
			p.types.Link(v.Abstract, items)
		}
	}
}

func (p *Program) transferField(s *Step, closure *Value) {
	if closure.Escaped != nil {
		p.types.Link(p.unknownField(closure.Escaped, s.Arg()), s.Result.Abstract)
	}
	for _, f := range closure.Functions {
		if field := f.Field(s.Arg()); field != nil {
			p.types.Link(field.Abstract, s.Result.Abstract)
		}
	}
}

func (p *Program) unknownField(g *Group, symbol int) *Abstract {
	key := inGroup{g, symbol}
	if p.unknownFields[key] == nil {
		p.unknownFields[key] = p.newAbstract()
	}
	return p.unknownFields[key]
}

// unknownCallee returns a stand-in that calls all of a group's functions of an arity.
func (p *Program) unknownCallee(g *Group, arity int) *Function {
	unknown := p.unknownCallees[inGroup{g, arity}]
	if unknown == nil {
		unknown = &Function{Page: -1, Arity: arity, Called: true, result: p.newAbstract()}
		for range arity {
			unknown.Params = append(unknown.Params, &Value{Abstract: p.newAbstract()})
		}
		p.addNode(unknown)
		p.unknownCallees[inGroup{g, arity}] = unknown
		if p.Open {
			for _, param := range unknown.Params {
				p.types.Flow(p.foreign, param.Abstract)
			}
		}
		for _, f := range g.Functions {
			if f.Arity == arity {
				p.call(unknown, f, unknown.Params, unknown.result)
			}
		}
	}
	return unknown
}

// admit makes a function one of those that the values of a group may be. It
// runs only if one of those is called with as many arguments as it takes.
func (p *Program) admit(g *Group, f *Function) {
	for _, field := range f.Fields {
		p.types.Flow(field.Abstract, p.unknownField(g, field.Symbol))
	}
	if p.Open || p.unknownCallees[inGroup{g, f.Arity}] != nil {
		unknown := p.unknownCallee(g, f.Arity)
		p.call(unknown, f, unknown.Params, unknown.result)
	}
}

// targets yields the functions, or the unknown callee, that a call may enter.
func (p *Program) targets(s *Step, yield func(*Function)) {
	if g := s.Callee().Escaped; g != nil {
		yield(p.unknownCallee(g, s.Arg()))
	}
	for _, f := range s.Callee().Functions {
		if f.Arity == s.Arg() {
			yield(f)
		}
	}
}

func (p *Program) transferCall(s *Step) {
	p.targets(s, func(f *Function) { p.call(s.block.function, f, s.Arguments(), s.Result.Abstract) })
	builtins := s.Callee().Builtins
	if builtins&hosted != 0 {
		p.types.Link(p.foreign, s.Result.Abstract)
		s.block.function.reenters = true
	}
	for builtins &^= hosted; builtins != 0; builtins &= builtins - 1 {
		p.transferBuiltin(bytecode.Builtin(bits.TrailingZeros64(builtins)), s.Arguments(), s.Result.Abstract)
	}
}

func (p *Program) call(caller, callee *Function, args []*Value, result *Abstract) {
	p.enter(callee)
	p.addCall(caller, callee)
	for i, arg := range args {
		p.types.Link(arg.Abstract, callee.Params[i].Abstract)
	}
	p.types.Link(callee.result, result)
}

func (p *Program) transferBuiltin(b bytecode.Builtin, args []*Value, result *Abstract) {
	switch b {
	case bytecode.ListSetAt:
		if len(args) == 3 {
			p.derive(result, args[0], args[2])
		}
	case bytecode.ListRemoveAt, bytecode.ListSlice:
		if len(args) > 0 {
			p.derive(result, args[0])
		}
	case bytecode.ListReverse, bytecode.ListSort:
		if len(args) > 0 {
			p.copyItems(args[0], p.types.IncludeArrays(result, nil))
		}
	case bytecode.ListFill:
		if len(args) == 2 {
			p.types.Link(args[1].Abstract, p.types.IncludeArrays(result, nil))
		}
	case bytecode.ListFiles:
		p.types.Include(p.types.IncludeArrays(result, nil), String)
	case bytecode.Print, bytecode.Puts, bytecode.WriteFile, bytecode.MakeDir, bytecode.RemoveFiles, bytecode.Sleep, bytecode.Exit:
		p.types.Include(result, Nil)
	case bytecode.Input, bytecode.ReadFile, bytecode.Exec, bytecode.StrFormat, bytecode.StrRemoveAt, bytecode.StrChr:
		p.types.Include(result, String)
	case bytecode.FileExists, bytecode.IsDir, bytecode.IsNaN, bytecode.IsInf:
		p.types.Include(result, Bool)
	default:
		p.types.Include(result, Number)
	}
}
