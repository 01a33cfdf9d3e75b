// Package ark is ArkScript 3.1.0: a Lisp-like language with dynamic scope,
// macros, closures that serve as objects, and lists that are values.
package ark

import (
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/check"
	"github.com/whelkvm/whelk/internal/format/ark/compile"
	"github.com/whelkvm/whelk/internal/format/ark/lift"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Format describes ArkScript.
var Format = &format.Format{
	Name:         "ark",
	SourceExt:    ".ark",
	FileExt:      ".arkc",
	Instructions: bytecode.Set,
	Recognise:    bytecode.Recognise,
	Decode: func(data []byte) (format.Module, error) {
		m, err := bytecode.Decode(data)
		return module{m}, err
	},
	Check: func(in *format.Input) *ast.Document {
		tree := syntax.Parse(in.File, in.Report)
		doc := &ast.Document{Root: tree, Tokens: syntax.Tokens(in.File)}
		check.Context{}.File(in, tree, &doc.Names)
		return doc
	},
	Compile:  func(in *format.Input) format.Module { return module{compile.Compile(in)} },
	Assemble: func(in *format.Input) format.Module { return module{bytecode.Assemble(in.File, in.Report)} },

	NewSession: newSession,
}

// module is a format.Module whose units are pages.
type module struct{ *bytecode.Module }

// Encode writes the file, which has only one form.
func (m module) Encode(format.EncodeOptions) ([]byte, error) { return m.Module.Encode() }

// Lift verifies the module and translates it.
func (m module) Lift(options lifter.Options) (*lifter.Program, error) {
	if err := m.Verify(); err != nil {
		return nil, err
	}
	return lift.Lift(m.Module, options), nil
}
