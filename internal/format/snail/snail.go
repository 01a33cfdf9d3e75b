// Package snail is the SnailVM format: the Snail language, and SNA1 bytecode
// files as both generations of the SnailL compiler write them.
//
// Package syntax parses source and package compile turns it into a module of
// package bytecode. Whatever a module's origin, package verify then infers its
// stack depths and types, from which package lift builds the IR.
package snail

import (
	"sync"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/compile"
	"github.com/whelkvm/whelk/internal/format/snail/verify"
)

// Format describes SnailVM.
var Format = &format.Format{
	Name:         "snail",
	SourceExt:    ".sn",
	FileExt:      ".slime",
	Instructions: bytecode.Instructions,
	Recognise:    bytecode.Recognise,
	Decode: func(data []byte) (format.Module, error) {
		m, err := bytecode.Decode(data)
		return wrap(m), err
	},
	Compile:  func(in *format.Input) format.Module { return wrap(compile.Compile(in.File, in.Report)) },
	Assemble: func(in *format.Input) format.Module { return wrap(bytecode.Assemble(in.File, in.Report)) },
}

type module struct {
	*bytecode.Module
	verified func() (*verify.Program, error)
}

func wrap(m *bytecode.Module) format.Module {
	if m == nil {
		return nil
	}
	return &module{m, sync.OnceValues(func() (*verify.Program, error) { return verify.Module(m, verify.Reachable) })}
}

func (m *module) Encode(format.EncodeOptions) ([]byte, error) { return m.Module.Encode() }

func (m *module) Verify() error {
	_, err := m.verified()
	return err
}

func (m *module) Locate(unit, offset int) format.Location {
	fn := m.Unit(unit)
	at := format.Location{Function: fn.Name, Span: fn.Code.SpanAt(offset)}
	if at.Position = at.Span.Position(); fn == m.Start {
		at.Function = m.Place(unit).Name
	}
	return at
}
