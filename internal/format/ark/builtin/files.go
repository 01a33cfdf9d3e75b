package builtin

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func (c call) files() vm.Files { return c.Files(c.builtin.String()) }

// open opens the path in the first argument.
func (c call) open(flag int) *os.File {
	f, err := c.files().OpenFile(c.systemText(0), flag, 0o666)
	c.must(err)
	return f
}

func writeFile(c call) object.Value {
	const writeAtOnce = 1 << 20
	flag := os.O_TRUNC
	if len(c.args) == 3 {
		switch mode := c.args[1]; {
		case mode.Tag() != dynamic.TagString || c.text(1) != "w" && c.text(1) != "a":
			c.Trapf("%s", Mismatch(c.builtin.String(), `the mode "w" or "a"`, mode))
		case c.text(1) == "a":
			flag = os.O_APPEND
		}
	}
	contents := object.ToString(c.Machine, c.args[len(c.args)-1])
	f := c.open(os.O_WRONLY | os.O_CREATE | flag)
	defer f.Close()
	defer context.AfterFunc(c.Ctx(), func() { f.Close() })()
	for part := range slices.Chunk(contents.Bytes(), writeAtOnce) {
		_, err := f.Write(part)
		c.must(err)
		c.Poll()
	}
	c.must(f.Close())
	return dynamic.Nil
}

func readFile(c call) object.Value {
	f := c.open(os.O_RDONLY)
	defer f.Close()
	return c.readAll(f)
}

func fileExists(c call) object.Value {
	_, err := c.files().Stat(c.systemText(0))
	return dynamic.Bool(err == nil)
}

func isDir(c call) object.Value {
	info, err := c.files().Stat(c.systemText(0))
	return dynamic.Bool(err == nil && info.IsDir())
}

// listFiles gives the entries in the order of their names, so that runs can be repeated.
func listFiles(c call) object.Value {
	const namesAtOnce = 256
	f := c.open(os.O_RDONLY)
	defer f.Close()
	folder, paths := strings.TrimSuffix(c.text(0), "/")+"/", object.NewList(c.Machine, 0, 0)
	for {
		names, err := f.Readdirnames(namesAtOnce)
		if errors.Is(err, io.EOF) {
			return listSort(call{c.Machine, c.builtin, []object.Value{paths.Value()}})
		}
		c.must(err)
		for _, name := range names {
			paths = paths.Append(c.Machine, dynamic.StringOf(c.Machine, folder+name).Value(), object.Last)
		}
		c.Poll()
	}
}

func makeDir(c call) object.Value {
	c.must(c.files().MkdirAll(c.systemText(0), 0o777))
	return dynamic.Nil
}

func removeFiles(c call) object.Value {
	for i := range c.args {
		c.must(c.files().RemoveAll(c.systemText(i)))
		c.Poll()
	}
	return dynamic.Nil
}
