// Package suite runs folders of test cases.
//
// A case is the files that share a stem: programs, STEM.out with their exact
// output, and perhaps STEM.in and STEM.exit. Each program runs in a process of
// its own, in its own folder, so none can disturb another. The programs of one
// case run one after the other, and different cases at once.
package suite

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/load"
)

// The extensions of the files that go with a program.
const (
	outputExt = ".out"
	inputExt  = ".in"
	statusExt = ".exit"
)

// A Case is a stem, and the programs that have it: sources before bytecode.
type Case struct {
	Stem     string
	Programs []string
	// Recorded says that there is an expected output.
	Recorded bool

	// direct says that it was named, or is straight in a folder that was.
	direct bool
}

// Find returns the cases in some files and folders, in order of name. Deeper in
// a folder, a program with no expected output is taken for a library and left out.
func Find(paths []string) ([]*Case, error) {
	found := finder{}
	for _, path := range paths {
		if err := found.search(filepath.Clean(path)); err != nil {
			return nil, err
		}
	}
	var cases []*Case
	for _, stem := range slices.Sorted(maps.Keys(found)) {
		c := found[stem]
		slices.SortFunc(c.Programs, func(a, b string) int { return rank(a) - rank(b) })
		_, err := os.Lstat(stem + outputExt)
		c.Recorded = err == nil
		if c.Recorded || c.direct {
			cases = append(cases, c)
		}
	}
	return cases, nil
}

// rank orders the kinds of program, and is -1 for any other file.
func rank(path string) int {
	return slices.Index(load.Extensions(), strings.ToLower(filepath.Ext(path)))
}

type finder map[string]*Case

func (f finder) search(root string) error {
	info, err := os.Stat(root)
	switch {
	case err != nil:
		return err
	case !info.IsDir() && rank(root) < 0:
		return &fs.PathError{Op: "test", Path: root, Err: errors.New("it is neither a folder nor a program")}
	case !info.IsDir():
		f.add(root, true)
		return nil
	}
	// The separator makes the walk follow a root that is a link.
	return filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && strings.HasPrefix(entry.Name(), ".") && filepath.Clean(path) != root:
			return fs.SkipDir
		case !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") && (rank(path) >= 0 || filepath.Ext(path) == outputExt):
			f.add(path, filepath.Dir(path) == root)
		}
		return nil
	})
}

func (f finder) add(path string, direct bool) {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	if f[stem] == nil {
		f[stem] = &Case{Stem: stem}
	}
	c := f[stem]
	c.direct = c.direct || direct
	if rank(path) >= 0 && !slices.Contains(c.Programs, path) {
		c.Programs = append(c.Programs, path)
	}
}
