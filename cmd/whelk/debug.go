package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/tool/console"
	"github.com/whelkvm/whelk/internal/tool/debug"
)

func newDebug() *cobra.Command {
	c := &cobra.Command{
		Use:   "debug [flags] FILE [ARG...]",
		Short: "Step through a program, with breakpoints",
		Long: `Pause a program at its start, and take commands from stdin.
After a run-time error the program's state can still be inspected.

Ctrl-C or --timeout pauses a running program, and an empty line repeats a step.

Commands:
` + debug.Help(),
		Example: `  whelk debug primes.sn
  printf 'break 12\ncontinue\nlocals\nbacktrace\n' | whelk debug --input=moves.txt game.bite`,
		SuggestFor: []string{"debugger", "dbg", "step"},
	}
	input := c.Flags().String("input", "", "the program reads this `file` (default the terminal, or nothing if commands are piped)")
	tool := addToolFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error { return runDebugger(c, tool, args, *input) }
	return c
}

func runDebugger(c *cobra.Command, tool toolFlags, args []string, inputFile string) error {
	if len(args) > 0 && args[0] == "-" && !c.Flags().Changed("eval") || inputFile == "-" {
		return usagef("stdin is for the debugger's commands: name a file")
	}
	ctx, cancel := tool.guest.withTimeout(c.Context())
	defer cancel()
	code, config, err := tool.load(ctx, args)
	if err != nil {
		return err
	}
	dialogue := console.Open(os.Stdin, os.Stdout, "debug")
	d := &debug.Debugger{
		Code: code, Console: dialogue, Engine: tool.guest.engineKind(), Config: config,
		Input: dialogue.GuestInput, Limit: tool.guest.withTimeout, Report: func(err error) { report(c, err) },
	}
	if inputFile != "" || !dialogue.Interactive() {
		var input []byte
		if inputFile != "" {
			_, input, err = tool.input.read(inputFile)
			if err != nil {
				return err
			}
		}
		d.Input = func() io.Reader { return bytes.NewReader(input) }
	}
	if dialogue.Interactive() {
		fmt.Fprintln(dialogue, "The program is paused at its start. Type help for the commands.")
	}
	status, err := d.Debug()
	return cmp.Or(err, exitWith(status))
}
