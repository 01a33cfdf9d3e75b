package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/tool/console"
	"github.com/whelkvm/whelk/internal/tool/repl"
)

func newRepl() *cobra.Command {
	c := &cobra.Command{
		Use:   "repl [flags] LANGUAGE|FILE [ARG...]",
		Short: "Try Snekky or ArkScript at a prompt",
		Long: `Read entries, run them and print their values. LANGUAGE is snekky or ark; a source
FILE runs first, and leaves its names for the entries to use.

An entry goes on over lines until it is complete. Ctrl-C stops the one that is
running, and Ctrl-D leaves. The limits on time, steps and output are for each entry.`,
		Example: `  whelk repl snekky
  whelk repl bank.ark
  echo '(+ 1 2)' | whelk repl --format=ark`,
		SuggestFor: []string{"shell", "interactive", "prompt"},
	}
	tool := addToolFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error { return runRepl(c, tool, args) }
	return c
}

func runRepl(c *cobra.Command, tool toolFlags, args []string) error {
	if len(args) > 0 && load.Named(args[0]) != nil && tool.input.format.value == "" {
		tool.input.format.value, args = args[0], args[1:]
	}
	first, err := tool.input.request()
	if err == nil && (len(args) > 0 || c.Flags().Changed("eval")) {
		first, args, err = tool.input.first(args)
	}
	if err != nil {
		return err
	}
	language, err := sessionLanguage(first)
	if err != nil {
		return err
	}
	config, err := tool.guest.config(args)
	if err != nil {
		return err
	}
	loop := &repl.Loop{
		Format: language, Console: console.Open(os.Stdin, os.Stdout, language.Name), Request: first,
		Engine: tool.guest.engineKind(), Config: config, Limit: tool.guest.withTimeout, Report: func(err error) { report(c, err) },
	}
	defer loop.Close()
	if loop.Console.Interactive() {
		fmt.Fprintln(loop.Console, "Ctrl-C stops an entry, and Ctrl-D leaves.")
	}
	if first.Name != "" {
		if err := loop.Enter(first.Name, first.Data); err != nil {
			return err
		}
	}
	return loop.Run()
}

// sessionLanguage returns the format that a request names or has the source extension of.
func sessionLanguage(r load.Request) (*format.Format, error) {
	var names, extensions []string
	for _, f := range load.Formats {
		if f.NewSession == nil {
			continue
		} else if strings.EqualFold(cmp.Or(r.Format, filepath.Ext(r.Name)), f.SourceExt) || strings.EqualFold(r.Format, f.Name) {
			return f, nil
		}
		names, extensions = append(names, f.Name), append(extensions, f.SourceExt)
	}
	return nil, usagef("repl needs %s, or a source file that ends in %s", strings.Join(names, " or "), strings.Join(extensions, " or "))
}
