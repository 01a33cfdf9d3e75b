package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/tool/debug"
)

func newTrace() *cobra.Command {
	c := &cobra.Command{
		Use:   "trace [flags] FILE [ARG...]",
		Short: "Run a program, showing each instruction and the operand stack",
		Long: `Run a program as whelk run does, and write a line for each instruction: its number,
its offset, and the operand stack that it finds, bottom first.

The trace goes to stderr, so that stdout is the program's own.`,
		Example: `  whelk trace --max-steps=50 primes.sn
  whelk trace -o - primes.slime | less
  whelk trace --json -o run.jsonl maze.ark`,
	}
	asJSON := c.Flags().Bool("json", false, "write JSON Lines: an object for each instruction")
	output := c.Flags().StringP("output", "o", "", "write the trace to this `file`, or - for stdout")
	tool := addToolFlags(c)
	c.RunE = func(_ *cobra.Command, args []string) error { return trace(tool, args, *output, *asJSON) }
	return c
}

func trace(tool toolFlags, args []string, output string, asJSON bool) error {
	ctx, finish := tool.guest.processContext()
	defer finish()
	code, config, err := tool.load(ctx, args)
	if err != nil {
		return err
	}
	file := os.Stderr
	if output == "-" {
		file = os.Stdout
	} else if output != "" {
		err := requireOther(output, code.Program.Name)
		if err != nil {
			return err
		}
		file, err = os.Create(output)
		if err != nil {
			return cannotWrite(output, err)
		}
		defer file.Close()
	}
	tracer := debug.NewTracer(file, asJSON)
	if sameDestination(file, os.Stdout) {
		config.Stdout = tracer.Output()
	}
	ending := code.Follow(ctx, tool.guest.engineKind(), config, tracer.Observe)
	if err := tracer.Flush(); err != nil {
		return cannotWrite(cmp.Or(output, "the trace"), err)
	}
	return ending
}

// sameDestination reports whether two files are one terminal, pipe or file.
func sameDestination(a, b *os.File) bool {
	first, _ := a.Stat()
	second, _ := b.Stat()
	return os.SameFile(first, second)
}
