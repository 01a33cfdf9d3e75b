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
	// Reassigned says that a local is given a value in more than one place, or is used
	// in a block before the one that binds it. Any other is just a name for one Value.
	Reassigned bool

	// stored says that the function sets a local, rather than deletes it.
	stored bool
	// lent says that a field is visible during some method call.
	lent bool
	// borrowed says that a local only ever holds a borrowed parameter, or borrowed items.
	borrowed bool
	// takenFrom says that an item may be taken from its list, which it must therefore own.
	takenFrom bool
	// connected says that the step that binds it has been connected, and published that it is among its Name's bindings.
	connected, published bool
	// demand is the greatest for any value that is loaded from it, and borrowing is for findBorrowingLocals.
	demand    demand
	borrowing Certainty
	bindings  int32
	// param is the parameter that it is bound to, if any.
	param *Value
	// homonym is the next in Name.unpublished.
	homonym *Variable
}

// findFields gives each function the fields that its closures capture. It
// reports whether all scopes are made as the compiler makes them: by a run of
// CAPTUREs just before a function constant, the same wherever that is loaded.
func (p *Program) findFields() (regular bool) {
	loaded := make([]bool, len(p.Pages))
	for _, maker := range p.Functions {
		g := maker.Code
		var captured []int
		for i := range g.Instrs {
			in := &g.Instrs[i]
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

// fewFields is how many are found sooner without a map.
const fewFields = 16

func (p *Program) addFields(f *Function, symbols []int) {
	if len(symbols) == 0 || len(f.Fields) > 0 {
		return
	}
	f.Fields = p.slabs.variableLists.Make(len(symbols))[:0]
	if len(symbols) > fewFields {
		f.fields = map[int]*Variable{}
	}
	for _, symbol := range symbols {
		if f.Field(symbol) != nil {
			continue
		}
		field := p.newVariable(symbol, len(f.Fields))
		f.Fields = append(f.Fields, field)
		if f.fields != nil {
			f.fields[symbol] = field
		}
	}
}

func (p *Program) newVariable(symbol, index int) *Variable {
	v, n := p.slabs.variables.New(), &p.Names[symbol]
	v.Symbol, v.Index, v.Abstract = symbol, index, p.newAbstract()
	v.homonym, n.unpublished = n.unpublished, v
	return v
}

// local returns the variable for a symbol in the function whose bindings are being found.
func (p *Program) local(symbol int) *Variable {
	n := &p.Names[symbol]
	if n.local == nil {
		n.local = p.newVariable(symbol, len(p.scratch.locals))
		p.scratch.locals = append(p.scratch.locals, n.local)
	}
	return n.local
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
	p.scratch.locals = p.scratch.locals[:0]
	if f.Page == 0 {
		p.presetGlobals()
	}
	for s := range f.steps {
		if s.binds() {
			p.local(s.Arg()).bindings++
		}
		f.captures = f.captures || s.Op == bytecode.Capture
	}
	f.Locals = p.slabs.variableLists.Clone(p.scratch.locals)
	p.spreadBindings(f)
	for _, v := range f.Locals {
		n := &p.Names[v.Symbol]
		n.local = nil
		if f.Page == 0 {
			n.global = v
		}
	}
}

func (p *Program) newBindingState(f *Function) bindingState {
	return bindingState{p.newSet(len(f.Locals)), p.newSet(len(f.Locals))}
}

func (p *Program) spreadBindings(f *Function) {
	now := p.newBindingState(f)
	for _, v := range f.Locals {
		if v.Preset {
			now.some.add(v.Index)
			now.all.add(v.Index)
		}
	}
	if len(f.Blocks) == 1 && len(f.Blocks[0].Edges) == 0 {
		p.followBindings(f.Blocks[0], now)
		return
	}
	states, work := cleared(&p.scratch.states, len(f.Blocks)), cfg.NewWorklist(len(f.Blocks))
	arrive := func(at int) {
		if states[at].some == nil {
			states[at] = p.newBindingState(f)
			states[at].assign(now)
			work.Add(at)
		} else if states[at].meet(now) {
			work.Add(at)
		}
	}
	arrive(0)
	for i := range work.Drain {
		now.assign(states[i])
		p.followBindings(f.Blocks[i], now)
		for _, e := range f.Blocks[i].Edges {
			arrive(e.To.Index)
		}
	}
}

// followBindings turns the state at the start of a block into that at its end.
func (p *Program) followBindings(b *Block, now bindingState) {
	for _, s := range b.Steps {
		if !s.binds() && !s.looksUp() {
			continue
		}
		s.Local = p.Names[s.Arg()].local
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
}

func (b bindingState) assign(other bindingState) {
	copy(b.some, other.some)
	copy(b.all, other.all)
}

// meet adds another way to a place, and reports whether that changes anything.
func (b bindingState) meet(other bindingState) bool {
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
	for _, in := range p.Top.Code.Instrs {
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

func (p *Program) presetGlobals() {
	for _, symbol := range p.Presets() {
		v := p.local(symbol)
		v.Preset, v.Reassigned = true, true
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
		s.Local.Reassigned = s.Local.Reassigned || s.Local.connected
		s.Local.connected = true
		s.Local.Let = s.Local.Let || s.Op == bytecode.Let
		s.Local.Uncertain = s.Local.Uncertain || s.Op == bytecode.Let && s.Bound == Sometimes
		p.types.Flow(s.Operands[0].Abstract, s.Local.Abstract)
		return
	}
	if s.Bound != Never && (!s.Local.connected || s.Bound == Sometimes || s.Op == bytecode.Store || s.Op == bytecode.Del) {
		s.Local.Reassigned = true
	}
	if s.Op == bytecode.LoadSymbol {
		if s.Bound == Always {
			s.Result.Abstract = s.Local.Abstract
			return
		}
		if s.Bound == Never && f.Page != 0 {
			s.Result.Abstract = p.loadOuter(f, s)
			return
		}
		s.Result.Abstract = p.newAbstract()
	}
	if s.Bound != Never {
		s.Local.stored = s.Local.stored || s.Op == bytecode.Store
		s.Local.Uncertain = s.Local.Uncertain || s.Bound == Sometimes
		p.access(s, s.Local)
	}
	if s.Bound == Always {
		return
	}
	n := &p.Names[s.Arg()]
	n.storedOutside = n.storedOutside || s.Op == bytecode.Store
	n.setFromOutside = n.setFromOutside || s.Op == bytecode.Store || s.Op == bytecode.Del
	if field := f.Field(s.Arg()); field != nil {
		p.access(s, field)
	} else if f.Page != 0 {
		n.usedOutside = true
		p.lookOutside(f, s.Arg())
		p.exchange(s, n.read, n.written)
	}
}

// loadOuter describes what a LOAD_SYMBOL finds where the function has not bound the name.
func (p *Program) loadOuter(f *Function, s *Step) *Abstract {
	if field := f.Field(s.Arg()); field != nil {
		return field.Abstract
	}
	return p.lookOutside(f, s.Arg()).read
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
		if s.Field() != nil {
			p.types.Flow(read, s.Field().Abstract)
		}
	}
}

// findCaptures tells each CAPTURE which field it fills.
func (p *Program) findCaptures(f *Function) {
	if !f.captures {
		return
	}
	for _, b := range f.Blocks {
		var closure *Function
		for _, s := range slices.Backward(b.Steps) {
			switch {
			case s.Op == bytecode.LoadConst && p.Constants[s.Arg()].Kind == bytecode.FunctionConstant:
				closure = p.Functions[p.Constants[s.Arg()].Page]
			case s.Op == bytecode.Capture && closure != nil:
				s.write().field = closure.Field(s.Arg())
			}
		}
	}
}
