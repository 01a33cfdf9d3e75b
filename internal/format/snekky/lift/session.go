package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

// A Session translates what is typed at a prompt, each entry to a further unit of one program.
type Session struct {
	Options lifter.Options
	program *program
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
	assumed := analysis.Options{Open: true, Inherited: inherited, Exposed: slotsOf(m.Globals), Assignable: assignable}
	return s.program.Lifted, s.program.liftUnit(m, assumed)
}

// Module returns the entry that is a unit.
func (s *Session) Module(unit int) *bytecode.Module { return (*s.program.modules)[unit] }
