package compile

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/std"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// An importer replaces each import of a source file by that file's forms.
type importer struct {
	*format.Input
	ctx context.Context
	// included holds the identity of each file that is already in the program.
	included  map[string]bool
	rootKnown bool
	nodes     int
	depth     int
}

func withImports(ctx context.Context, in *format.Input, included map[string]bool, program syntax.File) syntax.File {
	im := &importer{Input: in, ctx: ctx, included: included, nodes: program.Nodes}
	program.Forms = im.splice(program.Forms, false)
	program.Nodes, program.MaxGrowth = im.nodes, in.MaxGrowth
	return program
}

// importedPath returns the path that n imports, if n is a well-formed import.
func importedPath(n *syntax.Node) (string, bool) {
	if n.Keyword() == syntax.Import && len(n.Items) == 2 && n.Items[1].Kind == syntax.String {
		return n.Items[1].Text, true
	}
	return "", false
}

func importsSource(n *syntax.Node) bool {
	name, isImport := importedPath(n)
	return isImport && strings.EqualFold(path.Ext(name), ".ark")
}

// splice carries out the imports in and among items. If their positions are
// fixed, each file becomes one block.
func (im *importer) splice(items []*syntax.Node, fixed bool) []*syntax.Node {
	im.depth++
	var result []*syntax.Node
	if slices.ContainsFunc(items, importsSource) {
		result = make([]*syntax.Node, 0, len(items))
	}
	for _, n := range items {
		switch {
		case !importsSource(n):
			if len(n.Items) > 0 {
				n.Items = im.splice(n.Items, n.Kind != syntax.Form || syntax.HasFixedParts(n.Keyword()))
			}
			if result != nil {
				result = append(result, n)
			}
		case fixed:
			result = append(result, n.Block(im.include(n.Items[1])...))
		default:
			result = append(result, im.include(n.Items[1])...)
		}
	}
	im.depth--
	if result == nil {
		return items
	}
	return result
}

// include returns the forms of the file that a string names, or none if the
// program has them already.
func (im *importer) include(name *syntax.Node) []*syntax.Node {
	switch {
	case im.Report.Full():
		return nil
	case im.ctx.Err() != nil:
		name.Errorf(im.Report, source.LimitExceeded, "Importing was stopped: %v", context.Cause(im.ctx))
		return nil
	case im.depth > scan.MaxNesting:
		name.Errorf(im.Report, source.LimitExceeded, "Imports nest more deeply than the limit of %d levels", scan.MaxNesting)
		return nil
	}
	im.noteRoot()
	found, err := im.find(name.At.File, name.Text)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		name.Errorf(im.Report, source.ImportError, "Cannot find %s", name.Text).
			WithHint("it is not beside this file, in a --lib folder or in the standard library").
			Suggest(path.Base(name.Text), slices.Values(std.Names()))
	case err != nil:
		name.Errorf(im.Report, source.ImportError, "Cannot read %s: %v", name.Text, err)
	case !im.included[found.Identity]:
		im.included[found.Identity] = true
		program := syntax.Parse(found.File, im.Report)
		im.nodes += program.Nodes
		return im.splice(program.Forms, false)
	}
	return nil
}

// noteRoot counts the program's own file as included, so that a cycle ends there.
func (im *importer) noteRoot() {
	if !im.rootKnown && im.Open != nil {
		if root, err := im.Open(im.File.Name); err == nil {
			im.included[root.Identity] = true
		}
	}
	im.rootKnown = true
}

// find looks beside the importing file, in each library's std folder and the
// library itself, and last in the built-in standard library.
func (im *importer) find(from *source.File, name string) (format.Import, error) {
	var candidates []string
	switch {
	case im.Open == nil || std.Holds(from):
	case path.IsAbs(name):
		candidates = []string{name}
	default:
		candidates = []string{path.Join(path.Dir(from.Name), name)}
		for _, library := range im.Libraries {
			candidates = append(candidates, path.Join(library, "std", name), path.Join(library, name))
		}
	}
	for _, candidate := range candidates {
		if found, err := im.Open(candidate); !errors.Is(err, fs.ErrNotExist) {
			return found, err
		}
	}
	if f := std.Open(strings.TrimPrefix(path.Clean(name), "std/")); f != nil {
		return format.Import{File: f, Identity: f.Name}, nil
	}
	return format.Import{}, fs.ErrNotExist
}
