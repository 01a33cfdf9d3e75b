// Package ark is ArkScript 3.1.0: a Lisp-like language with dynamic scope,
// macros, closures that serve as objects, and lists that are values.
package ark

import (
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/compile"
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
		return wrap(m), err
	},
	Compile:  func(in *format.Input) format.Module { return wrap(compile.Compile(in)) },
	Assemble: func(in *format.Input) format.Module { return wrap(bytecode.Assemble(in.File, in.Report)) },
}

// module is a format.Module whose units are pages.
type module struct{ *bytecode.Module }

func wrap(m *bytecode.Module) format.Module {
	if m == nil {
		return nil
	}
	return module{m}
}

// Encode writes the file, which has only one form.
func (m module) Encode(format.EncodeOptions) ([]byte, error) { return m.Module.Encode() }
