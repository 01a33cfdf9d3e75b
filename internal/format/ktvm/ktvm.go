// Package ktvm is the format of kotlin-compiler-vm: a statically typed stack
// machine with 4-byte instructions, its .lang language, and the .ktb file that
// whelk defines for it.
package ktvm

import (
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ktvm/analysis"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/check"
	"github.com/whelkvm/whelk/internal/format/ktvm/compile"
	"github.com/whelkvm/whelk/internal/format/ktvm/lift"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Format describes ktvm.
var Format = &format.Format{
	Name:         "ktvm",
	SourceExt:    ".lang",
	FileExt:      ".ktb",
	Instructions: bytecode.Set,
	Recognise:    bytecode.Recognise,
	Decode: func(data []byte) (format.Module, error) {
		m, err := bytecode.Decode(data)
		return newModule(m), err
	},
	Check: func(in *format.Input) *ast.Document {
		tree := syntax.Parse(in.File, in.Report)
		doc := &ast.Document{Root: tree, Tokens: syntax.Tokens(in.File)}
		check.File(tree, externals(in), in.Report, &doc.Names)
		return doc
	},
	Compile: func(in *format.Input) format.Module {
		return newModule(compile.Compile(in.File, externals(in), in.Report))
	},
	Assemble: func(in *format.Input) format.Module { return newModule(bytecode.Assemble(in.File, in.Report)) },
}

// externals returns the embedding program's functions as the compiler takes them.
func externals(in *format.Input) []*bytecode.Func { return seq.Map(in.Hosts, lift.External) }

// A module's units of code are its functions.
type module struct {
	code   *bytecode.Module
	verify func(cancel.Token) ([]*analysis.Typing, error)
}

func newModule(m *bytecode.Module) module {
	return module{m, cancel.Once(func(stop cancel.Token) ([]*analysis.Typing, error) { return analysis.Verify(m, stop) })}
}

func (m module) Encode(options format.EncodeOptions) ([]byte, error) {
	return m.code.Encode(!options.NoDebug)
}

func (m module) Verify() error {
	_, err := m.verify(cancel.Token{})
	return err
}

func (m module) Lift(options lifter.Options) (*lifter.Program, error) {
	typings, err := m.verify(options.Cancel)
	if err != nil {
		return nil, err
	}
	return lift.Lift(m.code, typings, options)
}

func (m module) List(w *listing.Writer) {
	typings, _ := m.verify(cancel.Token{}) // the writer has been told of any fault
	m.code.List(w, seq.Map(typings, func(t *analysis.Typing) int { return t.MaxStack }))
}

func (m module) Locate(unit, offset int) format.Location {
	f := m.code.Funcs[unit]
	if mark := f.MarkAt(offset); mark.Line > 0 {
		return format.Location{Function: f.Name, Position: source.Position{File: m.code.Source, Line: mark.Line, Column: mark.Column}}
	}
	at := f.SpanAt(offset)
	return format.Location{Function: f.Name, Position: at.Position(), Span: at}
}
