package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/tool/suite"
)

const statusCasesFailed = 1

type testFlags struct {
	guest           *guestFlags
	libraries       *[]string
	jobs            count
	junit           string
	update, verbose bool
	// forwarded holds the flags that each run is given.
	forwarded []*pflag.Flag
}

func newTest() *cobra.Command {
	c := &cobra.Command{
		Use:   "test [flags] DIR|FILE...",
		Short: "Run a folder of programs and compare their output",
		Long: `Run every program that has its expected output beside it, and show the differences.

  NAME.sn, NAME.slime, ...   programs: source, listings or bytecode
  NAME.out                   their exact output
  NAME.in                    their input, if any
  NAME.exit                  their exit status, if not 0

Each program runs in its own folder, and has the limits to itself. The exit
status is 0 if all pass, and 1 if not.`,
		Example: `  whelk test cases
  whelk test --timeout=2s --junit=report.xml submissions/*
  whelk test --update cases/new.snek`,
		SuggestFor:            []string{"grade", "tests"},
		DisableFlagsInUseLine: true,
		Args:                  cobra.ArbitraryArgs,
	}
	flags := c.Flags()
	flags.SortFlags = false
	t := &testFlags{}
	flags.BoolVar(&t.update, "update", false, "write the .out and .exit files from what the programs do")
	flags.StringVar(&t.junit, "junit", "", "also write the results to this `file`, as JUnit XML")
	flags.VarP(&t.jobs, "jobs", "j", "run this many programs at once (default the number of processors)")
	flags.BoolVarP(&t.verbose, "verbose", "v", false, "also list the programs that pass or are skipped")
	t.libraries = addLibraryFlag(c)
	own := map[*pflag.Flag]bool{}
	flags.VisitAll(func(f *pflag.Flag) { own[f] = true })
	t.guest = addGuestFlags(c)
	t.guest.timeout, t.guest.memory, t.guest.output = duration(10*time.Second), load.DefaultMemory, 64<<20
	flags.VisitAll(func(f *pflag.Flag) {
		if !own[f] {
			f.DefValue, t.forwarded = f.Value.String(), append(t.forwarded, f)
		}
	})
	c.RunE = func(c *cobra.Command, args []string) error { return t.test(c.Context(), args) }
	return c
}

func (t *testFlags) test(ctx context.Context, paths []string) error {
	if len(paths) == 0 {
		return usagef("no DIR was given")
	}
	cases, err := suite.Find(paths)
	if fault, located := errors.AsType[*fs.PathError](err); located {
		return cannotRead(fault.Path, fault)
	} else if err != nil {
		return err
	}
	runner, err := t.runner()
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	results, tally, err := t.follow(ctx, runner, cases)
	switch {
	case err != nil:
		return err
	case ctx.Err() != nil:
		return complainf(statusInterrupted, "interrupted after %s", tally)
	case tally[suite.Skipped] == len(results):
		return &complaint{load.StatusNoInput, "there are no cases to run", "a case is a program with a .out file beside it, which --update can write"}
	}
	if t.junit != "" {
		if err := replaceFile(t.junit, suite.JUnit(results)); err != nil {
			return cannotWrite(t.junit, err)
		}
	}
	return cmp.Or(writeOutput(tally.String()+"\n"), exitWith(min(tally[suite.Failed], statusCasesFailed)))
}

// runner returns a runner that starts whelk run for each program.
func (t *testFlags) runner() (*suite.Runner, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	command := []string{self, "run"}
	for _, f := range t.forwarded {
		if value := f.Value.String(); f.Changed || value != "" && value != "0" {
			command = append(command, "--"+f.Name+"="+value)
		}
	}
	for _, library := range *t.libraries {
		path, err := filepath.Abs(library)
		err = cmp.Or(requireFolder("--lib", library), err)
		if err != nil {
			return nil, err
		}
		command = append(command, "--lib="+path)
	}
	r := &suite.Runner{Command: append(command, "--"), Timeout: time.Duration(t.guest.timeout), Jobs: cmp.Or(int(min(t.jobs, 1<<16)), runtime.GOMAXPROCS(0))}
	if t.update {
		r.Save = replaceFile
	}
	return r, nil
}

// follow shows the results as they come, above a line of progress on a terminal.
func (t *testFlags) follow(ctx context.Context, runner *suite.Runner, cases []*suite.Case) (results []suite.Result, tally suite.Tally, err error) {
	total := 0
	for _, c := range cases {
		total += max(len(c.Programs), 1)
	}
	progress := func(string) {}
	if vm.IsTerminal(os.Stderr) {
		progress = func(text string) { fmt.Fprintf(os.Stderr, "\r%-60s\r%[1]s", text) }
	}
	defer progress("")
	progress(fmt.Sprintf("[0/%d]", total))
	for result := range runner.Run(ctx, cases) {
		results = append(results, result)
		tally[result.Verdict]++
		if t.verbose || result.Verdict == suite.Failed || result.Verdict == suite.Updated {
			progress("")
			if err := writeOutput(result.String()); err != nil {
				return nil, tally, err
			}
		}
		progress(fmt.Sprintf("[%d/%d] %d failed", len(results), total, tally[suite.Failed]))
	}
	return results, tally, nil
}
