package check

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/std"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// An importer replaces each import of a source file by that file's forms.
type importer struct {
	*format.Input
	// included holds the identity of each file that is already in the program.
	included  seq.Overlay[string, bool]
	rootKnown sync.Once
	nodes     int
	depth     int
	// forms counts those around the import.
	forms int
	plain bool
}

// withImports returns a copy of a tree with its imports carried out.
func withImports(in *format.Input, included seq.Overlay[string, bool], tree *syntax.File) *syntax.File {
	im := &importer{Input: in, included: included, nodes: tree.Nodes, plain: tree.Plain}
	forms := im.splice(tree.Forms, false)
	return &syntax.File{Extent: tree.Extent, Forms: forms, Nodes: im.nodes, Plain: im.plain}
}

// importsSource reports whether n is a well-formed import of a source file, and not of a plugin.
func importsSource(n *syntax.Node) bool {
	return n.Keyword() == syntax.Import && len(n.Items) == 2 && n.Items[1].Kind == syntax.String &&
		strings.EqualFold(path.Ext(n.Items[1].Text), ".ark")
}

// splice carries out the imports in and among items, and copies only the nodes
// that change. If the positions of the items are fixed, each file becomes one block.
func (im *importer) splice(items []*syntax.Node, fixed bool) []*syntax.Node {
	im.depth++
	defer func() { im.depth-- }()
	var result []*syntax.Node
	copied := 0 // how many of the items result stands for
	for i, n := range items {
		if replacement, changed := im.replace(n, fixed); changed {
			result = append(append(result, items[copied:i]...), replacement...)
			copied = i + 1
		}
	}
	if copied == 0 {
		return items
	}
	return append(result, items[copied:]...)
}

func (im *importer) replace(n *syntax.Node, fixed bool) (replacement []*syntax.Node, changed bool) {
	switch {
	case n.Unclosed || !n.HasImport || len(n.Items) == 0:
	case importsSource(n) && fixed:
		return []*syntax.Node{n.Block(im.include(n.Items[1])...)}, true
	case importsSource(n):
		return im.include(n.Items[1]), true
	default:
		im.forms++
		items := im.splice(n.Items, n.Kind != syntax.Form || syntax.HasFixedParts(n.Keyword()))
		im.forms--
		if !slices.Equal(items, n.Items) {
			return []*syntax.Node{n.With(items...)}, true
		}
	}
	return nil, false
}

// include returns the forms of the file that a string names, or none if the
// program has them already.
func (im *importer) include(name *syntax.Node) []*syntax.Node {
	switch {
	case im.Report.Full():
		return nil
	case im.Context.Err() != nil:
		name.Errorf(im.Report, source.LimitExceeded, "Importing was stopped: %v", context.Cause(im.Context))
		return nil
	case im.depth > scan.MaxNesting:
		name.Errorf(im.Report, source.LimitExceeded, "Imports nest more deeply than the limit of %d levels", scan.MaxNesting)
		return nil
	}
	im.rootKnown.Do(im.noteRoot)
	found, err := im.find(name.At.File, name.Text)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		name.Errorf(im.Report, source.ImportError, "Cannot find %s", name.Text).
			WithHint("it is not beside this file, in a --lib folder or in the standard library").
			Suggest(path.Base(name.Text), slices.Values(std.Names()))
	case err != nil:
		name.Errorf(im.Report, source.ImportError, "Cannot read %s: %v", name.Text, err)
	case !im.included.Get(found.Identity):
		im.included.Set(found.Identity, true)
		program := syntax.Parse(found.File, im.Report)
		im.nodes += program.Nodes
		im.plain = im.plain && program.Plain && im.forms == 0 // or the tree may now be too deep, which expansion finds
		return im.splice(program.Forms, false)
	}
	return nil
}

// noteRoot counts the program's own file as included, so that a cycle ends there.
func (im *importer) noteRoot() {
	if root, err := im.OpenFirst([]string{im.File.Name}); err == nil {
		im.included.Set(root.Identity, true)
	}
}

// find looks beside the importing file, in each library's std folder and the
// library itself, and last in the built-in standard library.
func (im *importer) find(from *source.File, name string) (format.Import, error) {
	var candidates []string
	switch {
	case std.Holds(from):
	case path.IsAbs(name):
		candidates = []string{name}
	default:
		candidates = []string{path.Join(path.Dir(from.Name), name)}
		for _, library := range im.Libraries {
			candidates = append(candidates, path.Join(library, "std", name), path.Join(library, name))
		}
	}
	found, err := im.OpenFirst(candidates)
	if !errors.Is(err, fs.ErrNotExist) {
		return found, err
	}
	if f := std.Open(strings.TrimPrefix(path.Clean(name), "std/")); f != nil {
		return format.Import{File: f, Identity: f.Name}, nil
	}
	return found, err
}
