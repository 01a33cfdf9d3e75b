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
	entries  entries
}

type entries []lift.Entry

func (e entries) Locate(unit, offset int) format.Location { return e[unit].Module.Locate(0, offset) }

func (*session) Incomplete(text string) bool { return syntax.Incomplete(text) }

func (s *session) Enter(in *format.Input) (format.Locator, *lifter.Program) {
	inherited := s.compiler.Slots
	m := s.compiler.Compile(in)
	if m == nil {
		return nil, nil
	}
	s.entries = append(s.entries, lift.Entry{Module: m, Inherited: inherited})
	program, err := lift.Entries(s.entries, in.Hosts)
	if err != nil {
		in.Report.Errorf(in.File.Span(0, 0), source.LimitExceeded, "%v", err)
	}
	return s.entries, program
}
