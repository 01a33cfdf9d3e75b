// Package whelk runs programs for five stack machines as native code, within
// hard limits on time, memory, stack, steps and output.
//
// [Compile] takes source text or bytecode and returns a [Program], which any
// number of goroutines may run at once. [Program.Run] runs it from start to
// end. [Program.Start] also keeps it as an [Instance], whose functions Go can
// call. The guest calls Go through a [Func].
//
// Each run has its own memory, outside Go's heap, and its own [Config]. The
// zero Config grants nothing: no input, no output, no files, no network and no
// other processes. The context is the limit on time.
//
// A program that is rejected gives a [*CompileError]. A run that ends early
// gives a [*TrapError], a [*LimitError] or an [*ExitError].
package whelk

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"runtime"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Format is a stack machine and its source language.
type Format string

// The formats, with the extensions of their source files.
const (
	Snail     Format = "snail"  // .sn
	KTVM      Format = "ktvm"   // .lang
	ZVM       Format = "zvm"    // .zm; StackVM-32
	Snekky    Format = "snekky" // .snek
	ArkScript Format = "ark"    // .ark
	// Listing is bytecode as text, in the format that its .format line names.
	// Without that line it is StackVM-32 assembly.
	Listing Format = load.Listing // .asm
)

// An Engine is a way to execute programs. All give the same results.
type Engine uint8

// The engines.
const (
	Auto        Engine = iota // native code where the system allows it, else the interpreter
	Native                    // native code; where there is none, runs fail with errors.ErrUnsupported
	Interpreter               // portable, and maps no executable memory
)

var engineKinds = [...]engine.Kind{Auto: engine.Auto, Native: engine.Native, Interpreter: engine.Interp}

const defaultMaxSize = 16 << 20

// Options say how a program is compiled.
type Options struct {
	// Format is the language of source text. If it is empty, the extension of
	// the name decides. Bytecode is recognised by its content.
	Format Format
	Engine Engine
	// Imports holds the files that the program may import, and its name is a
	// path within them. If it is nil there is only ArkScript's standard library.
	Imports fs.FS
	// Libraries are further folders of Imports to search.
	Libraries []string
	// MaxSize bounds the time and memory that compiling takes, which grow in step
	// with it. It is the most bytes in the program and its imports, once inflated,
	// and the most nodes that macros may add. The default is 16 MiB, the most 64 MiB.
	MaxSize int
	// Funcs are the Go functions that the program may call.
	Funcs []Func
}

// A Program is verified bytecode. It is safe for concurrent use.
type Program struct {
	loaded   *load.Program
	engine   engine.Kind
	hasFuncs bool
}

// Compile compiles source text, or decodes a bytecode file, and verifies the
// result. The name appears in diagnostics and stack traces. Machine code is
// made when a run first needs it, and kept for later runs.
func Compile(ctx context.Context, name string, data []byte, options Options) (*Program, error) {
	if int(options.Engine) >= len(engineKinds) {
		return nil, fmt.Errorf("whelk: there is no engine %d", options.Engine)
	} else if options.MaxSize < 0 {
		return nil, errNegativeLimit
	}
	hosts, err := hostsOf(options.Funcs)
	if err != nil {
		return nil, err
	}
	loaded, err := load.Read(ctx, load.Request{
		Name: name, Data: data, Format: string(options.Format),
		Imports: options.Imports, Libraries: options.Libraries, MaxSize: cmp.Or(options.MaxSize, defaultMaxSize), Hosts: hosts,
	})
	if err == nil {
		err = loaded.Prepare(ctx)
	}
	if err != nil {
		return nil, publish(err)
	}
	return &Program{loaded, engineKinds[options.Engine], len(hosts) > 0}, nil
}

// Run runs the program from start to end, and frees all that it used. The error
// is nil if the program ends by itself or exits with status 0.
func (p *Program) Run(ctx context.Context, config Config) error {
	in, err := p.newInstance(ctx, config, p.hasFuncs)
	if err != nil {
		return err
	}
	defer in.Close()
	return in.run(ctx)
}

// Start runs the program as Run does, and keeps its globals in an instance,
// which must be closed.
func (p *Program) Start(ctx context.Context, config Config) (*Instance, error) {
	in, err := p.newInstance(ctx, config, true)
	if err != nil {
		return nil, err
	}
	runtime.AddCleanup(in, (*vm.Machine).Close, in.machine)
	if err := in.run(ctx); err != nil {
		in.Close()
		return nil, err
	}
	return in, nil
}
