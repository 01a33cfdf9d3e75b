package load

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/source"
)

// Disk is the operating system's files, for Request.Imports. Unlike other file
// systems it takes absolute paths, and paths that climb.
var Disk fs.FS = disk{}

type disk struct{}

func (disk) Open(name string) (fs.File, error) {
	f, err := os.Open(filepath.FromSlash(name))
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (disk) Stat(name string) (fs.FileInfo, error) { return os.Stat(filepath.FromSlash(name)) }

// ReadBeyond reads a file up to one byte past a limit, which is enough for Read to refuse it.
func ReadBeyond(f fs.File, limit int) ([]byte, error) {
	var data bytes.Buffer
	if info, err := f.Stat(); err == nil {
		data.Grow(int(max(0, min(info.Size(), int64(limit)))) + 1 + bytes.MinRead)
	}
	_, err := data.ReadFrom(io.LimitReader(f, int64(limit)+1))
	return data.Bytes(), err
}

// An importer reads the imports of one program, each file once.
type importer struct {
	ctx           context.Context
	files         fs.FS
	size, maxSize int // of the program so far, in bytes
	byPath        map[string]format.Import
	// byStamp narrows the search for a file that was read by another path.
	byStamp map[stamp][]readFile
}

type stamp struct{ size, modified int64 }

type readFile struct {
	info fs.FileInfo
	format.Import
}

func (im *importer) open(name string) (format.Import, error) {
	name = path.Clean(name)
	if im.files == nil || im.files != Disk && !fs.ValidPath(name) {
		return format.Import{}, fs.ErrNotExist
	} else if err := im.ctx.Err(); err != nil {
		return format.Import{}, err
	} else if found, known := im.byPath[name]; known {
		return found, nil
	}
	if im.byPath == nil {
		im.byPath, im.byStamp = map[string]format.Import{}, map[stamp][]readFile{}
	}
	found, err := im.identify(name)
	if err == nil {
		im.byPath[name] = found
	} else if withPath, is := errors.AsType[*fs.PathError](err); is {
		err = withPath.Err
	}
	return found, err
}

// identify reads a file, unless a link has led to it already.
func (im *importer) identify(name string) (format.Import, error) {
	info, err := fs.Stat(im.files, name)
	if err != nil {
		return format.Import{}, err
	} else if !info.Mode().IsRegular() { // a device or a pipe might never end
		return format.Import{}, errors.New("it is not a regular file")
	}
	key := stamp{info.Size(), info.ModTime().UnixNano()}
	for _, earlier := range im.byStamp[key] {
		if os.SameFile(earlier.info, info) {
			return earlier.Import, nil
		}
	}
	text, err := im.read(name)
	if err != nil {
		return format.Import{}, err
	}
	found := format.Import{File: text, Identity: name}
	if os.SameFile(info, info) { // only the system's own files can be compared
		im.byStamp[key] = append(im.byStamp[key], readFile{info, found})
	}
	return found, nil
}

func (im *importer) read(name string) (*source.File, error) {
	f, err := im.files.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := ReadBeyond(f, im.maxSize-im.size)
	if err != nil {
		return nil, err
	} else if im.size+len(data) > im.maxSize {
		return nil, tooLarge(im.maxSize)
	}
	im.size += len(data)
	return source.NewFile(name, data), nil
}
