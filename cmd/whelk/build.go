package main

import (
	"context"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

type buildFlags struct {
	*inputFlags
	output string
	memory size
	format.EncodeOptions
}

func newBuild() *cobra.Command {
	c := &cobra.Command{
		Use:   "build [flags] FILE",
		Short: "Compile source, or assemble a listing, to a bytecode file",
		Long: `Compile a source file, or assemble a listing, to its format's bytecode file.

The output is replaced in one step, so a failure leaves an older file whole.
It is never the input.`,
		Example: `  whelk build primes.sn
  whelk build --no-debug app.snek -o dist/app.bite
  whelk dis app.slime > app.asm && whelk build app.asm -o patched.slime`,
		SuggestFor: []string{"compile", "assemble", "asm", "make"},
	}
	flags := c.Flags()
	b := &buildFlags{}
	flags.StringVarP(&b.output, "output", "o", "", "write this `file`, or - for stdout (default FILE with the format's extension)")
	b.inputFlags = addInputFlags(c)
	flags.StringVar(&b.Dialect, "dialect", "", "the `dialect` of a .bite or .slime file: "+strings.Join(dialects(), ", "))
	flags.BoolVar(&b.NoCompress, "no-compress", false, "do not compress a .bite file")
	flags.BoolVar(&b.NoDebug, "no-debug", false, "leave source positions and names out of a .bite or .ktb file")
	flags.Var(&b.memory, "memory", "the linear memory that a .zvm file asks for")
	c.RunE = func(c *cobra.Command, args []string) error { return b.build(c.Context(), args) }
	return c
}

func dialects() (names []string) {
	for _, f := range load.Formats {
		names = append(names, f.Dialects...)
	}
	return names
}

func (b *buildFlags) build(ctx context.Context, args []string) error {
	governCollector(defaultMemory)
	r, err := b.only(args)
	if err != nil {
		return err
	}
	r.Memory, r.Dialect = int64(b.memory), b.Dialect
	p, err := verified(ctx, r)
	if err != nil {
		return err
	}
	if b.Dialect != "" && len(p.Format.Dialects) == 0 {
		return usagef("--dialect does not apply: %s has only one", p.Format.Name)
	} else if b.Dialect != "" && !slices.Contains(p.Format.Dialects, b.Dialect) {
		return usagef("there is no dialect %s: choose from %s", b.Dialect, strings.Join(p.Format.Dialects, ", "))
	}
	output, err := b.destination(args, p.Format)
	if err != nil {
		return err
	}
	data, err := p.Encode(b.EncodeOptions)
	if err != nil {
		return err
	}
	showDiagnostics(p.Warnings)
	if output == "-" {
		return writeOutput(string(data))
	} else if err := replaceFile(output, data); err != nil {
		return cannotWrite(output, err)
	}
	return nil
}

// destination returns the file to write. A folder stands for the default name within it.
func (b *buildFlags) destination(args []string, f *format.Format) (string, error) {
	output, info := b.output, statOrNil(b.output)
	inFolder := info != nil && info.IsDir()
	fromFile := len(args) == 1 && args[0] != "-"
	switch {
	case output == "-" && vm.IsTerminal(os.Stdout):
		return "", usagef("bytecode is not for a terminal: redirect it, or use whelk dis")
	case output == "-":
		return output, nil
	case !fromFile && (output == "" || inFolder):
		return "", usagef("a program that has no file needs -o to name the output")
	case output == "":
		output = stem(args[0]) + f.FileExt
	case inFolder:
		output = filepath.Join(output, stem(filepath.Base(args[0]))+f.FileExt)
	}
	if fromFile {
		return output, requireOther(output, args[0])
	}
	return output, nil
}

// requireOther refuses an output that is the same file as the input.
func requireOther(output, input string) error {
	if os.SameFile(statOrNil(input), statOrNil(output)) {
		return usagef("the output %s would overwrite the input: name another with -o", output)
	}
	return nil
}

func statOrNil(path string) fs.FileInfo {
	info, _ := os.Stat(path)
	return info
}

// replaceFile writes a file beside path and renames it, so that path is always whole.
func replaceFile(path string, data []byte) error {
	old := statOrNil(path)
	if old != nil && !old.Mode().IsRegular() { // a device or a pipe must not be replaced
		return os.WriteFile(path, data, 0o666)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft := filepath.Join(filepath.Dir(path), ".whelk-"+strconv.FormatUint(rand.Uint64(), 36))
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	_, err = f.Write(data)
	if err == nil {
		err = f.Sync()
	}
	err = errors.Join(err, f.Close())
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		os.Remove(draft)
	}
	return err
}
