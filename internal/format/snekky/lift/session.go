package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
)

// A Session translates what is typed at a prompt, each entry to a further unit of one program.
type Session struct {
	Options lifter.Options
	program *program
	changes analysis.Changes
}

// Enter adds a module whose slots follow the inherited ones, which earlier entries have
// taken. Later entries may read its Globals, and write those that are assignable.
func (s *Session) Enter(m *bytecode.Module, inherited int, assignable map[int]bool) (*lifter.Program, error) {
	if s.program == nil {
		p, err := newProgram(m.Dialect, s.Options)
		if err != nil {
			return nil, err
		}
		s.program, p.prompt = p, true
		p.Lifted.OpenToEntries()
		for arity := range builtin.MaxArgs + 1 { // a later entry may call a builtin that an earlier one has bound
			p.trampoline(arity)
		}
	}
	assumed := analysis.Options{Open: true, Inherited: inherited, Changes: &s.changes, Exposed: slotsOf(m.Globals), Assignable: assignable}
	return s.program.Lifted, s.program.liftUnit(m, assumed)
}

// Module returns the entry that is a unit.
func (s *Session) Module(unit int) *bytecode.Module { return (*s.program.modules)[unit] }

// A function at a prompt presumes that a member of a namespace is still the builtin,
// though a later entry may replace it. So it tests a global, which such an entry sets
// before it runs. Hot code is specialised on that global, and so loses the test.
type presumption struct {
	member  analysis.Value
	changed *ir.Global
}

// ifOriginal emits original, for as long as a member is the builtin that the analysis
// has taken it for, and otherwise replaced.
func (f *function) ifOriginal(member analysis.Value, original, replaced func() *ir.Value) *ir.Value {
	if !f.facts.MayChangeLater(f.at) {
		return original()
	}
	p, namespace := f.p, f.facts.Dialect.Namespaces[member.Index]
	at := slices.IndexFunc(p.presumptions, func(other presumption) bool { return other.member == member })
	if at < 0 {
		at = len(p.presumptions)
		p.presumptions = append(p.presumptions, presumption{member, p.NewGlobal(namespace+"."+member.Name+" has changed", ir.I32, 0)})
	}
	box := func(v *ir.Value) *ir.Value {
		if v == nil {
			return nil
		}
		return f.boxed(v)
	}
	return f.FirstOf(
		tagged.When(f.NonZero(f.GetGlobal(p.presumptions[at].changed)).Not(), func() *ir.Value { return box(original()) }),
		f.SlowPath(func() *ir.Value { return box(replaced()) }))
}

// fetch returns what a member of a namespace is now.
func (f *function) fetch(member analysis.Value) *ir.Value {
	return f.callRuntime(builtin.Index, f.known(analysis.Value{Kind: analysis.Namespace, Index: member.Index}), f.Text(member.Name))
}

// withdrawPresumptions starts the top level of an entry.
func (f *function) withdrawPresumptions() {
	for _, presumed := range f.p.presumptions {
		if f.facts.MayChange(presumed.member) {
			f.SetGlobal(presumed.changed, f.I32(1))
		}
	}
}
