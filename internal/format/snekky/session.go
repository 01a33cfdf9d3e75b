package snekky

import (
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/compile"
	"github.com/whelkvm/whelk/internal/format/snekky/lift"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/source"
)

// A session is the entries at a prompt so far. Each is a unit of code.
type session struct {
	compiler compile.Session
	lifter   lift.Session
}

func (s *session) Locate(unit, offset int) format.Location {
	return s.lifter.Module(unit).Locate(0, offset)
}

func (*session) Incomplete(text string) bool { return syntax.Incomplete(text) }

func (s *session) Enter(in *format.Input) *lifter.Program {
	inherited := s.compiler.Slots
	m := s.compiler.Compile(in)
	if m == nil {
		return nil
	}
	program, err := s.lifter.Enter(m, inherited, s.compiler.Assignable())
	if err != nil {
		in.Report.Errorf(in.File.Span(0, 0), source.LimitExceeded, "%v", err)
		return nil
	}
	return program
}
