// Package snekky is the Snekky format: a dynamically typed language with
// closures, arrays and hashes, and its .bite files.
package snekky

import (
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/check"
	"github.com/whelkvm/whelk/internal/format/snekky/compile"
	"github.com/whelkvm/whelk/internal/format/snekky/lift"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Format describes Snekky.
var Format = &format.Format{
	Name:         "snekky",
	SourceExt:    syntax.Extension,
	FileExt:      ".bite",
	Dialects:     []string{bytecode.Snek.Name, bytecode.Headerless.Name},
	Instructions: bytecode.Snek.Set,
	Recognise:    bytecode.Recognise,
	InflatesPast: bytecode.InflatesPast,
	Decode: func(data []byte) (format.Module, error) {
		m, err := bytecode.Decode(data)
		if m == nil {
			return nil, err
		}
		return module{m}, err
	},
	Check: func(in *format.Input) *ast.Document {
		tree := syntax.Parse(in.File, in.Report, false)
		doc := &ast.Document{Root: tree, Tokens: syntax.Tokens(in.File)}
		check.File(in, tree, ast.NewScopes[*check.Variable](tree, &doc.Names), &doc.Names)
		return doc
	},
	Compile:    func(in *format.Input) format.Module { return module{compile.Compile(in)} },
	Assemble:   func(in *format.Input) format.Module { return module{bytecode.Assemble(in.File, in.Report)} },
	NewSession: func(options lifter.Options) format.Session { return &session{lifter: lift.Session{Options: options}} },
}

type module struct{ *bytecode.Module }

func (m module) Lift(options lifter.Options) (*lifter.Program, error) {
	return lift.Lift(m.Module, options)
}
