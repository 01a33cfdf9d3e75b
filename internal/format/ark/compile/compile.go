// Package compile translates ArkScript source to bytecode.
//
// The stages are: read, splice in the imports, expand the macros, drop unused
// globals, check, and generate. The code is what ArkScript 3.1.0 generates, down
// to the numbering of symbols, constants and pages; nothing is optimised here.
package compile

import (
	"cmp"
	"context"
	"maps"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/macro"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// Compile translates a program. It returns nil if it reports an error.
func Compile(in *format.Input) *bytecode.Module {
	program := syntax.Parse(in.File, in.Report)
	if len(program.Forms) == 0 && !in.Report.Failed() {
		end := len(in.File.Text)
		in.Report.Errorf(in.File.Span(end, end), source.SyntaxError, "The program is empty")
	}
	s := NewSession()
	forms, complete := s.expand(in, program)
	if !complete {
		return nil
	}
	forms = dropUnusedGlobals(forms)
	s.check(in, forms, false)
	if in.Report.Failed() {
		return nil
	}
	return s.generate(in, forms, false)
}

// A Session is what the compiler knows after some forms, so that more can follow.
type Session struct {
	included map[string]bool
	macros   macro.Scope
	// bound has the names that something binds.
	bound map[string]bool
	// module is nil until some code has been generated.
	module *bytecode.Module
}

// NewSession returns a session with no entries.
func NewSession() *Session {
	return &Session{included: map[string]bool{}, bound: map[string]bool{bytecode.ArgsSymbol: true, bytecode.PlatformSymbol: true}}
}

// Enter compiles one more entry. The module extends that of the last entry, and
// its new code starts at the given page, which returns the entry's value. After
// an error the module is nil and the session is as it was.
func (s *Session) Enter(in *format.Input) (m *bytecode.Module, page int) {
	next := Session{maps.Clone(s.included), s.macros, maps.Clone(s.bound), s.module}
	forms, complete := next.expand(in, syntax.Parse(in.File, in.Report))
	if !complete {
		return nil, 0
	}
	next.check(in, forms, true)
	if in.Report.Failed() {
		return nil, 0
	}
	if s.module != nil {
		page = len(s.module.Pages)
	}
	next.module = next.generate(in, forms, true)
	if next.module != nil {
		*s = next
	}
	return next.module, page
}

// expand carries out imports and macros. If any text could not be read, the
// result is not complete, and to check it would only report missing names.
func (s *Session) expand(in *format.Input, program syntax.File) (forms []*syntax.Node, complete bool) {
	ctx := cmp.Or(in.Context, context.Background())
	program = withImports(ctx, in, s.included, program)
	if in.Report.Failed() {
		return nil, false
	}
	forms, s.macros = macro.Expand(ctx, program, s.macros, in.Report)
	return forms, !in.Report.Failed()
}
