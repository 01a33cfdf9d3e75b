package compile

import (
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// A Session compiles what is typed at a prompt, each entry to a module of its
// own. An entry sees the names of those before it, and may declare them anew.
type Session struct {
	names scope.Table[variable]
	// Slots is how many slots the entries so far have taken.
	Slots int
}

// Compile translates an entry. One with an error leaves no trace.
func (s *Session) Compile(in *format.Input) *bytecode.Module {
	c := newCompiler(in)
	c.names, c.slots = &s.names, s.Slots
	s.names.Open()
	c.file(in.File, syntax.ParseEntry(in.File, in.Report))
	if in.Report.Failed() {
		s.names.Close()
		return nil
	}
	s.Slots = c.slots
	return c.module()
}
