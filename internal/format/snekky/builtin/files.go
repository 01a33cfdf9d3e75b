package builtin

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// transferAtOnce is how many bytes are read or written between two polls.
const transferAtOnce = 32 << 10

var fileMembers = []Builtin{
	{"read", "s", aString, 0, func(r *runtime, _ value, a args) value { return r.newString(r.readFile("File.read", a[0])) }},
	{"readBytes", "s", aHash, 0, func(r *runtime, _ value, a args) value { return r.bytesOf(r.readFile("File.readBytes", a[0])) }},
	{"write", "ss", null, 0, writeFile},
	{"exists", "s", aBoolean, 0, func(r *runtime, _ value, a args) value {
		_, err := r.m.Files("File.exists").Stat(r.short(a[0], "the path"))
		return dynamic.Bool(err == nil)
	}},
	{"delete", "s", null, 0, func(r *runtime, _ value, a args) value {
		r.check("File.delete", r.m.Files("File.delete").Remove(r.short(a[0], "the path")))
		return dynamic.Nil
	}},
}

// withFile opens a file for use. The end of the run's context closes it, which
// ends a read or a write that blocks.
func (r *runtime) withFile(what string, path value, flag int, use func(*os.File) error) {
	r.m.Flush()
	f, err := r.m.Files(what).OpenFile(r.short(path, "the path"), flag, 0o666)
	r.check(what, err)
	defer f.Close()
	defer context.AfterFunc(r.m.Ctx(), func() { f.Close() })()
	r.check(what, use(f))
	r.check(what, f.Close())
}

func (r *runtime) readFile(what string, path value) (data []byte) {
	r.withFile(what, path, os.O_RDONLY, func(f *os.File) (err error) {
		data, err = r.readAll(f)
		return err
	})
	return data
}

// readAll reads into guest memory, and so no more than the limit.
func (r *runtime) readAll(from io.Reader) ([]byte, error) {
	text, part := r.m.NewText(), make([]byte, transferAtOnce)
	for {
		n, err := from.Read(part)
		text.Add(part[:n])
		if errors.Is(err, io.EOF) {
			return text.Bytes(), nil
		} else if err != nil {
			return nil, err
		}
	}
}

func (r *runtime) writeAll(to io.Writer, data []byte) error {
	for part := range slices.Chunk(data, transferAtOnce) {
		if _, err := to.Write(part); err != nil {
			return err
		}
		r.m.Poll()
	}
	return nil
}

func writeFile(r *runtime, _ value, a args) value {
	r.withFile("File.write", a[0], os.O_WRONLY|os.O_CREATE|os.O_TRUNC, func(f *os.File) error {
		return r.writeAll(f, a[1].AsString().Bytes())
	})
	return dynamic.Nil
}
