package format

import (
	"context"
	"errors"
	"io/fs"

	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/source"
)

// An Input is a source file and what its compiler may use.
type Input struct {
	File *source.File
	// Report receives all diagnostics. A compiler's result counts only if it has no error.
	Report *source.Report
	// Context ends work that can outgrow its input, such as imports and macros.
	Context context.Context
	// Open reads an imported file. Paths are slash-separated and, like
	// File.Name, relative to the working directory. A file that is not there
	// gives an error that wraps fs.ErrNotExist.
	Open func(path string) (Import, error)
	// Libraries lists further folders to search for imports.
	Libraries []string
	// MaxGrowth, unless it is 0, lowers a compiler's own limit on the nodes that
	// macros and repeated imports add to a program.
	MaxGrowth int
	// Memory is the size of linear memory in bytes, for a format that has
	// one; 0 asks for the format's default.
	Memory int64
	// Dialect, unless it is "", is the one that the module will be encoded in.
	// The source may then use what only that dialect has.
	Dialect string
	// Hosts are the functions that the embedding program offers.
	Hosts []*exchange.Function
}

// OpenFirst reads the first of some paths that is there.
func (in *Input) OpenFirst(paths []string) (Import, error) {
	for i := 0; in.Open != nil && i < len(paths); i++ {
		found, err := in.Open(paths[i])
		if !errors.Is(err, fs.ErrNotExist) {
			return found, err
		}
	}
	return Import{}, fs.ErrNotExist
}

// An Import is a file that Input.Open has read.
type Import struct {
	File *source.File
	// Identity is the same for all paths that lead to one file.
	Identity string
}

// EncodeOptions choose among the ways to write a module. A format ignores those
// that it has no use for.
type EncodeOptions struct {
	Dialect    string // one of Format.Dialects, or "" for the module's own
	NoCompress bool
	NoDebug    bool
}

// A Location describes a place in a module's code.
type Location struct {
	Function string
	// Position is the source position, if a span or a line table gives it.
	Position source.Position
	// Span is set if the source text is at hand too.
	Span source.Span
}
