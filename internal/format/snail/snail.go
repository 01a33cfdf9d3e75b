// Package snail is the SnailVM format: the Snail language, and SNA1 bytecode
// files as both generations of the SnailL compiler write them.
//
// Packages syntax, check and compile turn source into a module of
// package bytecode. Whatever a module's origin, package analysis then infers its
// stack depths and types, from which package lift builds the IR.
package snail

import (
	"slices"

	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/check"
	"github.com/whelkvm/whelk/internal/format/snail/compile"
	"github.com/whelkvm/whelk/internal/format/snail/lift"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Format describes SnailVM.
var Format = &format.Format{
	Name:         "snail",
	SourceExt:    ".sn",
	FileExt:      ".slime",
	Dialects:     []string{shellVM},
	Instructions: bytecode.Set,
	Recognise:    bytecode.Recognise,
	Decode: func(data []byte) (format.Module, error) {
		m, err := bytecode.Decode(data)
		return wrap(m, nil), err
	},
	Check: func(in *format.Input) *ast.Document {
		tree := syntax.Parse(in.File, in.Report)
		doc := &ast.Document{Root: tree, Tokens: syntax.Tokens(in.File)}
		check.File(tree, in.Hosts, in.Report, &doc.Names)
		return doc
	},
	Compile: func(in *format.Input) format.Module {
		return wrap(compile.Compile(in.File, in.Report, in.Hosts), in.Hosts)
	},
	Assemble: func(in *format.Input) format.Module { return wrap(bytecode.Assemble(in.File, in.Report), in.Hosts) },
}

type module struct {
	*bytecode.Module
	// verified is the module as verified with the hosts that it was made with.
	verified func(cancel.Token) (*analysis.Program, error)
	hosts    []*exchange.Function
}

func wrap(m *bytecode.Module, hosts []*exchange.Function) format.Module {
	return &module{m, cancel.Once(func(stop cancel.Token) (*analysis.Program, error) {
		return analysis.Verify(m, analysis.Options{Hosts: hosts, Cancel: stop})
	}), hosts}
}

func (m *module) Encode(options format.EncodeOptions) ([]byte, error) {
	if options.Dialect != shellVM {
		return m.Module.Encode()
	}
	p, err := m.verified(cancel.Token{})
	if err != nil {
		return nil, err
	}
	translated, err := forShellVM(p)
	if err != nil {
		return nil, err
	}
	return translated.Encode()
}

func (m *module) Verify() error {
	_, err := m.verified(cancel.Token{})
	return err
}

func (m *module) Lift(options lifter.Options) (*lifter.Program, error) {
	p, err := m.verifyFor(options)
	if err != nil {
		return nil, err
	}
	return lift.Lift(p, options), nil
}

func (m *module) verifyFor(options lifter.Options) (*analysis.Program, error) {
	if options.Embedded {
		if p, err := analysis.Verify(m.Module, analysis.Options{Hosts: options.Hosts, Open: true, Uncalled: true, Cancel: options.Cancel}); err == nil {
			return p, nil
		}
	} else if slices.Equal(options.Hosts, m.hosts) {
		return m.verified(options.Cancel)
	}
	return analysis.Verify(m.Module, analysis.Options{Hosts: options.Hosts, Open: options.Embedded, Cancel: options.Cancel})
}

func (m *module) Locate(unit, offset int) format.Location {
	span := m.Unit(unit).Code.SpanAt(offset)
	return format.Location{Function: m.UnitName(unit), Position: span.Position(), Span: span}
}
