package vm

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Grants say what a guest may touch outside itself.
type Grants struct {
	Files, Net, Exec bool
	// Dir confines Files to one folder, unless it is "".
	Dir string
}

// RequireNet ends the run unless the guest may use the network. What names the
// builtin that wants to.
func (m *Machine) RequireNet(what string) {
	m.require(m.config.Grants.Net, what, "use the network", "--allow-net")
}

// RequireExec ends the run unless the guest may start processes.
func (m *Machine) RequireExec(what string) {
	m.require(m.config.Grants.Exec, what, "run other programs", "--allow-exec")
}

func (m *Machine) require(granted bool, what, act, flag string) {
	if !granted {
		m.Fail(&Failure{Message: what + " needs permission to " + act + " (" + flag + ")", Err: fs.ErrPermission})
	}
}

// Files is the file system as a guest sees it. Relative paths start at the
// working directory.
type Files interface {
	// OpenFile does not wait for the other end of a named pipe, since nothing could interrupt that.
	OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error)
	Stat(name string) (fs.FileInfo, error)
	MkdirAll(name string, perm fs.FileMode) error
	Remove(name string) error
	RemoveAll(name string) error
}

// Files returns the files that the guest may use, or ends the run if there are none.
func (m *Machine) Files(what string) Files {
	m.require(m.config.Grants.Files, what, "use files", "--allow-files")
	if m.files == nil && m.config.Grants.Dir == "" {
		m.files = allFiles{}
	} else if m.files == nil {
		dir, err := filepath.Abs(m.config.Grants.Dir)
		var root *os.Root
		if err == nil {
			root, err = os.OpenRoot(dir)
		}
		if err != nil {
			m.Fail(&Failure{Message: "the folder given to --allow-files cannot be opened: " + err.Error(), Err: err})
		}
		spellings := []string{dir}
		if resolved, err := filepath.EvalSymlinks(dir); err == nil {
			spellings = append(spellings, resolved)
		}
		m.files = &folder{m, spellings, root}
	}
	return m.files
}

func (m *Machine) closeFiles() {
	if f, confined := m.files.(*folder); confined {
		f.root.Close()
	}
}

type allFiles struct{}

func (allFiles) OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error) {
	return os.OpenFile(name, flag|syscall.O_NONBLOCK, perm)
}
func (allFiles) Stat(name string) (fs.FileInfo, error)        { return os.Stat(name) }
func (allFiles) MkdirAll(name string, perm fs.FileMode) error { return os.MkdirAll(name, perm) }
func (allFiles) Remove(name string) error                     { return os.Remove(name) }
func (allFiles) RemoveAll(name string) error                  { return os.RemoveAll(name) }

// A folder is the files under one directory. The os.Root is what stops
// symbolic links from leading out of it.
type folder struct {
	m *Machine
	// spellings has the path of the folder as it was given, and with its links resolved.
	spellings []string
	root      *os.Root
}

// at applies an operation to a path, made relative to the folder. It ends the run
// if the path lies outside, or a symbolic link leads there.
func (f *folder) at(name string, operation func(inner string) error) error {
	if name == "" { // which names nothing, though Abs would make it the working directory
		return &fs.PathError{Op: "open", Err: syscall.ENOENT}
	}
	inner, inside := f.relative(name)
	if inside {
		err := operation(inner)
		if err == nil || !f.escaped(err) {
			return err
		}
	}
	f.m.require(false, "the path "+name, "leave "+f.spellings[0], "--allow-files")
	return fs.ErrPermission
}

func (f *folder) relative(name string) (inner string, inside bool) {
	if path, err := filepath.Abs(name); err == nil {
		for _, dir := range f.spellings {
			if inner, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(inner) {
				return inner, true
			}
		}
	}
	return "", false
}

// escaped reports whether err says that a symbolic link leads out of the folder.
// Package os does not export that error, so it is known by asking for it.
func (f *folder) escaped(err error) bool {
	_, escape := f.root.Lstat("..")
	return errors.Is(err, errors.Unwrap(escape))
}

func (f *folder) OpenFile(name string, flag int, perm fs.FileMode) (file *os.File, err error) {
	err = f.at(name, func(inner string) (err error) {
		file, err = f.root.OpenFile(inner, flag|syscall.O_NONBLOCK, perm)
		return err
	})
	return file, err
}

func (f *folder) Stat(name string) (info fs.FileInfo, err error) {
	err = f.at(name, func(inner string) (err error) {
		info, err = f.root.Stat(inner)
		return err
	})
	return info, err
}

func (f *folder) MkdirAll(name string, perm fs.FileMode) error {
	return f.at(name, func(inner string) error { return f.root.MkdirAll(inner, perm) })
}

func (f *folder) Remove(name string) error { return f.at(name, f.root.Remove) }

func (f *folder) RemoveAll(name string) error {
	if name == "" {
		return nil // as for any other path that is not there
	}
	return f.at(name, f.root.RemoveAll)
}
