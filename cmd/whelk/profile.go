package main

import (
	"fmt"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/tool/profile"
)

func newProfile() *cobra.Command {
	c := &cobra.Command{
		Use:   "profile [flags] FILE [ARG...]",
		Short: "Run a program, and show its hottest functions and lines",
		Long: `Run a program as whelk run does, and then list on stderr the functions and lines
that took the most time. Time in a builtin counts for the line that called it.

A run that fails, reaches a limit or is stopped with Ctrl-C is reported too.`,
		Example: `  whelk profile sudoku.sn
  whelk profile -o maze.pprof maze.ark && go tool pprof -top maze.pprof`,
		SuggestFor: []string{"prof", "perf", "pprof"},
	}
	output := c.Flags().StringP("output", "o", "", "also write a profile for go tool pprof to this `file`")
	top := count(10)
	c.Flags().Var(&top, "top", "list this many functions, and as many lines")
	tool := addToolFlags(c)
	c.RunE = func(_ *cobra.Command, args []string) error {
		return runProfile(tool, args, *output, int(min(top, math.MaxInt32)))
	}
	return c
}

func runProfile(tool toolFlags, args []string, output string, top int) error {
	if output == "-" {
		return usagef("stdout is the program's own: name a file with -o")
	}
	ctx, finish := tool.guest.processContext()
	code, config, err := tool.load(ctx, args)
	if err == nil {
		err = requireOther(output, code.Program.Name)
	}
	var samples *profile.Profile
	if err == nil {
		samples, err = profile.Run(ctx, code.Program, tool.guest.engineKind(), config)
	}
	finish()
	if samples == nil {
		return err
	}
	fmt.Fprint(os.Stderr, "\n", samples.Report(code, top))
	if output != "" {
		if err := replaceFile(output, samples.Pprof()); err != nil {
			return cannotWrite(output, err)
		}
	}
	return err
}
