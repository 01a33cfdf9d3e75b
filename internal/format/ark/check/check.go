// Package check takes ArkScript from trees as they are written to forms that are
// ready to compile, and finds every error but those of the file format's limits.
//
// The stages are: splice in the imports, expand the macros, drop unused globals,
// and check what is left. An error in one stage would only make the next report
// missing names, so the rest run only for a tool, and then in silence.
package check

import (
	"cmp"
	"context"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/macro"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A Context is what is known after some forms, so that more can follow.
type Context struct {
	// Interactive says that the forms are typed at a prompt. They may then be none,
	// and later ones may use their globals and bind the names that their functions use.
	Interactive bool

	included seq.Overlay[string, bool] // the identities of the imported files
	macros   macro.Scope
	bound    seq.Overlay[string, bool] // the names that something binds
}

// File checks a tree that follows the forms of c, and fills in names. It returns
// the forms to compile and the context after them, which count only if the report,
// which holds the errors of parsing, has none. Later forms may follow either context, but not both.
func (c Context) File(input *format.Input, tree *syntax.File, names *ast.Names) ([]*syntax.Node, Context) {
	in := *input
	in.Context = cmp.Or(in.Context, context.Background())
	if len(tree.Forms) == 0 && !c.Interactive && !in.Report.Failed() {
		end := len(in.File.Text)
		in.Report.Errorf(in.File.Span(end, end), source.SyntaxError, "The program is empty")
	}
	c.included, c.bound = c.included.Next(), c.bound.Next()
	program := withImports(&in, c.included, tree)

	if in.Report.Failed() {
		if names == nil {
			return nil, c
		}
		in.Report = new(source.Report)
	}
	recorder := syntax.NewRecorder(names)
	expanded := program.Forms
	if !program.Plain || c.Interactive {
		expanded, c.macros = macro.Expand(&in, program, c.macros, recorder)
	}

	forms := expanded
	if !input.Report.Failed() {
		if !c.Interactive {
			forms = dropUnusedGlobals(forms)
		}
		checkForms(&in, c, forms)
	}
	if names != nil {
		resolve(input, program.Forms, expanded, recorder)
	}
	return forms, c
}
