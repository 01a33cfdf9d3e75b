// Package compile translates ArkScript source to bytecode.
//
// The stages are: read, splice in the imports, expand the macros, drop unused
// globals, check, and generate. The code is what ArkScript 3.1.0 generates, down
// to the numbering of symbols, constants and pages; nothing is optimised here.
package compile

import (
	"cmp"
	"context"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/macro"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// Compile translates a program. It returns nil if it reports an error.
func Compile(in *format.Input) *bytecode.Module {
	program := syntax.Read(in.File, in.Report)
	if len(program.Forms) == 0 && !in.Report.Failed() {
		end := len(in.File.Text)
		in.Report.Errorf(in.File.Span(end, end), source.SyntaxError, "The program is empty")
	}
	forms, complete := expand(in, program)
	if !complete {
		return nil
	}
	forms = dropUnusedGlobals(forms)
	if check(forms, in.Report); in.Report.Failed() {
		return nil
	}
	return generate(forms, in.Report)
}

// expand carries out imports and macros. If any text could not be read, the
// result is not complete, and to check it would only report missing names.
func expand(in *format.Input, program syntax.Program) (forms []*syntax.Node, complete bool) {
	ctx := cmp.Or(in.Context, context.Background())
	if program = withImports(ctx, in, map[string]bool{}, program); in.Report.Failed() {
		return nil, false
	}
	forms, _ = macro.Expand(ctx, program, macro.Scope{}, in.Report)
	return forms, !in.Report.Failed()
}
