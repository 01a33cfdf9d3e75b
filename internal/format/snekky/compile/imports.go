package compile

import (
	"errors"
	"io/fs"
	"path"
	"strings"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// Extension ends the name of a source file.
const Extension = ".snek"

// An imported is a file that has been read and parsed, once for all its imports.
type imported struct {
	file   *source.File
	stmts  []syntax.Stmt
	active bool // being compiled, so that importing it would be a cycle
	used   bool
	faulty bool
}

func (c *compiler) importFile(s *syntax.Import) {
	if c.abandoned {
		return
	}
	unit, err := c.resolve(s.Path + Extension)
	switch {
	case err != nil:
		c.failImport(s, err)
	case unit.active || unit.file.Text == c.in.File.Text && path.Clean(unit.file.Name) == path.Clean(c.in.File.Name):
		c.in.Report.Errorf(s.Span, source.ImportError, "Import cycle: %s is already being compiled", unit.file.Name)
	case c.depth > scan.MaxNesting:
		c.in.Report.Errorf(s.Span, source.LimitExceeded, "Imported more deeply than the limit of %d levels", scan.MaxNesting)
	case unit.faulty:
		c.incomplete = true
	case unit.used:
		c.again(s.Span, func() { c.paste(unit) })
	default:
		c.paste(unit)
	}
}

func (c *compiler) paste(unit *imported) {
	before := c.in.Report.Errors()
	unit.active, unit.used = true, true
	c.file(unit.file, unit.stmts)
	unit.active, unit.faulty = false, c.in.Report.Errors() > before
}

// failImport reports an import that could not be read. Any name might have come
// from it, so unknown names go unreported from here on.
func (c *compiler) failImport(s *syntax.Import, err error) {
	c.incomplete = true
	if !errors.Is(err, fs.ErrNotExist) {
		c.in.Report.Errorf(s.Span, source.ImportError, "Cannot import %s: %v", s.Path+Extension, err)
		return
	}
	d := c.in.Report.Errorf(s.Span, source.ImportError, "Cannot find %s", s.Path+Extension)
	if strings.HasSuffix(s.Path, Extension) {
		d.WithHint("leave out the extension")
	} else {
		d.WithHint("an import is looked for in the working directory, then beside the main file")
	}
}

func (c *compiler) resolve(name string) (*imported, error) {
	if c.in.Context != nil && c.in.Context.Err() != nil {
		c.abandoned = true
		return nil, c.in.Context.Err()
	}
	if unit := c.imports[name]; unit != nil {
		return unit, nil
	}
	found, err := c.search(name)
	if err != nil {
		return nil, err
	}
	unit := c.parsed[found.Identity]
	if unit == nil {
		unit = &imported{file: found.File, stmts: syntax.Parse(found.File, c.in.Report)}
		c.parsed[found.Identity] = unit
	}
	c.imports[name] = unit
	return unit, nil
}

func (c *compiler) search(name string) (format.Import, error) {
	folders := []string{""}
	if !path.IsAbs(name) {
		folders = append(append(folders, path.Dir(c.in.File.Name)), c.in.Libraries...)
	}
	for _, folder := range folders {
		if c.in.Open == nil {
			break
		}
		if found, err := c.in.Open(path.Join(folder, name)); !errors.Is(err, fs.ErrNotExist) {
			return found, err
		}
	}
	return format.Import{}, fs.ErrNotExist
}
