package vm

import (
	"io"
	"os"

	"golang.org/x/term"
)

// IsTerminal reports whether a person is reading what is written to w.
func IsTerminal(w io.Writer) (terminal bool) {
	f, isFile := w.(*os.File)
	if !isFile {
		return false
	}
	// File.Fd would put the file in blocking mode.
	raw, err := f.SyscallConn()
	return err == nil && raw.Control(func(fd uintptr) { terminal = term.IsTerminal(int(fd)) }) == nil && terminal
}
