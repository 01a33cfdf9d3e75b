// Command whelk compiles, verifies, runs and explains programs for five stack
// machines.
//
// Each command has a file of its own, and a line in otherCommands. A command returns
// an error and leaves it to report to choose the message and the exit status.
// Only a guest, or the listing or report that was asked for, writes to stdout.
package main

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	_ "github.com/whelkvm/whelk/cmd/whelk/internal/warm"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/source"
)

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	root := newRoot()
	if runsAProgram(args) { // setting up the other commands would only delay it
		root.CompletionOptions.DisableDefaultCmd = true
	} else {
		root.AddCommand(otherCommands()...)
	}
	root.SetArgs(args)
	command, err := root.ExecuteC()
	return report(command, err)
}

func runsAProgram(args []string) bool {
	return len(args) > 0 && (args[0] == "run" || strings.Contains(args[0], ".") && !strings.HasPrefix(args[0], "-"))
}

func otherCommands() []*cobra.Command {
	return []*cobra.Command{
		newBuild(),
		newCheck(),
		newDis(),
		newTest(),
		newDebug(),
		newTrace(),
		newProfile(),
		newRepl(),
		newPlay(),
	}
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	cobra.MousetrapHelpText = "" // a program may be opened with whelk from a file manager

	// Without a command, whelk is whelk run.
	root := newRun()
	run := root.RunE
	root.Flags().VisitAll(func(f *pflag.Flag) { f.Hidden = true })
	root.Use = "whelk [flags of run] FILE [ARG...]"
	root.Long = `whelk compiles, verifies, runs and explains programs for five stack machines.

  format   source      bytecode
  snail    .sn         .slime     SnailVM
  ktvm     .lang       .ktb       kotlin-compiler-vm
  zvm      .zm, .asm   .zvm       StackVM-32
  snekky   .snek       .bite      Snekky
  ark      .ark        .arkc      ArkScript 3.1.0`
	root.Example = `  whelk primes.sn
  whelk run --timeout=2s --max-memory=64MiB untrusted.snek
  whelk build primes.sn && whelk dis primes.slime`
	root.RunE = func(c *cobra.Command, args []string) error {
		if showVersion, _ := c.Flags().GetBool("version"); showVersion {
			return writeOutput(versionLine())
		} else if len(args) == 0 && c.Flags().NFlag() == 0 {
			c.SetOut(os.Stderr)
			return errors.Join(c.Help(), exitWith(load.StatusUsage))
		} else if len(args) > 0 && !c.Flags().Changed("eval") && looksLikeCommand(args[0]) {
			return unknownCommand(c, args[0])
		}
		return run(c, args)
	}
	root.Flags().BoolP("version", "v", false, "show the version")
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(newRun())
	root.SetHelpCommand(newHelp())
	return root
}

func newHelp() *cobra.Command {
	return &cobra.Command{
		Use: "help [COMMAND]", Short: "Explain a command", Example: "  whelk help run",
		RunE: func(c *cobra.Command, args []string) error {
			topic, rest, err := c.Root().Find(args)
			if err != nil || len(rest) > 0 {
				return unknownCommand(c.Root(), strings.Join(args, " "))
			}
			topic.InitDefaultHelpFlag()
			return topic.Help()
		},
	}
}

// looksLikeCommand reports whether a word is more likely a mistyped command than a file.
func looksLikeCommand(word string) bool {
	if word == "-" || strings.ContainsAny(word, `./\`) {
		return false
	}
	info, err := os.Stat(word)
	return errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir()
}

func unknownCommand(root *cobra.Command, word string) error {
	meant := map[string]string{"version": "--version"}
	for _, c := range root.Commands() {
		for _, name := range append([]string{c.Name()}, c.SuggestFor...) {
			if !c.Hidden {
				meant[name] = c.Name()
			}
		}
	}
	if file := nearestFile(word); file != "" && meant[word] == "" {
		return cannotRead(word, fs.ErrNotExist)
	}
	e := usagef("there is no command or file named %s", word)
	if near := nearest(word, slices.Sorted(maps.Keys(meant))); near != "" {
		e.hint = "did you mean whelk " + meant[near] + "?"
	}
	return e
}

// nearest returns the name that a word is, starts or nearly spells, or "".
func nearest(word string, names []string) string {
	if slices.Contains(names, word) {
		return word
	} else if near := source.Nearest(word, slices.Values(names)); near != "" {
		return near
	}
	for _, name := range names {
		if len(word) > 2 && (strings.HasPrefix(name, word) || strings.HasSuffix(name, "-"+word)) {
			return name
		}
	}
	return ""
}

func explainFlagError(c *cobra.Command, err error) error {
	e := usagef("%v", err)
	unknown, isUnknown := errors.AsType[*pflag.NotExistError](err)
	if !isUnknown {
		return e
	}
	var names []string
	c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	word, _, _ := strings.Cut(cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName()), "=")
	if near := nearest(word, names); near != "" {
		e.hint = "did you mean --" + near + "?"
	}
	return e
}
