package check

import (
	"errors"
	"io/fs"
	"path"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// An importer holds the files that have been read.
type importer struct {
	byPath, byIdentity map[string]*imported
	// incomplete says that an import was left out. Any name might have come from
	// it, so unknown names go unreported from then on.
	incomplete bool
}

// An imported is a file that has been parsed, once for all its imports.
type imported struct {
	tree   *ast.File
	active bool // being checked, so that importing it would be a cycle
	used   bool
	faulty bool // so that its errors are not reported for every import
}

func (c *checker) importFile(s *syntax.Import) {
	if c.abandoned || c.muted() {
		return
	}
	name, at := syntax.StringValue(s.Path), s.Path.At
	file, err := c.load(name + syntax.Extension)
	if err != nil {
		c.failImport(name, at, err)
		return
	}
	switch text := file.tree.At.File; {
	case file.active || text.Text == c.in.File.Text && path.Clean(text.Name) == path.Clean(c.in.File.Name):
		c.report.Errorf(at, source.ImportError, "Import cycle: %s is already being compiled", text.Name)
	case c.depth > scan.MaxNesting:
		c.report.Errorf(at, source.LimitExceeded, "Imported more deeply than the limit of %d levels", scan.MaxNesting)
	case file.faulty:
		c.incomplete = true
	case file.used:
		c.again(at, func() { c.paste(s, file) })
	default:
		c.paste(s, file)
	}
}

func (c *checker) paste(s *syntax.Import, file *imported) {
	if c.unit.Imports == nil {
		c.unit.Imports = map[*syntax.Import]*Unit{}
	}
	before := c.report.Errors()
	file.active, file.used = true, true
	c.unit.Imports[s] = c.include(file.tree)
	file.active = false
	file.faulty = c.report.Errors() > before
}

func (c *checker) failImport(name string, at source.Span, err error) {
	c.incomplete = true
	if !errors.Is(err, fs.ErrNotExist) {
		c.report.Errorf(at, source.ImportError, "Cannot import %s: %v", name+syntax.Extension, err)
		return
	}
	d := c.report.Errorf(at, source.ImportError, "Cannot find %s", name+syntax.Extension)
	if strings.HasSuffix(name, syntax.Extension) {
		d.WithHint("leave out the extension")
	} else {
		d.WithHint("an import is looked for in the working directory, then beside the main file")
	}
}

func (c *checker) load(name string) (*imported, error) {
	if c.in.Context != nil && c.in.Context.Err() != nil {
		c.abandoned = true
		return nil, c.in.Context.Err()
	}
	if c.byPath[name] == nil {
		found, err := c.in.OpenFirst(c.candidates(name))
		if err != nil {
			return nil, err
		}
		if c.byIdentity[found.Identity] == nil {
			c.byIdentity[found.Identity] = &imported{tree: syntax.Parse(found.File, c.report, false)}
		}
		c.byPath[name] = c.byIdentity[found.Identity]
	}
	return c.byPath[name], nil
}

// candidates returns the paths at which an import is looked for.
func (c *checker) candidates(name string) []string {
	paths := []string{path.Clean(name)}
	if !path.IsAbs(name) {
		for _, folder := range append([]string{path.Dir(c.in.File.Name)}, c.in.Libraries...) {
			paths = append(paths, path.Join(folder, name))
		}
	}
	return paths
}
