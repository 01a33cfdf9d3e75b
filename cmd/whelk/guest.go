package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const (
	defaultMemory = 4 << 30
	// everywhere is the value of a bare --allow-files.
	everywhere = "*"
	// patience is how long a run may take to stop, before the process ends without it.
	patience = 250 * time.Millisecond
	// Catching a signal takes threads that would slow every start, so until
	// listenAfter has passed Ctrl-C simply kills.
	listenAfter = 20 * time.Millisecond
)

var errInterrupted = errors.New("interrupted")

var engineNames = []string{engine.Auto: "auto", engine.Native: "native", engine.Interp: "interp"}

// guestFlags are the engine, limits and permissions, for every command that runs a program.
type guestFlags struct {
	engine                choice
	timeout               duration
	memory, stack, output size
	steps                 count
	files                 string
	net, exec             bool
	command               *cobra.Command
}

func addGuestFlags(c *cobra.Command) *guestFlags {
	g := &guestFlags{engine: choice{"auto", engineNames}, memory: defaultMemory, command: c}
	g.engine.addTo(c, "engine", "the `engine` that runs the program")
	flags := c.Flags()
	flags.Var(&g.timeout, "timeout", "stop after this long, compilation included, such as 2s")
	flags.Var(&g.memory, "max-memory", "limit the program's memory")
	flags.Var(&g.stack, "max-stack", "limit its call stack (default 128MiB, or half of --max-memory if less)")
	flags.Var(&g.steps, "max-steps", "limit the number of bytecode instructions that it runs")
	flags.Var(&g.output, "max-output", "limit its output")
	flags.StringVar(&g.files, "allow-files", "", "let it use files: all of them, or only those under `DIR`")
	flags.Lookup("allow-files").NoOptDefVal = everywhere
	flags.BoolVar(&g.net, "allow-net", false, "let it use the network")
	flags.BoolVar(&g.exec, "allow-exec", false, "let it start other programs")
	return g
}

func (g *guestFlags) engineKind() engine.Kind {
	return engine.Kind(slices.Index(engineNames, g.engine.value))
}

// config returns the settings of a guest that has this process's stdin and stdout.
func (g *guestFlags) config(args []string) (vm.Config, error) {
	grants := vm.Grants{Files: g.command.Flags().Changed("allow-files"), Net: g.net, Exec: g.exec}
	if grants.Files && g.files != everywhere {
		if g.files == "" { // most likely a shell variable that was not set
			return vm.Config{}, usagef("--allow-files= names no folder")
		} else if err := requireFolder("--allow-files", g.files); err != nil {
			return vm.Config{}, err
		}
		grants.Dir = g.files
	}
	return vm.Config{
		Limits: vm.Limits{Memory: int64(g.memory), Stack: int64(g.stack), Steps: int64(g.steps), Output: int64(g.output)},
		Grants: grants, Args: args, Stdin: os.Stdin, Stdout: os.Stdout, LineBuffered: vm.IsTerminal(os.Stdout),
	}, nil
}

// withTimeout returns a context that ends when --timeout has passed.
func (g *guestFlags) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if g.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, time.Duration(g.timeout), fmt.Errorf("the time limit of %s was reached", &g.timeout))
}

// processContext is for a command that runs one program and exits. The context
// ends at the timeout or at Ctrl-C. If the command is then stuck where nothing
// can interrupt it, as in a write to a full pipe, the process ends anyway.
func (g *guestFlags) processContext() (context.Context, context.CancelFunc) {
	ctx, interrupt := context.WithCancelCause(context.Background())
	ctx, cancel := g.withTimeout(ctx)
	listening := time.AfterFunc(listenAfter, func() {
		if awaitInterrupt(ctx) {
			interrupt(errInterrupted)
		}
	})
	finished := make(chan struct{})
	unwatch := context.AfterFunc(ctx, func() {
		select {
		case <-finished:
		case <-time.After(patience):
			abandon(context.Cause(ctx))
		}
	})
	return ctx, func() {
		listening.Stop()
		unwatch()
		close(finished)
		cancel()
	}
}

// awaitInterrupt reports whether Ctrl-C comes before the context ends.
func awaitInterrupt(ctx context.Context) bool {
	interrupts := make(chan os.Signal, 1)
	if !signal.Ignored(os.Interrupt) {
		signal.Notify(interrupts, os.Interrupt)
	}
	select {
	case <-interrupts:
		return true
	case <-ctx.Done():
		return false
	}
}

// abandon ends the process for a reason that the command could not act on.
func abandon(cause error) {
	status := load.StatusLimit
	if errors.Is(cause, errInterrupted) {
		status = statusInterrupted
	}
	time.AfterFunc(patience, func() { os.Exit(status) }) // stderr may be stuck too
	fmt.Fprintln(os.Stderr, "whelk:", cause)
	os.Exit(status)
}
