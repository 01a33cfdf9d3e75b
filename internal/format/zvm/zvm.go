// Package zvm is StackVM-32, a machine of 32-bit words with one stack and a
// linear memory, with its assembly language and with ZManLang.
//
// The machine has no functions, only a convention: call frames are ordinary
// words on the stack, which code may read and forge. Package analysis proves which
// routines keep to the convention, and package lift gives those registers.
package zvm

import (
	"bytes"
	"sync"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/format/zvm/compile"
	"github.com/whelkvm/whelk/internal/format/zvm/lift"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Format is StackVM-32.
var Format = &format.Format{
	Name:         "zvm",
	SourceExt:    ".zm",
	FileExt:      ".zvm",
	Instructions: bytecode.Set,

	Recognise: func(data []byte) bool { return bytes.HasPrefix(data, []byte(bytecode.Magic)) },
	Decode: func(data []byte) (format.Module, error) {
		image, err := bytecode.Decode(data)
		return newModule(image), err
	},
	Check: func(in *format.Input) *ast.Document {
		tree := syntax.Parse(in.File, in.Report)
		doc := &ast.Document{Root: tree, Tokens: syntax.Tokens(in.File)}
		check.File(tree, in.Report, &doc.Names)
		return doc
	},
	Compile:      translator(compile.Compile),
	Assemble:     translator(bytecode.Assemble),
	ListOriginal: func(m format.Module, w *listing.Writer) error { return m.(*module).ListOriginal(w) },
}

func translator(translate func(*source.File, int64, *source.Report) *bytecode.Image) func(*format.Input) format.Module {
	return func(in *format.Input) format.Module {
		if in.Memory < 0 || in.Memory > bytecode.MaxMemory+1 {
			in.Report.Errorf(in.File.Span(0, 0), source.LimitExceeded, "Linear memory cannot be %d bytes: the limit is 4 GiB", in.Memory)
			return nil
		}
		return newModule(translate(in.File, min(in.Memory, bytecode.MaxMemory), in.Report))
	}
}

// A module is an image. Its code is unit 0.
type module struct {
	*bytecode.Image
	routines func() bytecode.Routines
}

func newModule(image *bytecode.Image) format.Module {
	if image == nil {
		return nil
	}
	return &module{image, sync.OnceValue(image.Routines)}
}

func (m *module) Encode(format.EncodeOptions) ([]byte, error) { return m.Image.Encode() }

func (m *module) Lift(options lifter.Options) (*lifter.Program, error) {
	if err := m.Verify(); err != nil {
		return nil, err
	}
	return lift.Lift(m.Image, options)
}

func (m *module) Locate(_, offset int) format.Location {
	span := m.Code.SpanAt(offset)
	return format.Location{Function: m.NameAt(m.routines().Around(offset)), Position: span.Position(), Span: span}
}
