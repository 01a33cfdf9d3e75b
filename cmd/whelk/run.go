package main

import (
	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
)

var publicEngines = [...]whelk.Engine{engine.Auto: whelk.Auto, engine.Native: whelk.Native, engine.Interp: whelk.Interpreter}

func newRun() *cobra.Command {
	c := &cobra.Command{
		Use:   "run [flags] FILE [ARG...]",
		Short: "Run source or bytecode",
		Long: `Run a source file, a listing or a bytecode file. FILE may be - for stdin.

Flags come before FILE; whatever follows it goes to the program. The program can
touch no files, network or other processes unless an --allow flag says so.

The exit status is the program's own, or 65 if it was rejected, 70 after a
run-time error, and 75 if it reached a limit.`,
		Example: `  whelk run primes.sn
  whelk run --timeout=2s --max-memory=64MiB untrusted.bite
  whelk run --allow-files=data report.snek data/sales.csv
  whelk run --format=ark -e '(print (* 6 7))'`,
		SuggestFor: []string{"exec", "execute", "eval", "start"},
	}
	flags := addToolFlags(c)
	c.RunE = func(_ *cobra.Command, args []string) error { return run(flags, args) }
	return c
}

func run(flags toolFlags, args []string) error {
	guest := flags.guest
	ctx, finish := guest.processContext()
	defer finish()
	collector := governCollector(int64(guest.memory))
	ctx = load.WithProcess(ctx, collector)
	flags.input.maxSize = largestProgram(int64(guest.memory))
	r, config, err := flags.request(args)
	if err != nil {
		return err
	}
	collector.expect(len(r.Data))
	program, err := whelk.Compile(ctx, r.Name, r.Data, whelk.Options{
		Format: whelk.Format(r.Format), Engine: publicEngines[guest.engineKind()],
		Imports: r.Imports, Libraries: r.Libraries, MaxSize: r.MaxSize,
	})
	if err != nil {
		return err
	}
	grants := config.Grants
	return program.Run(ctx, whelk.Config{
		Args: config.Args, Stdin: config.Stdin, Stdout: config.Stdout, Limits: whelk.Limits(config.Limits),
		Permissions: whelk.Permissions{Dir: grants.Dir, AllFiles: grants.Files && grants.Dir == "", Net: grants.Net, Exec: grants.Exec},
	})
}
