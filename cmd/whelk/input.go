package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/source"
)

// The names of programs that have no file.
const (
	stdinName  = "<stdin>"
	inlineName = "<eval>"
)

// inputFlags say where a command's program comes from, and how to read it.
type inputFlags struct {
	command   *cobra.Command
	format    choice
	code      string
	libraries *[]string
	maxSize   int // as in load.Request
}

func addInputFlags(c *cobra.Command) *inputFlags {
	in := &inputFlags{command: c, maxSize: source.MaxSize, format: choice{options: load.Names()}}
	in.format.addTo(c, "format", "the `language` of source text, if its extension does not tell")
	c.Flags().StringVarP(&in.code, "eval", "e", "", "take this `code` in place of FILE; needs --format")
	in.libraries = addLibraryFlag(c)
	c.Args = cobra.ArbitraryArgs
	c.DisableFlagsInUseLine = true
	c.Flags().SortFlags = false
	return in
}

func addLibraryFlag(c *cobra.Command) *[]string {
	return c.Flags().StringArrayP("lib", "L", nil, "also look for imports in this `folder`; may be repeated")
}

// request returns a request that has all but its file.
func (in *inputFlags) request() (load.Request, error) {
	r := load.Request{Format: in.format.value, Imports: load.Disk, MaxSize: in.maxSize}
	for _, library := range *in.libraries {
		if err := requireFolder("--lib", library); err != nil {
			return r, err
		}
		r.Libraries = append(r.Libraries, filepath.ToSlash(library))
	}
	return r, nil
}

// first returns the program that -e or else the first argument gives, and the other arguments.
func (in *inputFlags) first(args []string) (r load.Request, rest []string, err error) {
	r, err = in.request()
	switch {
	case err != nil:
		return r, nil, err
	case in.command.Flags().Changed("eval"):
		r.Name, r.Data = inlineName, []byte(in.code)
		return r, args, nil
	case len(args) == 0:
		return r, nil, usagef("no FILE was given")
	}
	r.Name, r.Data, err = in.read(args[0])
	return r, args[1:], err
}

// only is first, for a command that takes no other arguments.
func (in *inputFlags) only(args []string) (load.Request, error) {
	if len(args) > 1 || len(args) == 1 && in.command.Flags().Changed("eval") {
		return load.Request{}, usagef("%s takes one program, and %s is a second", in.command.Name(), args[len(args)-1])
	}
	r, _, err := in.first(args)
	return r, err
}

// verified returns the program of a request, if it may run.
func verified(ctx context.Context, r load.Request) (*load.Program, error) {
	p, err := load.Read(ctx, r)
	if err == nil {
		err = p.Verify(ctx)
	}
	return p, err
}

// read reads a file, or stdin for "-".
func (in *inputFlags) read(path string) (name string, data []byte, err error) {
	name, file := stdinName, os.Stdin
	if path != "-" {
		name = filepath.ToSlash(path)
		file, err = os.Open(path)
		if err != nil {
			return name, nil, cannotRead(path, err)
		}
		defer file.Close()
	}
	data, err = load.ReadBeyond(file, in.maxSize)
	if err != nil {
		return name, nil, cannotRead(name, err)
	} else if len(data) > in.maxSize && in.maxSize < source.MaxSize {
		return name, nil, complainf(load.StatusLimit, "%s is too large to compile within the memory limit", name)
	}
	return name, data, nil
}

func cannotRead(path string, err error) error {
	c := complainf(load.StatusNoInput, "cannot read %s: %v", path, reason(err))
	if !errors.Is(err, fs.ErrNotExist) {
		return c
	}
	if near := nearestFile(path); near != "" {
		c.hint = "did you mean " + near + "?"
	}
	return c
}

// nearestFile returns the program beside a missing file that was most likely meant, or "".
func nearestFile(path string) string {
	dir, base := filepath.Split(path)
	entries, _ := os.ReadDir(dir + ".")
	var programs []string
	for _, entry := range entries {
		if slices.Contains(load.Extensions(), strings.ToLower(filepath.Ext(entry.Name()))) {
			programs = append(programs, entry.Name())
		}
	}
	if i := slices.IndexFunc(programs, func(name string) bool { return strings.EqualFold(stem(name), stem(base)) }); i >= 0 {
		return dir + programs[i]
	} else if near := source.Nearest(base, slices.Values(programs)); near != "" {
		return dir + near
	}
	return ""
}

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func requireFolder(flag, path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return complainf(load.StatusNoInput, "cannot open %s for %s: %v", path, flag, reason(err))
	} else if !info.IsDir() {
		return complainf(load.StatusNoInput, "%s needs a folder, and %s is a file", flag, path)
	}
	return nil
}
