package whelk

import (
	"errors"
	"io"
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var errNegativeLimit = errors.New("whelk: a limit is negative")

// A Config is what one run or instance is given.
type Config struct {
	// Args are the program's arguments, not counting its own name.
	Args []string
	// Stdin is read ahead of the program, and from another goroutine, so that a
	// read that blocks cannot hold up cancellation. If nil, it is empty.
	Stdin io.Reader
	// Stdout is buffered. It is flushed before the program reads, sleeps or calls
	// Go, when a run or call ends, and by line on a terminal. If nil, output is discarded.
	Stdout      io.Writer
	Limits      Limits
	Permissions Permissions
}

// Limits bound what a guest may use. A field that is 0 has its default.
type Limits struct {
	// Memory is the guest's heap and linear memory, in bytes. The default is 1 GiB.
	Memory int64
	// Stack is its call stack, in bytes. The default is 128 MiB, or half of
	// Memory if that is less. Outgrowing it gives a TrapError.
	Stack int64
	// Steps is the number of bytecode instructions in one run or call. It is the
	// same on every engine. The default is no limit, which costs nothing.
	Steps int64
	// Output is the number of bytes printed in one run or call. The default is no limit.
	Output int64
}

// Permissions say what a guest may touch outside itself. A refusal is a
// TrapError that wraps [io/fs.ErrPermission].
type Permissions struct {
	// Dir is a folder whose files it may read and write. Neither ".." nor a
	// symbolic link leads out of it.
	Dir string
	// AllFiles lets it use every file that the process can, whatever Dir is.
	AllFiles bool
	// Net lets it use the network.
	Net bool
	// Exec lets it start other programs, which no limit but time binds.
	Exec bool
}

func (c *Config) forMachine() (vm.Config, error) {
	if l := c.Limits; min(l.Memory, l.Stack, l.Steps, l.Output) < 0 {
		return vm.Config{}, errNegativeLimit
	}
	p := c.Permissions
	grants := vm.Grants{Files: p.AllFiles || p.Dir != "", Net: p.Net, Exec: p.Exec}
	if !p.AllFiles {
		grants.Dir = p.Dir
	}
	return vm.Config{
		Limits: vm.Limits(c.Limits), Grants: grants, Args: slices.Clone(c.Args),
		Stdin: c.Stdin, Stdout: c.Stdout, LineBuffered: vm.IsTerminal(c.Stdout),
	}, nil
}
