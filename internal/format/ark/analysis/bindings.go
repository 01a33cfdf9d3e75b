package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// A Variable is a name as one function binds it, or as its closures capture it.
type Variable struct {
	Symbol int
	Index  int // in Locals or Fields
	*Abstract
	// Exposed says that a function called from this one may look for the binding.
	Exposed bool
	// Uncertain says that the function uses the name where it may or may not have bound it.
	Uncertain bool
	// Let, Assigned and Captured say whether the function itself makes it a
	// constant, sets or deletes it, and captures it.
	Let, Assigned, Captured bool
	// Preset says that the machine binds it before the program starts.
	Preset bool

	// lent says that a field is visible during some method call.
	lent bool
	// borrowed says that a local only ever holds a borrowed parameter, or borrowed items.
	borrowed bool
	// takenFrom says that an item may be taken from its list, which it must therefore own.
	takenFrom bool
	bindings  int
}

// findFields gives each function the fields that its closures capture. It
// reports whether all scopes are made as the compiler makes them: by a run of
// CAPTUREs just before a function constant, the same wherever that is loaded.
func (p *Program) findFields() (regular bool) {
	loaded := make([]bool, len(p.Pages))
	for _, code := range p.Pages {
		g := cfg.New(code)
		var captured []int
		for i, in := range code.Instrs {
			isFunction := in.Op == bytecode.LoadConst && p.Constants[in.Arg()].Kind == bytecode.FunctionConstant
			switch {
			case in.Op == bytecode.SaveEnv || len(captured) > 0 && (g.JumpsTo(i) > 0 || in.Op != bytecode.Capture && !isFunction):
				return false
			case in.Op == bytecode.Capture:
				captured = append(captured, in.Arg())
			case isFunction:
				f := p.Functions[p.Constants[in.Arg()].Page]
				if f.Page == 0 || loaded[f.Page] && !f.hasFields(captured) {
					return false
				}
				p.addFields(f, captured)
				loaded[f.Page], captured = true, captured[:0]
			}
		}
	}
	return true
}

func (f *Function) hasFields(symbols []int) bool {
	return slices.EqualFunc(f.Fields, symbols, func(field *Variable, symbol int) bool { return field.Symbol == symbol })
}

func (p *Program) addFields(f *Function, symbols []int) {
	for _, symbol := range symbols {
		if f.fields[symbol] == nil {
			if f.fields == nil {
				f.fields = map[int]*Variable{}
			}
			f.fields[symbol] = &Variable{Symbol: symbol, Index: len(f.Fields), Abstract: p.newAbstract()}
			f.Fields = append(f.Fields, f.fields[symbol])
		}
	}
}

func (p *Program) local(f *Function, symbol int) *Variable {
	if f.locals[symbol] == nil {
		f.locals[symbol] = &Variable{Symbol: symbol, Index: len(f.Locals), Abstract: p.newAbstract()}
		f.Locals = append(f.Locals, f.locals[symbol])
	}
	return f.locals[symbol]
}

func (s *Step) binds() bool { return s.Op == bytecode.Let || s.Op == bytecode.Mut }

// looksUp reports whether s needs the nearest binding of its symbol.
func (s *Step) looksUp() bool {
	return s.Op == bytecode.LoadSymbol || s.Op == bytecode.Store || s.Op == bytecode.Del || s.Op == bytecode.Capture
}

// bindingState says which locals are bound on some path to a place, and which on all.
type bindingState struct{ some, all set }

// findBindings finds the locals of f, and whether each step comes after their binding.
func (p *Program) findBindings(f *Function) {
	f.locals = map[int]*Variable{}
	if f.Page == 0 {
		p.presetGlobals(f)
	}
	for s := range f.steps {
		if s.binds() {
			p.local(f, s.Arg()).bindings++
		}
	}
	start := bindingState{newSet(len(f.Locals)), newSet(len(f.Locals))}
	for _, v := range f.Locals {
		if v.Preset {
			start.some.add(v.Index)
			start.all.add(v.Index)
		}
	}
	states, work := make([]bindingState, len(f.Blocks)), cfg.NewWorklist(len(f.Blocks))
	states[0] = start
	work.Add(0)
	for i := range work.Drain {
		end := f.followBindings(f.Blocks[i], states[i])
		for _, e := range f.Blocks[i].Edges {
			if states[e.To.Index].meet(end) {
				work.Add(e.To.Index)
			}
		}
	}
}

func (f *Function) followBindings(b *Block, start bindingState) bindingState {
	now := bindingState{slices.Clone(start.some), slices.Clone(start.all)}
	for _, s := range b.Steps {
		if !s.binds() && !s.looksUp() {
			continue
		}
		s.Local = f.locals[s.Arg()]
		if s.Local == nil {
			continue
		}
		switch i := s.Local.Index; {
		case now.all.has(i):
			s.Bound = Always
		case now.some.has(i):
			s.Bound = Sometimes
		}
		if s.binds() {
			now.some.add(s.Local.Index)
			now.all.add(s.Local.Index)
		}
	}
	return now
}

// meet adds another way to a place, and reports whether that changes anything.
func (b *bindingState) meet(other bindingState) bool {
	if b.some == nil {
		*b = bindingState{slices.Clone(other.some), slices.Clone(other.all)}
		return true
	}
	grew, shrank := b.some.unite(other.some), b.all.intersect(other.all)
	return grew || shrank
}

// presetNames are the globals of every program.
var presetNames = []string{bytecode.ArgsSymbol, bytecode.PlatformSymbol}

// Presets returns the symbols that the machine binds at the start. A function
// from Go gives way to a constant of the program's own.
func (p *Program) Presets() (symbols []int) {
	wanted := map[string]bool{}
	for _, name := range p.Hosted {
		wanted[name] = true
	}
	for _, in := range p.Top.code.Instrs {
		if in.Op == bytecode.Let {
			delete(wanted, p.Symbols[in.Arg()])
		}
	}
	for _, name := range presetNames {
		wanted[name] = true
	}
	for symbol, name := range p.Symbols {
		if wanted[name] {
			symbols, wanted[name] = append(symbols, symbol), false
		}
	}
	return symbols
}

func (p *Program) presetGlobals(top *Function) {
	for _, symbol := range p.Presets() {
		v := p.local(top, symbol)
		v.Preset = true
		switch p.Symbols[symbol] {
		case bytecode.ArgsSymbol:
			p.types.Include(p.types.IncludeArrays(v.Abstract, nil), String)
		case bytecode.PlatformSymbol:
			p.types.Include(v.Abstract, String)
		default:
			p.types.Flow(p.types.Fixed(Builtin, int(bytecode.Builtins), func(f *Abstract) { f.Builtins = hosted }), v.Abstract)
		}
	}
}

// connectVariable states how a step moves values into or out of variables.
func (p *Program) connectVariable(f *Function, s *Step) {
	if s.binds() {
		s.Local.Let = s.Local.Let || s.Op == bytecode.Let
		s.Local.Uncertain = s.Local.Uncertain || s.Op == bytecode.Let && s.Bound == Sometimes
		p.types.Flow(s.Operands[0].Abstract, s.Local.Abstract)
		return
	}
	if s.Op == bytecode.LoadSymbol {
		if s.Bound == Always {
			s.Result.Abstract = s.Local.Abstract
			return
		}
		s.Result.Abstract = p.newAbstract()
	}
	if s.Bound != Never {
		s.Local.Uncertain = s.Local.Uncertain || s.Bound == Sometimes
		p.access(s, s.Local)
	}
	if s.Bound == Always {
		return
	}
	if field := f.fields[s.Arg()]; field != nil {
		p.access(s, field)
	} else if f.Page != 0 {
		p.lookOutside(f, s)
	}
}

func (p *Program) access(s *Step, v *Variable) {
	v.Assigned = v.Assigned || s.Op == bytecode.Store || s.Op == bytecode.Del
	v.Captured = v.Captured || s.Op == bytecode.Capture
	p.exchange(s, v.Abstract, v.Abstract)
}

// exchange connects a step to the places that it reads from and writes to.
func (p *Program) exchange(s *Step, read, written *Abstract) {
	switch s.Op {
	case bytecode.LoadSymbol:
		p.types.Flow(read, s.Result.Abstract)
	case bytecode.Store:
		p.types.Flow(s.Operands[0].Abstract, written)
	case bytecode.Del:
		p.types.Include(written, Nil)
	case bytecode.Capture:
		if s.Field != nil {
			p.types.Flow(read, s.Field.Abstract)
		}
	}
}

// findCaptures tells each CAPTURE which field it fills.
func (p *Program) findCaptures(f *Function) {
	for _, b := range f.Blocks {
		var closure *Function
		for _, s := range slices.Backward(b.Steps) {
			switch {
			case s.Op == bytecode.LoadConst && p.Constants[s.Arg()].Kind == bytecode.FunctionConstant:
				closure = p.Functions[p.Constants[s.Arg()].Page]
			case s.Op == bytecode.Capture && closure != nil:
				s.Field = closure.fields[s.Arg()]
			}
		}
	}
}
