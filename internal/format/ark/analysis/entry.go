package analysis

import "github.com/whelkvm/whelk/internal/format/ark/bytecode"

// AnalyseEntry studies what the compiler has made of one entry at a prompt. Any code
// may come before or after it, so it is Unanalysed, except in what each function shows
// by itself: its Fields and its Locals, and which steps come after their bindings.
func AnalyseEntry(m *bytecode.Module, hosted []string) *Program {
	p := Analyse(m, Options{Unanalysed: true, Hosted: hosted})
	p.findFields() // the compiler's closures are all regular
	for _, f := range p.Functions[1:] {
		if f.Called {
			p.findBindings(f)
		}
	}
	return p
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
