package analysis

import "github.com/whelkvm/whelk/internal/format/ark/bytecode"

// AnalyseEntry studies what the compiler has made of one entry at a prompt. Any code
// may come before or after it, so it is Unanalysed, except in what each function shows
// by itself: its variables, the types that need no flow of values, and who owns its lists.
//
// All entries must agree on how lists are owned, so each assumes the worst: there is
// one alias class, every callee keeps its arguments, and it may use any variable.
func AnalyseEntry(m *bytecode.Module, hosted []string) *Program {
	p := Analyse(m, Options{Unanalysed: true, Open: true, Hosted: hosted})
	p.findFields() // the compiler's closures are all regular
	notes := &p.newAbstract().Class().Notes
	notes.Updated, notes.Nested, notes.aliased = true, true, true
	p.constants = make([]*Abstract, len(m.Constants))
	p.entered = append([]*Function{p.Top}, p.Functions[1:]...)
	for _, f := range p.entered {
		p.findBindings(f)
		p.findEvidentTypes(f)
		exposed := f == p.Top || !f.IsLeaf()
		for _, v := range f.Locals {
			v.Exposed = exposed
			v.Assigned = true // so that no parameter is taken to be borrowed
		}
	}
	p.assignOwners()
	return p
}

// findEvidentTypes describes the results that depend on no variable, item or call.
func (p *Program) findEvidentTypes(f *Function) {
	for s := range f.steps {
		switch s.Op {
		case bytecode.LoadConst:
			if p.Constants[s.Arg()].Kind != bytecode.FunctionConstant {
				p.connectStep(f, s)
			}
		case bytecode.Add:
			if s.Operands[0].Tags == Number || s.Operands[1].Tags == Number {
				s.Result.Abstract = p.types.AnyOf(Number)
			}
		case bytecode.LoadBuiltin, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod, bytecode.Len, bytecode.ToStr, bytecode.Type,
			bytecode.Eq, bytecode.Neq, bytecode.Lt, bytecode.Le, bytecode.Gt, bytecode.Ge, bytecode.And, bytecode.Or, bytecode.Not:
			p.connectStep(f, s)
		}
	}
}

// IsLeaf reports whether a function calls only builtins, so that no other can see its scopes.
func (f *Function) IsLeaf() bool {
	for s := range f.steps {
		if _, isBuiltin := s.Builtin(); s.Op == bytecode.Call && !isBuiltin {
			return false
		}
	}
	return true
}

// LooksOutsideFor yields the symbols that a function may look for in the scopes of its callers.
func (f *Function) LooksOutsideFor(yield func(symbol int) bool) {
	for s := range f.steps {
		if s.looksUp() && s.Bound != Always && f.Field(s.Arg()) == nil && !yield(s.Arg()) {
			return
		}
	}
}
