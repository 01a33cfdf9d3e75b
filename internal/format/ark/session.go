package ark

import (
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/check"
	"github.com/whelkvm/whelk/internal/format/ark/compile"
	"github.com/whelkvm/whelk/internal/format/ark/lift"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/source"
)

// A session is the entries at a prompt so far. Names, macros and imports carry over from each to the next.
type session struct {
	context check.Context
	lifter  lift.Session
}

func newSession(options lifter.Options) format.Session {
	return &session{context: check.Context{Interactive: true}, lifter: lift.Session{Options: options}}
}

func (s *session) Locate(page, offset int) format.Location { return s.lifter.Locate(page, offset) }

func (*session) Incomplete(text string) bool {
	return syntax.Parse(source.NewFile("", []byte(text)), new(source.Report)).Unfinished
}

func (s *session) Enter(in *format.Input) *lifter.Program {
	m, context := compile.After(s.context, in)
	if m == nil {
		return nil
	}
	program, err := s.lifter.Enter(m)
	if err != nil {
		in.Report.Errorf(in.File.Span(0, 0), source.LimitExceeded, "%v", err)
		return nil
	}
	s.context = context
	return program
}
